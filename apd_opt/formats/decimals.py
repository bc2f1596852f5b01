"""Writing fractions as decimals that any program reads, and that read back exactly."""

import math
from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction

from apd_opt.errors import LimitError
from apd_opt.network.numbers import MAX_DIGITS, format_fraction

_ROUNDING = Context(prec=17)
_SHARE_DIGITS = 12


def exact_decimal(value: Fraction) -> str | None:
    """The decimal that equals `value`, if there is one that the reader accepts."""
    top, bottom = value.as_integer_ratio()
    places = bottom.bit_length() - 1
    if max(places, top.bit_length()) > 4 * MAX_DIGITS or pow(10, places, bottom):
        return None
    whole, part = divmod(abs(top), bottom)
    decimals = f"{part * 10**places // bottom:0{places}}".rstrip("0")
    text = f"{'-' * (top < 0)}{whole}{'.' * bool(decimals)}{decimals}"
    return text if len(text) <= MAX_DIGITS else None


def rounded_decimal(value: Fraction) -> str:
    return f"{_ROUNDING.divide(Decimal(value.numerator), Decimal(value.denominator)):g}"


def length_texts(length: Fraction) -> tuple[str, str | None]:
    """A decimal and, where that is rounded, the exact ratio to write beside it."""
    if decimal := exact_decimal(length):
        return decimal, None
    return rounded_decimal(length), _ratio(length)


def probability_texts(shares: Sequence[Fraction]) -> list[str]:
    """Decimals in exactly the proportions of `shares`, with a sum within 1e-12 of 1.

    The reader rescales probabilities exactly, so 0.3333333333333 and 0.6666666666666 come back as
    1/3 and 2/3, with nothing in the file that another program could trip over.
    """
    common = math.lcm(*(share.denominator for share in shares))
    power = 10 ** (int(math.log10(common)) + 1 + _SHARE_DIGITS)
    for scale in (1, Fraction(power - power % common, power)):
        texts = [text for share in shares if (text := exact_decimal(share * scale))]
        if len(texts) == len(shares):
            return texts
    return [_ratio(share) for share in shares]


def _ratio(value: Fraction) -> str:
    text = format_fraction(value)
    if len(text) > MAX_DIGITS:
        raise LimitError(f"a number needs more than {MAX_DIGITS:,} digits to be written; round it")
    return text
