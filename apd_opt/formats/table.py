"""The one table reader: it finds the delimiter, the header and the columns asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from apd_opt._text import count, listing
from apd_opt.errors import InputError
from apd_opt.formats.headers import Column, is_header, match_columns
from apd_opt.formats.rows import DELIMITERS, Row, declared_delimiter, text_rows, workbook_rows
from apd_opt.formats.source import Source, excerpt
from apd_opt.formats.table_numbers import is_blank, read_numbers

HEADER_DEPTH = 50
"""How many rows are searched for a header."""

_SAMPLE_SIZE = 100_000


@dataclass
class Grid:
    """All the rows of a table. A workbook has no delimiter."""

    source: Source
    rows: list[Row]
    delimiter: str | None


@dataclass
class Table:
    """The rows under the header, and the position of each column that was found."""

    grid: Grid
    header: Row | None
    rows: list[Row]
    positions: dict[Column, int]

    def texts(self, column: Column) -> list[str]:
        position = self.positions.get(column)
        return [row.cell(position) for row in self.rows]

    def numbers(self, column: Column) -> list[Fraction | None]:
        """None stands for a blank cell, or for every cell if the table lacks the column."""
        if column not in self.positions:
            return [None] * len(self.rows)
        cells = list(zip((row.line for row in self.rows), self.texts(column), strict=True))
        return read_numbers(cells, column, self.grid.delimiter, self.grid.source.notes)

    def heading(self, column: Column) -> str:
        return self.header.cell(self.positions.get(column)) if self.header else ""


def read_grid(
    source: Source, columns: Sequence[Column], delimiters: Sequence[str] = DELIMITERS
) -> Grid:
    if source.workbook is not None:
        return Grid(source, workbook_rows(source, source.workbook), None)
    delimiter = declared_delimiter(source.text) or max(
        delimiters, key=lambda delimiter: _fit(source.text, delimiter, columns)
    )
    return Grid(source, text_rows(source.text, delimiter), delimiter)


def has_header(text: str, columns: Sequence[Column]) -> bool:
    """Whether `text` starts as a table that names these columns."""
    return any(all(_fit(text[:4000], delimiter, columns)) for delimiter in DELIMITERS)


def find_table(grid: Grid, columns: Sequence[Column]) -> Table:
    """Locate `columns` by their headings or, failing that, in the order given."""
    if not grid.rows:
        raise InputError(f"the table is empty; it needs {_wanted(columns)}")
    start = find_header(grid.rows, columns)
    table = _by_position(grid, columns) if start is None else _by_heading(grid, columns, start)
    if not table.rows:
        raise InputError("the table has no rows under its header")
    return table


def find_header(rows: Sequence[Row], columns: Sequence[Column]) -> int | None:
    return next((i for i, row in enumerate(rows[:HEADER_DEPTH]) if is_header(row, columns)), None)


def rows_under(grid: Grid, start: int) -> tuple[Row, list[Row]]:
    """The header at `start` and the rows below, each checked to be no wider."""
    header = grid.rows[start]
    note_titles(grid, start)
    # Tables joined end to end repeat their header.
    rows = [row for row in grid.rows[start + 1 :] if row.cells != header.cells]
    wide = [row for row in rows if len(row.cells) > len(header.cells)]
    # R numbers the rows in a first column that has no heading.
    numbered = all(row.cells[0] == str(number) for number, row in enumerate(rows, 1))
    if wide and numbered and grid.delimiter in ("\t", " "):
        header = Row(header.line, ["", *header.cells])
    for row in wide:
        if len(row.cells) > len(header.cells):
            raise _too_wide(row, len(header.cells))
    return header, rows


def note_titles(grid: Grid, rows: int) -> None:
    if rows:
        first = excerpt(" ".join(filter(None, grid.rows[0].cells)))
        grid.source.notes.append(f"skipped {count(rows, 'row')} above the table, from {first!r}")


def _fit(text: str, delimiter: str, columns: Sequence[Column]) -> tuple[bool, bool]:
    """Whether this delimiter reveals a header, and whether it splits most rows to suit."""
    sample = "\n".join(text[:_SAMPLE_SIZE].split("\n", 4 * HEADER_DEPTH)[: 4 * HEADER_DEPTH])
    rows = text_rows(sample, delimiter, strict=False)
    start = find_header(rows, columns)
    if start is None:
        return False, 2 * sum(row.filled > 1 for row in rows) > len(rows)
    least, most = min(2, rows[start].filled), len(rows[start].cells) + 1
    fitting = sum(least <= len(row.cells) <= most for row in rows[start:])
    return True, 2 * fitting > len(rows) - start


def _by_heading(grid: Grid, columns: Sequence[Column], start: int) -> Table:
    header, rows = rows_under(grid, start)
    positions = {}
    for column, found in match_columns(header, columns).items():
        if len(found) > 1:
            headings = listing(repr(excerpt(header.cells[position])) for position in found)
            raise header.error(f"{headings} could each be the {column.title}; keep one of them")
        positions[column] = found[0]
    used = set(positions.values())
    if unused := [repr(excerpt(x)) for i, x in enumerate(header.cells) if x and i not in used]:
        grid.source.notes.append(f"ignored the column{'s' * (len(unused) > 1)} {listing(unused)}")
    return Table(grid, header, rows, positions)


def _by_position(grid: Grid, columns: Sequence[Column]) -> Table:
    needed = sum(column.required for column in columns)
    start = next((i for i, row in enumerate(grid.rows) if row.filled >= needed), None)
    if start is None:
        raise grid.rows[0].error(f"too few columns; the table needs {_wanted(columns)}")
    first = grid.rows[start]
    named = {column: found[0] for column, found in match_columns(first, columns).items()}
    free = (position for position in range(len(columns)) if position not in named.values())
    positions = {column: named[column] if column in named else next(free) for column in columns}
    numeric = [first.cell(positions[column]) for column in columns if column.kind != "name"]
    if any(map(_is_word, numeric)) or (named and not any(numeric)):
        header, rows = rows_under(grid, start)
        if len(header.cells) > len(columns):
            raise header.error(f"cannot tell the columns apart; name {_wanted(columns)}")
        positions = {c: position for c, position in positions.items() if header.cell(position)}
        guesses = (f"{excerpt(header.cells[i])!r} as the {c.title}" for c, i in positions.items())
        grid.source.warnings.append(f"took the column {listing(guesses)}")
        return Table(grid, header, rows, positions)

    note_titles(grid, start)
    rows = grid.rows[start:]
    widest = max(rows, key=lambda row: len(row.cells))
    if len(widest.cells) > len(columns):
        raise _too_wide(widest, len(columns))
    present = columns[: len(widest.cells)]
    if len(present) > 1:
        titles = listing(column.title for column in present)
        grid.source.notes.append(f"the table has no header; read its columns as {titles}")
    return Table(grid, None, rows, {column: i for i, column in enumerate(present)})


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_blank(cell) and cell.casefold() not in ("nan", "inf")


def _too_wide(row: Row, width: int) -> InputError:
    return row.error(
        f"{len(row.cells)} cells where {width} were expected; give every column a heading, and "
        "put quotes round a name or number that holds the separator"
    )


def _wanted(columns: Sequence[Column]) -> str:
    return f"the columns {listing(column.title for column in columns if column.required)}"
