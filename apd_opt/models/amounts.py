"""Counts, sums of money and shares, as users state them."""

import math
from fractions import Fraction

from apd_opt.errors import InputError
from apd_opt.network.numbers import format_fraction, to_fraction

Amount = int | float | str | Fraction
"""A number or its text; where a total is known, also a percentage such as ``"25%"``."""


def is_percentage(amount: object) -> bool:
    return isinstance(amount, str) and amount.strip().endswith("%")


def non_negative(amount: object, what: str, total: Fraction | int | None = None) -> Fraction:
    """An exact amount; a percentage is taken of `total`."""
    if total is not None and is_percentage(amount):
        value = to_fraction(str(amount).strip()[:-1], what) * total / 100
    else:
        value = to_fraction(amount, what)
    if value < 0:
        raise InputError(f"{what} is {amount}, but must not be negative")
    return value


def whole(amount: object, what: str, total: int | None = None) -> int:
    """A count; a percentage is taken of `total` and rounded down."""
    value = non_negative(amount, what, total)
    if value.denominator != 1 and not is_percentage(amount):
        raise InputError(f"{what} is {amount}, but must be a whole number")
    return math.floor(value)


def share(amount: object, what: str) -> Fraction:
    """A share from 0 to 1, or a percentage."""
    value = non_negative(amount, what, 1)
    if value > 1:
        raise InputError(f"{what} is {amount}, but must be a share such as 90% or 0.9")
    return value


def show(amount: Fraction) -> str:
    """A decimal where a short one is exact, and a fraction otherwise."""
    if abs(amount) < 10**15 and Fraction(text := f"{float(amount):.15g}") == amount:
        return text
    return format_fraction(amount)
