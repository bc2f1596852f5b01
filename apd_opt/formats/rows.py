"""The cells of a table, row by row, from delimited text or a workbook."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from apd_opt.errors import InputError, LimitError
from apd_opt.formats.csv_output import unshield
from apd_opt.formats.source import Source, check_size

MAX_CELLS = 100_000_000

# A semicolon comes before a comma, because it is what tables with decimal commas use.
DELIMITERS = ("\t", ";", ",", "|", " ")

_COMMENTS = ("# ", "##", "```")
_DECLARATION = re.compile(r'"?sep=(.)"?\r?\n', re.I)


class Row(NamedTuple):
    """Trimmed cells, without the empty ones at the end. No row is empty."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.line}: {message}")


def declared_delimiter(text: str) -> str | None:
    """The delimiter that a first line such as ``sep=;`` names, as Excel reads it."""
    found = _DECLARATION.match(text)
    return found[1] if found and found[1] in DELIMITERS else None


def text_rows(text: str, delimiter: str, *, strict: bool = True) -> list[Row]:
    """Split `text`, leaving out comment lines. With `strict`, an unclosed quote is an error."""
    return _tidy(_records(text, delimiter, strict and text.count('"') % 2 == 1))


def workbook_rows(source: Source, workbook: bytes) -> list[Row]:
    """The first visible sheet that holds anything."""
    import warnings
    import zipfile

    import openpyxl

    try:
        check_size(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(workbook)).filelist))
        # openpyxl remarks on styles and extensions, none of which bear on the values.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                # Some programs record a wrong size, which would cut the table short.
                sheet.reset_dimensions()
                values = sheet.iter_rows(values_only=True)
                if rows := _tidy(enumerate(([*map(_shown, row)] for row in values), 1)):
                    if len(sheets) > 1:
                        source.notes.append(f"read only the sheet {sheet.title!r} of the workbook")
                    return rows
    except LimitError:
        raise
    # Damage surfaces as almost any exception of the zip, XML or openpyxl layers.
    except Exception:
        raise InputError(
            "this archive is not a readable .xlsx workbook; unpack it, or save it as CSV"
        ) from None
    return []


def _shown(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def _records(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text.replace("\t", " ") if delimiter == " " else text, newline="")
    line, between_records = 1, True

    def uncommented() -> Iterator[str]:
        nonlocal between_records
        for raw in lines:
            skip = between_records and (raw.startswith(_COMMENTS) or _DECLARATION.match(raw))
            between_records = False
            yield "" if skip else raw

    reader = csv.reader(uncommented(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        for cells in reader:
            yield line, cells
            line, between_records = reader.line_num + 1, True
    except csv.Error:
        raise InputError(f"line {line}: a quote is not closed, or a cell is far too long") from None


def _tidy(records: Iterable[tuple[int, list[str]]]) -> list[Row]:
    rows = []
    size = 0
    for line, raw in records:
        size += len(raw) + 1
        if size > MAX_CELLS:
            raise LimitError(f"the table has more than the limit of {MAX_CELLS:,} cells")
        cells = [unshield(cell.strip()) if "'" in cell else cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return _without_margin(rows)


def _without_margin(rows: list[Row]) -> list[Row]:
    """Drop the empty columns on the left."""
    if not rows or any(row.cells[0] for row in rows):
        return rows
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.line, row.cells[margin:]) for row in rows]
