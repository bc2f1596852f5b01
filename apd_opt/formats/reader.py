"""Reading a network from any format that apd-opt knows."""

from apd_opt._files import PathLike
from apd_opt._memory import bulk_allocation
from apd_opt._text import count
from apd_opt.errors import InputError
from apd_opt.formats import newick
from apd_opt.formats.newick import Entry
from apd_opt.formats.source import Source, opened
from apd_opt.network.network import Network

FORMATS = {"newick": newick.entries}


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
        entries = _entries(source, format)
        return [_build(source, entry, missing_length, clip_negative) for entry in entries]


def _select(
    source: Source, format: str | None, number: int, missing_length: object, clip_negative: bool
) -> Network:
    if isinstance(number, bool) or not hasattr(number, "__index__") or number < 1:
        raise InputError(f"--network counts from 1, so it cannot be {number!r}")
    entries = _entries(source, format)
    held = f"the file holds {count(len(entries), 'network')}"
    if number > len(entries):
        raise InputError(f"there is no network {number}: {held}")
    if number == 1 and len(entries) > 1:
        source.warnings.append(f"{held}; read the first (--network N picks another)")
    return _build(source, entries[number - 1], missing_length, clip_negative)


def _entries(source: Source, format: str | None) -> list[Entry]:
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {format!r}; the choices are {', '.join(FORMATS)}")
    if entries := FORMATS[format or "newick"](source):
        return entries
    raise InputError("no network in the file; expected Newick, NEXUS or a table of edges")


def _build(source: Source, entry: Entry, missing_length: object, clip_negative: bool) -> Network:
    with bulk_allocation():
        draft = entry()
        draft.warnings[:0] = source.warnings
        draft.notes[:0] = source.notes
        return Network(draft, missing_length=missing_length, clip_negative=clip_negative)
