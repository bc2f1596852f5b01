"""Seeded random numbers that are the same on every platform and Python version.

Python promises a stable sequence only for `random.Random.random`, and the last digit of a logarithm
depends on the C library. So everything here comes from that one method, by comparisons and the four
operations that IEEE 754 fixes.
"""

import random
from fractions import Fraction

from apd_opt.errors import InputError, LimitError
from apd_opt.models.amounts import whole

MAX_SIZE = 2_000_000
TICKS = 10**6
"""Drawn lengths are whole multiples of 1 / TICKS."""


def checked_size(value: object, what: str, least: int, most: int = MAX_SIZE) -> int:
    """A generator's argument as a whole number within its limits."""
    size = whole(value, what)
    if size < least:
        raise InputError(f"{what} is {size}, but must be at least {least}")
    if size > most:
        raise LimitError(f"{what} is {size:,}, beyond the limit of {most:,}")
    return size


class Draws:
    """One stream of random numbers. Those of one seed with different `purpose` are unrelated."""

    def __init__(self, seed: int, purpose: str) -> None:
        source = random.Random()
        source.seed(f"{purpose} {whole(seed, 'the seed')}", version=2)
        self.uniform = source.random

    def below(self, bound: int) -> int:
        """One of 0, ..., bound - 1, for a bound well under 2^53."""
        return int(self.uniform() * bound)

    def between(self, low: int, high: int) -> int:
        """A whole number from `low` to `high`, both included."""
        return low + self.below(high - low + 1)

    def length(self) -> Fraction:
        """Uniform on (0, 1]."""
        return Fraction(self.between(1, TICKS), TICKS)

    def probability(self) -> Fraction:
        """Uniform from 0.05 to 0.95, to two places."""
        return Fraction(self.between(5, 95), 100)

    def exponential(self) -> float:
        """An exponential variate of mean 1, by von Neumann's method, which needs no logarithm.

        A descending run of uniforms that starts at x has odd length with probability e^-x.
        """
        rejected = 0
        while True:
            first = last = self.uniform()
            odd = True
            while (following := self.uniform()) < last:
                last, odd = following, not odd
            if odd:
                return rejected + first
            rejected += 1

    def shuffled(self, size: int) -> list[int]:
        """A random permutation of 0, ..., size - 1."""
        order = list(range(size))
        for last in reversed(range(1, size)):
            other = self.below(last + 1)
            order[last], order[other] = order[other], order[last]
        return order
