"""Wide tables of presence and absence, with sites as rows or as columns."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from apd_opt._text import listing
from apd_opt.errors import InputError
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
TOTALS = ("total", "totals", "grandtotal", "sum")

_YES = frozenset(["x", "y", "yes", "t", "true", "p", "present", "+", "*", "\u2713", "\u2714"])
_NO = frozenset(["n", "no", "f", "false", "a", "absent", "."])
_QUANTITY = re.compile(r"([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_ABOUT_SITES = (
    *TOTALS,
    *("", "id", "name", "area", "size", "year", "richness", "status", "lockedin", "lockedout"),
    *("x", "y", "lat", "latitude", "lon", "long", "longitude", "elevation", "notes"),
)


class _Layout(NamedTuple):
    """Positions within the row, or the column, of one site."""

    cost: int | None
    taxa: list[int]
    ignored: list[int]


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
        matrix = _matrix([header, *rows], _site_column(header, rows, known, columns))
        return _restate(grid, matrix, known, columns, transposed=False)
    if not is_header(top, columns) and _has_taxa_down(top, below, known, columns[1]):
        header, rows = rows_under(grid, start)
        matrix = _matrix([header, *rows], _taxon_column(rows, known))
        return _restate(grid, matrix, known, columns, transposed=True)
    return None


def _header_position(rows: Sequence[Row]) -> int | None:
    """The first row that is about as wide as any, which a title is not."""
    head = rows[:HEADER_DEPTH]
    width = max((row.filled for row in head), default=0)
    start = next((i for i, row in enumerate(head) if row.filled >= max(2, width - 1)), None)
    # A header may lack its first cell, so only the row below can show that this one is a title.
    if start is not None and head[start].filled < width and start + 1 < len(head):
        is_title = all(is_present(cell) is None for cell in head[start + 1].cells)
        return start + (is_title and head[start + 1].filled == width)
    return start


def _has_taxa_across(top: Row, below: Sequence[Row], known: NameIndex) -> bool:
    taxa = [i for i, cell in enumerate(top.cells) if known.get(cell) is not None]
    cells = [row.cell(i) for row in below[:HEADER_DEPTH] for i in taxa[:HEADER_DEPTH]]
    # In a long table without a header, more taxa stand under the first.
    is_list = len(top.cells) <= 3 and all(known.get(x) is not None for x in cells)
    return not is_list and _mostly_marks(cells)


def _has_taxa_down(top: Row, below: Sequence[Row], known: NameIndex, taxon: Column) -> bool:
    """Numbered sites in a long table look much like presences, so this asks for more evidence."""
    if len(top.cells) <= 3 and any(known.get(cell) is not None for cell in top.cells[:2]):
        return False
    column = _taxon_column(below, known)
    taxa = [row for row in below if known.get(row.cell(column)) is not None][:HEADER_DEPTH]
    if column and not taxon.matches([heading_key(top.cell(column))]):
        return False
    if len(top.cells) <= 3 and len({row.cell(column) for row in taxa}) < len(taxa):
        return False
    others = [i for i in range(len(top.cells)) if i != column]
    return _mostly_marks([row.cell(i) for row in taxa for i in others])


def _taxon_column(rows: Sequence[Row], known: NameIndex) -> int:
    """The column that holds the most different taxa."""
    columns = zip_longest(*(row.cells for row in rows[:HEADER_DEPTH]), fillvalue="")
    counts = [len({known.get(cell) for cell in column} - {None}) for column in columns]
    return counts.index(max(counts)) if counts else 0


def _site_column(header: Row, rows: list[Row], known: NameIndex, columns: Sequence[Column]) -> int:
    """The column headed "site", or else the first that holds neither a taxon nor the cost."""
    site, _, cost, _ = columns
    others = ["" if known.get(cell) is not None else cell for cell in header.cells]
    found = match_columns(Row(header.line, others), [cost, site])
    named = found.get(site, [])
    # R and pandas put row numbers, without a heading, in front of the names.
    numbered = not header.cells[0] and all(row.cells[0].isdigit() for row in rows)
    if named and (heading_key(others[named[0]]).startswith("site") or (numbered and named == [1])):
        return named[0]
    for i, cell in enumerate(header.cells):
        is_free = others[i] == cell and i not in found.get(cost, ())
        if is_free or (i == 0 and None in [is_present(row.cells[0]) for row in rows]):
            return i
    raise header.error("no column names the sites; add one headed 'site'")


def _matrix(rows: Sequence[Row], first: int) -> list[Row]:
    """The rows at the width of the header, with one column moved to the front."""
    order = [first, *(i for i in range(len(rows[0].cells)) if i != first)]
    return [Row(row.line, [row.cell(i) for i in order]) for row in rows]


def _mostly_marks(cells: Sequence[str]) -> bool:
    return 2 * sum(is_present(cell) is not None for cell in cells) > len(cells)


def _restate(
    grid: Grid, rows: list[Row], known: NameIndex, columns: Sequence[Column], transposed: bool
) -> Table:
    _, _, cost, _ = columns
    lines, matrix = zip(*rows, strict=True)
    labels, *records = list(zip(*matrix, strict=True)) if transposed else matrix
    layout = _layout(Row(lines[0], list(labels)), records, known, cost)
    ignored = [labels[i] for i in layout.ignored]

    long = []
    for number, record in enumerate(records, 1):
        name = record[0]
        if transposed and _is_about_taxa(name, [record[i] for i in layout.taxa]):
            ignored.append(name)
            continue
        price = "" if layout.cost is None else record[layout.cost]
        long.append(Row(lines[(layout.cost or 0) if transposed else number], [name, "", price]))
        long += [
            Row(lines[i if transposed else number], [name, labels[i], "", record[i]])
            for i in layout.taxa
            if is_present(record[i]) is not False
        ]
    if not long:
        raise InputError("the table has no sites; give each one a row or a column of 1 and 0")
    if transposed:
        sites = listing(map(excerpt, dict.fromkeys(row.cells[0] for row in long)))
        grid.source.notes.append(f"read each of the columns {sites} as a site")
    if ignored:
        names = listing(repr(excerpt(name)) for name in ignored)
        grid.source.notes.append(f"ignored {names}, as neither a taxon nor a site")
    positions = {c: i for i, c in enumerate(columns) if c != cost or layout.cost is not None}
    return Table(grid, None, long, positions)


def _layout(
    labels: Row, records: Sequence[Sequence[str]], known: NameIndex, cost: Column
) -> _Layout:
    """Sort out the entries of a site's record by their labels."""
    taxa = {i for i, label in enumerate(labels.cells) if i and known.get(label) is not None}
    others = Row(labels.line, ["" if i in taxa else x for i, x in enumerate(labels.cells)])
    costs = [i for i in match_columns(others, [cost]).get(cost, ()) if i]
    if len(costs) > 1:
        raise labels.error("several headings could be the cost; keep one of them")
    layout = _Layout(costs[0] if costs else None, [], [])
    for i, label in enumerate(labels.cells):
        if i and i != layout.cost:
            kept = i in taxa or _could_be_taxon(label, [record[i] for record in records])
            (layout.taxa if kept else layout.ignored).append(i)
    return layout


def _could_be_taxon(label: str, cells: Sequence[str]) -> bool:
    """A name that the network lacks is passed on, so that a misspelt taxon is reported."""
    return heading_key(label) not in _ABOUT_SITES and None not in map(is_present, cells)


def _is_about_taxa(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column among those of the sites holds totals, costs or words such as families."""
    if not heading or heading_key(heading) in (*TOTALS, "cost", "costs"):
        return True
    return any(cells) and all(is_present(cell) is None for cell in cells if cell)
