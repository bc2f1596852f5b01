"""Numbers as spreadsheets show them. A column's cells together settle what ``1,234`` means."""

import re
from collections.abc import Sequence
from fractions import Fraction

from apd_opt.errors import ApdError, InputError
from apd_opt.formats.headers import Column
from apd_opt.formats.source import excerpt
from apd_opt.network.numbers import parse_number

_BLANKS = frozenset(["", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "\u2013", "\u2014", "?"])
_CURRENCY = re.compile(r"^[$€£¥₹]\s*|\s?[$€£¥₹]$")
_SPACED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[ '\u2019\xa0\u2009\u202f][0-9]{3})+(?:[.,][0-9]+)?")
_SPACES = re.compile(r"[^0-9.,+-]")
# What a number looks like under each decimal mark; the other mark may separate thousands.
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
        rf"|[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+(?:[{mark}][0-9]*)?)"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = re.compile(r"(?:[0-9]{1,99}(?:\.[0-9]{1,99})?)?")
_PLAIN_FORM = {".": str.maketrans("", "", ","), ",": str.maketrans(",", ".", ".")}
_MARK_NAMES = {".": "point", ",": "comma"}


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANKS


def read_numbers(
    cells: Sequence[tuple[int, str]], column: Column, delimiter: str | None, notes: list[str]
) -> list[Fraction | None]:
    """Read one column, given as pairs of a line and its text."""
    # A script writes nothing that needs judging, and its tables are the large ones.
    is_usual = column.kind != "amount" and delimiter != ";"
    if is_usual and all(_PLAIN.fullmatch(text) for _, text in cells):
        return [parse_number(text) if text else None for _, text in cells]

    first_lines = {text: line for line, text in reversed(cells) if not is_blank(text)}
    digits = {text: _digits(text, column) for text in first_lines}
    marks = {text: _possible_marks(digits[text], delimiter) for text in first_lines}
    evidence = {mark for mark in marks.values() if len(mark) == 1}
    if column.kind == "amount":
        _check_one_currency(first_lines)

    values = {}
    for text, line in sorted(first_lines.items(), key=lambda item: item[1]):
        try:
            mark = marks[text]
            if len(mark) == 2:
                mark = _settle(digits[text], evidence, column, delimiter, notes)
            plain = digits[text].translate(_PLAIN_FORM[mark]) if mark else digits[text]
            value = parse_number(plain, column.title)
        except ApdError as error:
            raise type(error)(f"line {line}: {error}") from None
        values[text] = value / 100 if text.endswith("%") else value
    return [values.get(text) for _, text in cells]


def _digits(text: str, column: Column) -> str:
    """The number without its currency, percent sign or spaces between thousands."""
    text = text.replace("\u2212", "-")
    if column.kind == "amount":
        text = _CURRENCY.sub("", text)
    elif column.kind == "share":
        text = text.removesuffix("%").rstrip()
    return _SPACES.sub("", text) if _SPACED.fullmatch(text) else text


def _possible_marks(digits: str, delimiter: str | None) -> str:
    """The decimal marks under which `digits` is a number; none if it has no mark to judge."""
    # A workbook stores numbers, not their appearance, so a lone point there is a decimal point.
    if "," not in digits and ("." not in digits or (delimiter is None and digits.count(".") == 1)):
        return ""
    return "".join([mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)])


def _settle(
    digits: str, evidence: set[str], column: Column, delimiter: str | None, notes: list[str]
) -> str:
    """The decimal mark under which to read a number such as ``1,234`` or ``1.234``."""
    written = digits[-4]
    usual = "," if delimiter == ";" else "."
    if evidence == {written}:
        return written
    if len(evidence) == 1 and column.kind == "amount":
        mark, meaning = next(iter(evidence)), "a separator of thousands"
    elif evidence or (written != usual if column.kind != "amount" else "," in (written, usual)):
        whole = digits.replace(written, "")
        raise InputError(
            f"{column.title} {digits} could be {whole} or a little over {digits[:-4]}; write "
            f"{whole} or {digits}0"
        )
    elif column.kind != "amount":
        return written
    else:
        mark, meaning = written, "a decimal mark"
    note = f"read the {_MARK_NAMES[written]} in a {column.title} such as 1{written}234 as {meaning}"
    if note not in notes:
        notes.append(note)
    return mark


def _check_one_currency(first_lines: dict[str, int]) -> None:
    examples = {sign[0].strip(): text for text in first_lines if (sign := _CURRENCY.search(text))}
    if len(examples) > 1:
        one, other = sorted(examples.values(), key=first_lines.__getitem__)[:2]
        raise InputError(
            f"line {first_lines[other]}: {excerpt(other)} and {excerpt(one)} are in different "
            "currencies; convert them to one"
        )
