"""What an exact method expects a job to cost, before it starts."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain

from apd_opt._clock import Clock
from apd_opt.network.numbers import Arithmetic, Number

# Counts stop growing here, far beyond anything affordable.
ASTRONOMICAL = 1e100


@dataclass(frozen=True)
class Plan:
    """One method, ready to run on one induced network.

    Attributes
    ----------
    seconds
        The expected time in floats on a typical machine. It is counted, never timed, so the same
        input always leads to the same choice of method.
    operations
        The additions and multiplications, which set the extra time in slower arithmetic.
    size
        What the cost grows with, for messages, such as ``a tree extension of width 40``.
    terms
        Runs the method. The APD is the sum of what it yields.
    """

    seconds: float
    operations: float
    size: str
    terms: Callable[[Arithmetic, Clock], Iterable[Number]]


def total(terms: Iterable[Number]) -> Number:
    """A sum: correctly rounded in floats, and pairwise otherwise, to keep most operands short."""
    rest = iter(terms)
    first = next(rest, 0)
    if isinstance(first, float):
        return math.fsum(chain([first], rest))
    partial = [first]
    for count, term in enumerate(rest, 2):
        while not count % 2:
            term, count = term + partial.pop(), count // 2
        partial.append(term)
    return sum(reversed(partial))


def capped_product(factors: Iterable[float]) -> float:
    """A product of counts, up to `ASTRONOMICAL`."""
    product = 1.0
    for factor in factors:
        product = min(product * factor, ASTRONOMICAL)
    return product


def magnitude(count: float) -> str:
    """A count that may be astronomical, in a few characters."""
    if count >= ASTRONOMICAL:
        return f"over {ASTRONOMICAL:.0e}"
    return f"{count:,.0f}" if count < 1e9 else f"{count:.0e}"
