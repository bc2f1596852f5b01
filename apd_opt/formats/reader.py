"""Reading a network from any format that apd-opt knows."""

from apd_opt._files import PathLike
from apd_opt._memory import bulk_allocation
from apd_opt._text import count
from apd_opt.errors import InputError
from apd_opt.formats import bpp, edge_table, newick, nexus, treemix
from apd_opt.formats.entry import Entry
from apd_opt.formats.misleading import refuse_misleading
from apd_opt.formats.source import Source, check_size, opened, prefixed
from apd_opt.network.network import Network

FORMATS = {
    "newick": newick.entries,
    "nexus": nexus.entries,
    "bpp": bpp.entries,
    "treemix": treemix.entries,
    "table": edge_table.entries,
    "csv": edge_table.entries,
    "tsv": edge_table.entries,
}


def read(
    path: PathLike,
    *,
    format: str | None = None,
    network: int = 1,
    missing_length: object = None,
    clip_negative: bool = False,
) -> Network:
    """Read one network from a file.

    Parameters
    ----------
    path
        The file, which may be gzipped, or ``"-"`` for standard input.
    format
        ``"newick"``, ``"nexus"``, ``"bpp"``, ``"treemix"`` or ``"table"`` (also ``"csv"`` and
        ``"tsv"``). By default the content decides.
    network
        Which network to take from a file that holds several, counting from 1.
    missing_length
        The length of every edge that has none.
    clip_negative
        Whether to make negative lengths 0 instead of refusing them.

    Returns
    -------
    Network
        Its `warnings` and `notes` list whatever was assumed or repaired.

    Raises
    ------
    InputError
        If the file is missing or malformed, or is of a kind that would mislead.
    LimitError
        If the file or a number in it is beyond a stated limit.
    """
    with opened(path) as source:
        return _select(source, format, network, missing_length, clip_negative)


def parse(
    text: str,
    *,
    format: str | None = None,
    network: int = 1,
    missing_length: object = None,
    clip_negative: bool = False,
) -> Network:
    """Read one network from a string. The options are those of `read`."""
    if not isinstance(text, str):
        raise InputError(f"parse takes text, not {type(text).__name__}; use read for a file")
    check_size(len(text))
    return _select(Source(text.lstrip("\ufeff")), format, network, missing_length, clip_negative)


def read_all(
    path: PathLike,
    *,
    format: str | None = None,
    missing_length: object = None,
    clip_negative: bool = False,
) -> list[Network]:
    """Read every network of a bootstrap or posterior file. The options are those of `read`."""
    with opened(path) as source:
        entries = find_entries(source, format)
        has_samples = not entries[0].summary
        networks = []
        for number, entry in enumerate(entries, 1):
            if not (has_samples and entry.summary):
                with prefixed(f"network {number}"):
                    networks.append(build_entry(source, entry, missing_length, clip_negative))
        return networks


def _select(
    source: Source, format: str | None, number: int, missing_length: object, clip_negative: bool
) -> Network:
    if isinstance(number, bool) or not hasattr(number, "__index__") or number < 1:
        raise InputError(f"--network counts from 1, so it cannot be {number!r}")
    entries = find_entries(source, format)
    held = f"the file holds {count(len(entries), 'network')}"
    if number > len(entries):
        raise InputError(f"there is no network {number}: {held}")
    if number == 1 and len(entries) > 1:
        best = (f"; {i} is {entry.summary}" for i, entry in enumerate(entries, 1) if entry.summary)
        source.warnings.append(
            f"{held}; read the first (--network N picks another{next(best, '')})"
        )
    return build_entry(source, entries[number - 1], missing_length, clip_negative)


def find_entries(source: Source, format: str | None) -> list[Entry]:
    """The networks in a source, each still unread, so that a broken one spoils no other."""
    if format is None:
        entries = _recognise(source)
    elif format not in list(FORMATS):
        raise InputError(f"unknown format {format!r}; the choices are {', '.join(FORMATS)}")
    else:
        entries = FORMATS[format](source)
    if not entries:
        expected = format or "Newick, NEXUS, or a table with the columns parent, child and length"
        raise InputError(f"no network in the file; expected {expected}")
    return entries


def _recognise(source: Source) -> list[Entry]:
    text = source.text
    if source.workbook is not None or edge_table.recognises(text):
        return edge_table.entries(source)
    refuse_misleading(source)
    if nexus.recognises(text):
        return nexus.entries(source)
    if treemix.recognises(text):
        return treemix.entries(source)
    if bpp.recognises(text):
        return bpp.entries(source)
    entries = newick.entries(source)
    return edge_table.entries(source) if not entries and edge_table.resembles(text) else entries


def build_entry(
    source: Source, entry: Entry, missing_length: object, clip_negative: bool
) -> Network:
    with bulk_allocation():
        draft = entry.read()
        draft.warnings[:0] = source.warnings
        draft.notes[:0] = source.notes
        return Network(draft, missing_length=missing_length, clip_negative=clip_negative)
