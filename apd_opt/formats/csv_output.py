"""CSV that is safe to open in a spreadsheet, and that the table reader reads back unchanged."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from apd_opt.formats.decimals import exact_decimal, rounded_decimal

_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]|^[#`]|^(?i:sep=)')


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]], *, delimiter: str = ",") -> str:
    """Numbers stay numbers, None is blank, and no text can run as a formula."""
    return "".join(delimiter.join(map(_cell, row)) + "\n" for row in (header, *rows))


def unshield(text: str) -> str:
    """Take off the apostrophes that `to_csv` put on."""
    if text.startswith("'"):
        for bare in (text[1:], text[1:-1]):
            if _shield(bare) == text:
                return bare
    return text


def _shield(text: str) -> str:
    """An apostrophe stops a formula, and a pair of them keeps outer spaces from being trimmed."""
    core = text.strip("'")
    if core != core.strip():
        return f"'{text}'"
    return f"'{text}" if core.startswith(("=", "+", "-", "@")) else text


def _cell(value: object) -> str:
    if isinstance(value, Fraction):
        return exact_decimal(value) or rounded_decimal(value)
    if value is None or isinstance(value, int | float):
        return "" if value is None else str(value)
    text = str(value)
    if isinstance(value, str) or not re.fullmatch(r"-[0-9.]+(?:[eE][+-]?[0-9]+)?", text):
        text = _shield(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
