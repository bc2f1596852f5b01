"""Writing a network as Rich Newick or as an edge table, so that reading it back loses nothing."""

import re
from collections import Counter
from pathlib import Path

from apd_opt._files import PathLike, replacing
from apd_opt.errors import InputError
from apd_opt.formats.csv_output import to_csv
from apd_opt.formats.decimals import length_texts, probability_texts
from apd_opt.network.network import Network

OUTPUT_FORMATS = ("newick", "csv", "tsv")

_BARE_NAME = re.compile(r"\w[\w./|-]*")
_UNWRITTEN_SUFFIXES = ("xlsx", "xls", "nex", "nexus", "dot", "json")


def write(network: Network, path: PathLike, *, format: str | None = None) -> None:
    """Write a network to a file, whole or not at all.

    Parameters
    ----------
    network
        The network; `read` gives back an equal one.
    path
        The file. A name that ends in ``.gz`` is gzipped.
    format
        ``"newick"``, ``"csv"`` or ``"tsv"``. By default the suffixes ``.csv`` and ``.tsv`` give an
        edge table, and others give Rich Newick.
    """
    text = to_text(network, format or format_of(path))
    try:
        data = text.encode()
    except UnicodeEncodeError:
        raise InputError(f"cannot write {path}: a name is not valid Unicode") from None
    if Path(path).suffix.lower() == ".gz":
        import gzip

        data = gzip.compress(data, mtime=0)
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def format_of(path: PathLike) -> str:
    """The output format that a file's name asks for."""
    suffix = Path(Path(path).name.lower().removesuffix(".gz")).suffix[1:]
    if suffix in _UNWRITTEN_SUFFIXES:
        raise InputError(f"cannot write a network as .{suffix}; use .enewick, .csv or .tsv")
    return suffix if suffix in OUTPUT_FORMATS else "newick"


def to_text(network: Network, format: str) -> str:
    """The content of a file in one of `OUTPUT_FORMATS`."""
    if format not in OUTPUT_FORMATS:
        raise InputError(f"unknown format {format!r}; the choices are {', '.join(OUTPUT_FORMATS)}")
    if format == "newick":
        return to_newick(network) + "\n"
    return _to_table(network, "," if format == "csv" else "\t")


def to_newick(network: Network) -> str:
    """Rich Newick on one line. Each hybrid has its subtree under its first parent."""
    shares = _shares(network)
    labels = [_quote(name) for name in network.names]
    for number, node in enumerate(network.reticulations, 1):
        labels[node] += f"#H{number}"

    pieces: list[str] = []
    # The stack holds text to emit, and nodes whose children are still to be written.
    stack: list[int | str] = [f"{labels[0]};", 0]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif edges := network.out_edges[item]:
            pieces.append("(")
            for edge in reversed(edges):
                head = network.heads[edge]
                fields = _fields(*length_texts(network.lengths[edge]), shares.get(edge))
                stack.append(labels[head] + fields + (")" if edge == edges[-1] else ","))
                if network.heads[edge - 1] != head or edge == 0:
                    stack.append(head)
    return "".join(pieces)


def _quote(name: str | None) -> str:
    if not name or _BARE_NAME.fullmatch(name):
        return name or ""
    return "'" + name.replace("'", "''") + "'"


def _fields(length: str, exact: str | None, share: str | None) -> str:
    return f":{length}" + (f"::{share}" if share else "") + (f"[&exact={exact}]" if exact else "")


def _shares(network: Network) -> dict[int, str]:
    """The probability of each reticulation edge, as text."""
    if not isinstance(network, Network):
        raise InputError(f"expected a Network, not {type(network).__name__}")
    if network.is_symbolic:
        raise InputError("a network with symbols cannot be written; give them values first")
    shares: dict[int, str] = {}
    for node in network.reticulations:
        edges = network.in_edges[node]
        texts = probability_texts([network.probabilities[edge] for edge in edges])
        shares.update(zip(edges, texts, strict=True))
    return shares


def _to_table(network: Network, delimiter: str) -> str:
    """The last two columns, and a row for the root, appear only when they say something."""
    shares = _shares(network)
    keys = _node_keys(network)
    rows: list[list[str | None]] = []
    for edge, (tail, head) in enumerate(zip(network.tails, network.heads, strict=True)):
        length, exact = length_texts(network.lengths[edge])
        # A spreadsheet would turn 1/3 into a date.
        ratio = exact and exact.replace("/", " over ")
        rows.append([keys[tail], keys[head], length, shares.get(edge), ratio, network.names[head]])

    columns = {"parent": 0, "child": 1, "length": 2, "probability": 3}
    if any(row[4] for row in rows):
        columns["exact_length"] = 4
    if any(name and name != key for name, key in zip(network.names, keys, strict=True)):
        columns["child_name"] = 5
    if "child_name" in columns or not rows:
        rows.insert(0, [None, keys[0], None, None, None, network.names[0]])
    cells = ([row[column] for column in columns.values()] for row in rows)
    return to_csv(list(columns), cells, delimiter=delimiter)


def _node_keys(network: Network) -> list[str]:
    """Each node's name or, for an inner node whose name is missing or shared, a new one."""
    uses = Counter(network.names)
    leaves = set(network.leaves)
    keys = []
    for node, name in enumerate(network.names):
        if not name or (uses[name] > 1 and node not in leaves):
            name = f"node{node}"
            while name in uses:
                name += "_"
        keys.append(name)
    return keys
