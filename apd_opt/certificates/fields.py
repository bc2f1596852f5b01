"""JSON from an untrusted source: each value has exactly the expected type, and a bounded size."""

import json
import os
import re
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from apd_opt.certificates.proof import MAX_DIGITS, Rejected
from apd_opt.errors import InputError, LimitError

T = TypeVar("T")

MAX_BYTES = 2**30
_MAX_WHOLE = 10**2000
_FRACTION = re.compile(r"([0-9]+)(?:/([1-9][0-9]*))?")


def load(certificate: object) -> object:
    """The data in a file. Data that is already parsed passes through."""
    if isinstance(certificate, dict):
        return certificate
    if not isinstance(certificate, str | os.PathLike):
        raise InputError("a certificate is the path of a file, or its JSON parsed into a dict")
    content = bytearray()
    try:
        with Path(certificate).open("rb") as file:
            while len(content) <= MAX_BYTES and (chunk := file.read(1 << 20)):
                content += chunk
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {str(certificate)[:200]}: {cause}") from error
    if len(content) > MAX_BYTES:
        raise LimitError(f"{certificate} is larger than 1 GiB, which no certificate may be")
    try:
        return json.loads(
            content, object_pairs_hook=_unique, parse_float=_inexact, parse_constant=_inexact
        )
    except RecursionError:
        raise Rejected("the JSON is nested too deeply") from None
    except ValueError as error:
        raise Rejected(f"the file is cut off or is not JSON: {error}") from None


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise Rejected(f"the key {shown(key)} appears twice in one object")
        found[key] = value
    return found


def _inexact(text: str) -> NoReturn:
    raise Rejected(f"the number {shown(text)} is not whole; a fraction is a string such as '47/2'")


def shown(text: str) -> str:
    """Text from a certificate, made safe to print in a message."""
    return repr(text if len(text) <= 40 else f"{text[:40]}...")


def table(value: object, what: str) -> dict[str, Any]:
    if type(value) is not dict or not all(type(key) is str for key in value):
        raise Rejected(f"{what} must be an object")
    return value


def record(
    value: object, what: str, keys: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """An object with the given keys and no others, since those would go unchecked."""
    found = table(value, what)
    if missing := [key for key in keys if key not in found]:
        raise Rejected(f"{what} lacks the key {missing[0]!r}")
    if unknown := [key for key in found if key not in keys and key not in optional]:
        raise Rejected(f"{what} has the unknown key {shown(unknown[0])}")
    return found


def array(value: object, what: str) -> list[Any]:
    if type(value) is not list:
        raise Rejected(f"{what} must be a list")
    return value


def text(value: object, what: str) -> str:
    if type(value) is not str:
        raise Rejected(f"{what} must be a string")
    return value


def whole(value: object, what: str, below: int = _MAX_WHOLE) -> int:
    if type(value) is not int:
        raise Rejected(f"{what} must be a whole number")
    if not 0 <= value < below:
        raise Rejected(f"{what} is out of range")
    return value


def fraction(value: object, what: str) -> Fraction:
    """A rational from 0 up, written as ``"3"`` or ``"47/2"``."""
    if not (parts := _FRACTION.fullmatch(text(value, what))):
        raise Rejected(f"{what} must be a fraction from 0 up, such as '47/2'")
    top, bottom = parts[1], parts[2] or "1"
    if max(len(top), len(bottom)) > MAX_DIGITS:
        raise Rejected(f"{what} has more than {MAX_DIGITS:,} digits")
    # `int` refuses text of thousands of digits.
    return Fraction(int(Decimal(top)), int(Decimal(bottom)))


def nullable(read: Callable[[object, str], T], value: object, what: str) -> T | None:
    return None if value is None else read(value, what)


def members(value: object, what: str, index: Mapping[str, int]) -> tuple[int, ...]:
    """The positions of a list of distinct, known names."""
    names = [text(name, f"each name in {what}") for name in array(value, what)]
    if unknown := [name for name in names if name not in index]:
        raise Rejected(f"{what} has the unknown name {shown(unknown[0])}")
    if len(set(names)) < len(names):
        raise Rejected(f"{what} has a name twice")
    return tuple(sorted(index[name] for name in names))
