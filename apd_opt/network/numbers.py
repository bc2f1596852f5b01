"""Exact numbers: what users type becomes a fraction, and ``0.3`` is 3/10."""

import numbers
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from apd_opt.errors import InputError, LimitError

Number = Any
"""A float, a `Fraction` or a sympy expression: whatever adds and multiplies."""

Arithmetic = Callable[[Number], Number]
"""Converts a network's exact numbers to those that a routine computes in: `float` or `exact`."""

MAX_DIGITS = 1000
MAX_EXPONENT = 400

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?[0-9]+)/(0*[1-9][0-9]*)")


def exact(value: Number) -> Number:
    """The arithmetic that leaves numbers as the network holds them."""
    return value


def parse_number(text: str, what: str = "the value") -> Fraction:
    """Read a decimal, with or without an exponent, or a ratio such as ``1/3``."""
    if len(text) > MAX_DIGITS:
        raise LimitError(f"{what} has more than {MAX_DIGITS:,} digits; round it")
    whole, _, decimals = text.partition(".")
    # Nearly every length in a file is this plain, and large files have millions.
    if (plain := whole + decimals).isdigit() and plain.isascii():
        return Fraction(int(plain), 10 ** len(decimals))
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = match.groups()
        power = int(exponent) if exponent else 0
        if abs(power) > MAX_EXPONENT:
            raise LimitError(f"{what} {text} has an exponent beyond {MAX_EXPONENT}; rescale it")
        power -= len(decimals)
        digits = int(sign + whole + decimals)
        return Fraction(digits, 10**-power) if power < 0 else Fraction(digits * 10**power)
    if match := _RATIO.fullmatch(text):
        return Fraction(int(match[1]), int(match[2]))
    shown = text if len(text) <= 40 else f"{text[:40]}..."
    raise InputError(f"{what} {shown!r} is not a finite number")


def refined(rounded: Fraction, exact: Fraction) -> Fraction:
    """`exact` if `rounded` is a rounding of it. Otherwise someone has edited `rounded`."""
    return exact if abs(rounded - exact) * 10**14 <= abs(exact) else rounded


def to_fraction(value: object, what: str = "the value") -> Fraction:
    """Convert any Python number or its text. A float means its shortest decimal form."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    return parse_number(str(value).strip(), what)


def to_number(value: object, what: str) -> Number:
    """As `to_fraction`, but a sympy expression with symbols passes through."""
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(value, sympy.Expr) and value.free_symbols:
        return value
    return to_fraction(value, what)


def to_sympy(value: Number) -> Any:
    """The public form of an exact result: a `sympy.Rational`, or an expanded polynomial."""
    import sympy

    if isinstance(value, int | Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    return sympy.expand(value)


def format_fraction(value: Number) -> str:
    """``47/2``, for a rational of any size: `str` refuses integers of thousands of digits."""
    from decimal import Decimal

    top, bottom = (f"{Decimal(int(part)):f}" for part in (value.numerator, value.denominator))
    return top if bottom == "1" else f"{top}/{bottom}"
