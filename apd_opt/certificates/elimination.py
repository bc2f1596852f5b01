"""Sparse Gaussian elimination in rationals."""

import heapq
from collections.abc import Mapping
from fractions import Fraction

from apd_opt._clock import Clock
from apd_opt.network.numbers import Number

Sparse = dict[int, Number]


def quotient(top: Number, bottom: Number) -> Number:
    """An exact quotient. Most pivots are 1 or -1, and integers are far faster than fractions."""
    if bottom == 1:
        return top
    return -top if bottom == -1 else Fraction(top) / bottom


class Factors:
    """The LU factors of some columns, pivoting on the sparsest column and its shortest row.

    Attributes
    ----------
    pivots
        The row of each column. A column that depends on the others has none.
    """

    def __init__(self, columns: Mapping[int, Sparse], clock: Clock) -> None:
        self.pivots: dict[int, int] = {}
        self._rows: dict[int, Sparse] = {}
        # Each operation takes `factor` times the row `source` from the row `target`.
        self._operations: list[tuple[int, int, Number]] = []
        holders = {column: set(entries) for column, entries in columns.items()}
        for column, entries in columns.items():
            for row, entry in entries.items():
                self._rows.setdefault(row, {})[column] = entry

        queue = sorted((len(rows), column) for column, rows in holders.items())
        while queue:
            size, column = heapq.heappop(queue)
            if column in self.pivots or not size or size != len(holders[column]):
                continue
            source = min(holders[column], key=lambda row: (len(self._rows[row]), row))
            self.pivots[column] = source
            for target in holders[column] - {source}:
                clock.check()
                self._eliminate(column, source, target, holders)
            for other in self._rows[source]:
                holders[other].discard(source)
                heapq.heappush(queue, (len(holders[other]), other))

    def _eliminate(
        self, column: int, source: int, target: int, holders: dict[int, set[int]]
    ) -> None:
        row = self._rows[target]
        factor = quotient(row[column], self._rows[source][column])
        self._operations.append((source, target, factor))
        for other, entry in self._rows[source].items():
            if value := row.get(other, 0) - factor * entry:
                row[other] = value
                holders[other].add(target)
            else:
                del row[other]
                holders[other].remove(target)

    def solve(self, right: Sparse) -> Sparse:
        """The x, by column, with B x = `right`."""
        right = dict(right)
        for source, target, factor in self._operations:
            if amount := right.get(source):
                right[target] = right.get(target, 0) - factor * amount
        x: Sparse = {}
        for column, row in reversed(self.pivots.items()):
            known = sum(a * x[other] for other, a in self._rows[row].items() if x.get(other))
            x[column] = quotient(right.get(row, 0) - known, self._rows[row][column])
        return x

    def solve_transposed(self, right: Sparse) -> Sparse:
        """The y, by row, with y B = `right`; zeros may be left out."""
        right = dict(right)
        y: Sparse = {}
        for column, row in self.pivots.items():
            if amount := right.get(column):
                y[row] = quotient(amount, self._rows[row][column])
                for other, entry in self._rows[row].items():
                    if other != column:
                        right[other] = right.get(other, 0) - entry * y[row]
        for source, target, factor in reversed(self._operations):
            if amount := y.get(target):
                y[source] = y.get(source, 0) - factor * amount
        return y
