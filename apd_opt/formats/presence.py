"""Wide tables of presence and absence, with sites as rows or as columns."""

import re
from collections.abc import Sequence
from functools import lru_cache

from apd_opt._text import listing
from apd_opt.formats.headers import Column, heading_key, is_header, match_columns
from apd_opt.formats.rows import Row
from apd_opt.formats.source import excerpt
from apd_opt.formats.table import HEADER_DEPTH, Grid, Table, rows_under
from apd_opt.formats.table_numbers import is_blank
from apd_opt.network.names import NameIndex

COST = Column("cost", "price expense budget", "amount", in_phrase=True)
PRESENCE = Column(
    "presence", "present occurrence occurs occupancy abundance count amount", "measure", False
)

_YES = frozenset(["x", "y", "yes", "t", "true", "p", "present", "+", "*", "\u2713", "\u2714"])
_NO = frozenset(["n", "no", "f", "false", "a", "absent", "."])
_QUANTITY = re.compile(r"([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_NOT_TAXA = re.compile(
    r"x|y|id|name|area|size|lat|latitude|lon|long|longitude|elevation|year|total|sum|richness"
    r"|notes?|comments?|status|lockedin|lockedout|"
)


@lru_cache(maxsize=1024)
def is_present(cell: str) -> bool | None:
    """Any count above 0 is a presence. None means that the cell says neither."""
    word = cell.casefold()
    if quantity := _QUANTITY.fullmatch(word):
        return bool(quantity[1].strip("0.,"))
    return True if word in _YES else False if word in _NO or is_blank(word) else None


def long_form(grid: Grid, known: NameIndex, columns: Sequence[Column]) -> Table | None:
    """A wide table restated with the columns site, taxon, cost and presence; None if not wide."""
    start = _header_position(grid.rows)
    if start is None:
        return None
    top, below = grid.rows[start], grid.rows[start + 1 :]
    if _has_taxa_across(top, below, known):
        header, rows = rows_under(grid, start)
        return _restate(grid, header, rows, known, columns, transposed=False)
    if not is_header(top, columns) and _has_taxa_down(top, below, known):
        header, rows = rows_under(grid, start)
        return _restate(grid, header, rows, known, columns, transposed=True)
    return None


def _header_position(rows: Sequence[Row]) -> int | None:
    """The first row that is about as wide as any, which a title is not."""
    head = rows[:HEADER_DEPTH]
    width = max((len(row.cells) for row in head), default=0)
    return next((i for i, row in enumerate(head) if len(row.cells) >= max(2, width - 1)), None)


def _has_taxa_across(top: Row, below: Sequence[Row], known: NameIndex) -> bool:
    taxa = [i for i, cell in enumerate(top.cells) if i and known.get(cell) is not None]
    cells = [row.cell(i) for row in below[:HEADER_DEPTH] for i in taxa[:HEADER_DEPTH]]
    # In a long table without a header, more taxa stand under the first.
    is_list = taxa == [1] and len(top.cells) <= 3 and all(known.get(x) is not None for x in cells)
    return not is_list and _mostly_marks(cells)


def _has_taxa_down(top: Row, below: Sequence[Row], known: NameIndex) -> bool:
    if len(top.cells) <= 3 and known.get(top.cells[0]) is not None:
        return False
    taxa = [row for row in below if known.get(row.cells[0]) is not None][:HEADER_DEPTH]
    return _mostly_marks([row.cell(i) for row in taxa for i in range(1, len(top.cells))])


def _mostly_marks(cells: Sequence[str]) -> bool:
    return 2 * sum(is_present(cell) is not None for cell in cells) > len(cells)


def _restate(
    grid: Grid,
    header: Row,
    rows: list[Row],
    known: NameIndex,
    columns: Sequence[Column],
    transposed: bool,
) -> Table:
    site, _, cost, _ = columns
    matrix = [row.cells + [""] * (len(header.cells) - len(row.cells)) for row in (header, *rows)]
    labels, *records = list(zip(*matrix, strict=True)) if transposed else matrix
    lines = [row.line for row in (header, *rows)]

    is_taxon = [i > 0 and known.get(label) is not None for i, label in enumerate(labels)]
    others = ["" if taxon else label for label, taxon in zip(labels, is_taxon, strict=True)]
    found = match_columns(Row(header.line, others), [cost] if transposed else [cost, site])
    if len(found.get(cost, ())) > 1:
        raise header.error("several headings could be the cost; keep one of them")
    cost_at = found[cost][0] if cost in found and found[cost][0] else None
    # A column such as "area" is data about the sites, unless nothing else names them.
    site_at = found[site][0] if site in found and _only_numbers_rows(labels, records) else 0

    taxa: list[int] = []
    ignored: list[int] = []
    for i, label in enumerate(labels):
        if i and i not in (cost_at, site_at):
            kept = is_taxon[i] or _could_be_taxon(label, [record[i] for record in records])
            (taxa if kept else ignored).append(i)
    if ignored:
        names = listing(repr(excerpt(labels[i])) for i in ignored)
        grid.source.notes.append(f"ignored {names}, which named no taxon in the table of sites")

    long = []
    for number, record in enumerate(records, 1):
        name = record[site_at]
        price = "" if cost_at is None else record[cost_at]
        long.append(Row(lines[(cost_at or 0) if transposed else number], [name, "", price]))
        long += [
            Row(lines[i if transposed else number], [name, labels[i], "", record[i]])
            for i in taxa
            if is_present(record[i]) is not False
        ]
    positions = {c: i for i, c in enumerate(columns) if c != cost or cost_at is not None}
    return Table(grid, None, long, positions)


def _only_numbers_rows(labels: Sequence[str], records: Sequence[Sequence[str]]) -> bool:
    """Whether the first column is just the row numbers that R and pandas write."""
    return not labels[0] and all(record[0].isdigit() for record in records)


def _could_be_taxon(label: str, cells: Sequence[str]) -> bool:
    """A name that the network lacks is passed on, so that a misspelt taxon is reported."""
    return not _NOT_TAXA.fullmatch(heading_key(label)) and None not in map(is_present, cells)
