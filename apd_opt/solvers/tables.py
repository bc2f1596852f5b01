"""Knapsack tables under max-plus convolution, each able to name the set behind an entry."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apd_opt.network.numbers import Number

# From an entry's cost to what makes it up: taxa, and entries of other tables.
Trace = Callable[[int], list["int | tuple[Table, int]"]]


@dataclass(frozen=True, slots=True)
class Table:
    """`values[c] + offset` is the best of the non-empty sets that cost exactly c.

    An entry with no such set is minus infinity. `optional` says whether the empty set is allowed
    too; it is worth 0.
    """

    values: NDArray[Any]
    offset: Number
    optional: bool
    trace: Trace

    def plus(self, weight: Number) -> "Table":
        """Add a weight to every non-empty set."""
        return Table(self.values, self.offset + weight, self.optional, self.trace)

    def nonempty(self) -> "Table":
        return replace(self, optional=False)

    def empty(self) -> "Table":
        return replace(self, values=self.values[:0])

    def best(self) -> tuple[Number, list[int]]:
        """The highest value, and the cheapest set that has it."""
        cost = int(np.argmax(self.values)) if len(self.values) else None
        value = -math.inf if cost is None else self.values[cost] + self.offset
        if cost is None or value == -math.inf or (self.optional and value <= 0):
            return (0 if self.optional else -math.inf), []
        taxa = []
        stack: list[int | tuple[Table, int]] = [(self, cost)]
        while stack:
            part = stack.pop()
            if isinstance(part, int):
                taxa.append(part)
            else:
                stack += part[0].trace(part[1])
        return value, taxa


class Tables:
    """Makes and combines tables of costs up to `capacity`, in the arithmetic of `zero`."""

    def __init__(self, capacity: int, zero: Number) -> None:
        self._capacity, self._zero = capacity, zero
        self._dtype = float if isinstance(zero, float) else object
        self.nothing = Table(self._blank(0), zero, True, lambda _: [])

    def _blank(self, size: int) -> NDArray[Any]:
        return np.full(min(size, self._capacity + 1), -math.inf, dtype=self._dtype)

    def leaf(self, taxon: int, price: int, required: bool, excluded: bool) -> Table:
        values = self._blank(0 if excluded or price > self._capacity else price + 1)
        values[price : price + 1] = self._zero
        return Table(values, self._zero, not required, lambda _: [taxon])

    def merge(self, left: Table, right: Table) -> Table:
        """The table of the unions of a set from each."""
        if len(left.values) > len(right.values):
            left, right = right, left
        if not len(left.values):
            return right if left.optional else right.empty().nonempty()
        short, long = left.values + left.offset, right.values + right.offset
        values = self._blank(len(short) + len(long) - 1)
        if left.optional:
            values[: len(long)] = long
        if right.optional:
            np.maximum(values[: len(short)], short, out=values[: len(short)])
        # An entry that a cheaper one matches is never needed.
        record = np.maximum.accumulate(np.append(-math.inf, short))
        for cost in np.flatnonzero(record[1:] > record[:-1]).tolist():
            window = values[cost : cost + len(long)]
            np.maximum(window, long[: len(window)] + short[cost], out=window)
        return Table(
            values, self._zero, left.optional and right.optional, partial(_split, left, right)
        )

    def envelope(self, cases: Iterable[Callable[[], Table]]) -> Table:
        """The entrywise best of many tables. To save memory a trace builds its winner again."""
        values, optional = self._blank(0), False
        winners: dict[int, Callable[[], Table]] = {}
        for case in cases:
            table = case()
            optional |= table.optional
            values = np.append(values, self._blank(max(0, len(table.values) - len(values))))
            offered = table.values + table.offset
            better = np.flatnonzero(offered > values[: len(offered)])
            values[better] = offered[better]
            winners |= dict.fromkeys(better.tolist(), case)
        return Table(values, self._zero, optional, lambda cost: [(winners[cost](), cost)])


def _split(left: Table, right: Table, cost: int) -> list[int | tuple[Table, int]]:
    """How the best union of a given cost divides between two tables."""
    options: list[tuple[Number, list[int | tuple[Table, int]]]] = [
        (table.values[cost] + table.offset, [(table, cost)])
        for table, other in ((left, right), (right, left))
        if other.optional and cost < len(table.values)
    ]
    shares = np.arange(max(0, cost - len(right.values) + 1), min(cost + 1, len(left.values)))
    if len(shares):
        sums = left.values[shares] + right.values[cost - shares]
        share = int(shares[np.argmax(sums)])
        value = sums.max() + left.offset + right.offset
        options.append((value, [(left, share), (right, cost - share)]))
    return max(options, key=lambda option: option[0])[1]
