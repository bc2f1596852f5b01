"""The dual simplex method in rationals, to finish what a floating-point basis has begun.

Row i gets a slack, as column n + i, that is bounded by the most that it could be. With every
column boxed, any basis is dual feasible once each column outside it sits at the end that its
reduced cost favours. So each pivot keeps a valid bound, and we stop as soon as it is low enough.
A negative multiplier pays for its slack's whole range, and raising it to 0 loses nothing.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from apd_opt._clock import Clock
from apd_opt.certificates.elimination import Factors, Sparse, quotient
from apd_opt.certificates.system import Box
from apd_opt.models.rows import Row
from apd_opt.network.numbers import Number

# After this many pivots that leave the bound as it is, Bland's rule guards against cycling.
_PATIENCE = 30


class Outcome(NamedTuple):
    """Positive multipliers by row, and an optimal point unless their bound is low enough."""

    multipliers: dict[int, Fraction]
    x: list[Number] | None


class Simplex:
    """Maximises over a box, under rows that may be added between solves.

    Parameters
    ----------
    basis, high
        The columns and slacks to start from, and those outside that start at their upper end.
    """

    def __init__(
        self,
        objective: Sequence[Number],
        rows: Iterable[Row],
        box: Box,
        basis: Iterable[int],
        high: Iterable[int],
        clock: Clock,
    ) -> None:
        self._size, self._clock, self._cost = len(objective), clock, list(objective)
        self._lower: list[Number] = [int(state == 1) for state in box]
        self._upper: list[Number] = [int(state != 0) for state in box]
        self._columns: list[Sparse] = [{} for _ in objective]
        self._rows: list[Sparse] = []
        self._limits: list[Number] = []
        self._basis, self._high = set(basis), set(high)
        for row in rows:
            self.add_row(row)

    def add_row(self, row: Row) -> None:
        terms = {column: a for column, a in row.terms.items() if a} | {len(self._columns): 1}
        self._columns.append({})
        for column, coefficient in terms.items():
            self._columns[column][len(self._rows)] = coefficient
        self._rows.append(terms)
        self._limits.append(row.upper)
        self._cost.append(0)
        self._lower.append(0)
        self._upper.append(max(0, row.upper - sum(a for a in row.terms.values() if a < 0)))

    def solve(self, cutoff: Number) -> Outcome:
        """Pivot until the bound is negative or at most `cutoff`, or the basis is optimal."""
        factors = self._factors()
        y = factors.solve_transposed({column: self._cost[column] for column in self._basis})
        gains = self._priced(y, dict(enumerate(self._cost)))
        self._high -= {column for column, gain in gains.items() if gain < 0}
        self._high |= {column for column, gain in gains.items() if gain > 0}
        bound = sum(self._limits[row] * y[row] for row in y)
        bound += sum(gain * self._end(column) for column, gain in gains.items() if gain)

        stalled = 0
        while bound > cutoff and bound >= 0:
            self._clock.check()
            x = self._point(factors)
            excess = {j: max(x[j] - self._upper[j], self._lower[j] - x[j]) for j in self._basis}
            outside = sorted(column for column, amount in excess.items() if amount > 0)
            if not outside:
                return Outcome(_positive(y), x[: self._size])
            careful = stalled > _PATIENCE
            leaving = outside[0] if careful else max(outside, key=excess.__getitem__)
            above = x[leaving] > self._upper[leaving]
            direction = factors.solve_transposed({leaving: -1 if above else 1})
            rates = self._priced(direction, {})
            entering, length, lowered = self._step(gains, rates, excess[leaving], bound, careful)

            for vector, change in ((y, direction), (gains, rates)):
                for index, rate in change.items():
                    vector[index] = vector.get(index, 0) + length * rate
            if entering is None:
                break
            stalled, bound = 0 if lowered < bound else stalled + 1, lowered
            self._basis ^= {entering, leaving}
            (self._high.add if above else self._high.discard)(leaving)
            factors = self._factors()
        return Outcome(_positive(y), None)

    def _factors(self) -> Factors:
        """Factor the basis, after filling it up with slacks if it is short or singular."""
        while True:
            factors = Factors({j: self._columns[j] for j in sorted(self._basis)}, self._clock)
            spare = set(range(len(self._rows))).difference(factors.pivots.values())
            if not spare and len(self._basis) == len(self._rows):
                return factors
            self._basis = {*factors.pivots, *(self._size + row for row in spare)}

    def _priced(self, y: Sparse, costs: Sparse) -> Sparse:
        """Take y A from `costs`."""
        for row, amount in y.items():
            for column, coefficient in self._rows[row].items():
                costs[column] = costs.get(column, 0) - coefficient * amount
        return costs

    def _end(self, column: int) -> Number:
        return self._upper[column] if column in self._high else self._lower[column]

    def _point(self, factors: Factors) -> list[Number]:
        x = [0 if j in self._basis else self._end(j) for j in range(len(self._columns))]
        rest = dict(enumerate(self._limits))
        for entries, value in zip(self._columns, x, strict=True):
            for row, coefficient in entries.items() if value else ():
                rest[row] -= coefficient if value == 1 else coefficient * value
        for column, value in factors.solve(rest).items():
            x[column] = value
        return x

    def _step(
        self, gains: Sparse, rates: Sparse, descent: Number, bound: Number, careful: bool
    ) -> tuple[int | None, Number, Number]:
        """The ratio test: the column that enters, the step's length and the new bound.

        The bound falls at the rate `descent`, which lessens each time a reduced cost changes sign
        and its column moves to the other end. If it never stops, the box is empty.
        """
        turns = sorted(
            (abs(quotient(gains.get(j, 0), rate)), j)
            for j, rate in rates.items()
            if j not in self._basis and self._lower[j] < self._upper[j]
            if (rate < 0 if j in self._high else rate > 0)
        )
        length = 0
        for turn, column in turns:
            bound -= descent * (turn - length)
            length = turn
            descent -= abs(rates[column]) * (self._upper[column] - self._lower[column])
            if descent <= 0 or careful:
                return column, length, bound
            self._high ^= {column}
        return None, length + quotient(abs(bound) + 1, descent), -1


def _positive(y: Sparse) -> dict[int, Fraction]:
    return {row: Fraction(y[row]) for row in sorted(y) if y[row] > 0}
