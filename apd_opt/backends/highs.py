"""HiGHS as a warm-started LP solver whose bounds do not rest on its tolerances."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from apd_opt._clock import Clock
from apd_opt.models.rows import Model, Row

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

_OPTIONS = {
    "output_flag": False,
    # Presolve would discard the basis at the end of each slice.
    "presolve": "off",
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
    # HiGHS hands control back after each slice, so that Ctrl-C is seen. Counting pivots rather
    # than seconds keeps its path the same on every run.
    "simplex_iteration_limit": 5000,
}
# The objective is scaled to about this value, which puts the dual tolerance far below any gap.
_SCALED_VALUE = 1e4
# Each bound is raised by this share of the terms in it, to cover their rounding.
_ROUND_OFF = 1e-15


class Solution(NamedTuple):
    """An LP's point and the bound that its multipliers prove.

    `x` has a last entry of 0, so that `ZERO` can index it. `gains` are the reduced costs, and
    `constant` is the multipliers' part of the bound.
    """

    x: Floats
    bound: float
    multipliers: Floats
    gains: Floats
    constant: float


class LinearProgram:
    """The relaxation of a model, with rows that can be added and dropped between solves.

    Columns are boxed, so *any* multipliers y >= 0 prove ``y b + max (c - y A) x`` over the box.
    That is the bound reported, computed here from the rows as given.

    Parameters
    ----------
    magnitude
        About how large the optimum is.
    """

    def __init__(self, model: Model, magnitude: float, clock: Clock) -> None:
        self._clock = clock
        self.objective = np.array(model.objective, dtype=float)
        self.lower, self.upper = np.zeros(len(model.keys)), np.ones(len(model.keys))
        for column, value in model.fixed.items():
            self.lower[column] = self.upper[column] = value
        self._ones = {column for column, value in model.fixed.items() if value}
        # HiGHS sees only the columns that the model leaves free.
        self._free = np.flatnonzero(self.lower < self.upper)
        self._position = np.full(len(model.keys), -1, dtype=np.int32)
        self._position[self._free] = np.arange(len(self._free))
        self._box = self.lower[self._free], self.upper[self._free]
        self._scale = _SCALED_VALUE / max(magnitude, 1e-6 * self.objective.max(), 1e-200)

        self._highs = highspy.Highs()
        for option in _OPTIONS.items():
            self._highs.setOptionValue(*option)
        self._highs.addVars(len(self._free), *self._box)
        indices = np.arange(len(self._free), dtype=np.int32)
        self._highs.changeColsCost(len(indices), indices, -self._scale * self.objective[self._free])

        self.rows: list[Row] = []
        self._limits, self._values, self._row_scale = np.zeros(0), np.zeros(0), np.zeros(0)
        self._columns, self._owners = np.zeros(0, np.intp), np.zeros(0, np.intp)
        self.add_rows(model.rows)

    def add_rows(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        columns = np.fromiter(chain.from_iterable(row.terms for row in rows), np.intp)
        values = np.fromiter(chain.from_iterable(row.terms.values() for row in rows), float)
        owners = np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows])
        # Fixed columns move to the right-hand side, before prices are rounded to floats.
        limits = np.array(
            [row.upper - sum(row.terms[c] for c in row.terms.keys() & self._ones) for row in rows],
            dtype=float,
        )
        free = self._position[columns] >= 0
        columns, values, owners = columns[free], values[free], owners[free]
        scale = np.ones(len(rows))
        np.maximum.at(scale, owners, np.abs(values))
        self._highs.addRows(
            len(rows),
            np.full(len(rows), -np.inf),
            limits / scale,
            len(values),
            np.searchsorted(owners, np.arange(len(rows))).astype(np.int32),
            self._position[columns],
            values / scale[owners],
        )
        self._owners = np.concatenate([self._owners, owners + len(self.rows)])
        self._columns = np.concatenate([self._columns, columns])
        self._values = np.concatenate([self._values, values])
        self._limits = np.concatenate([self._limits, limits])
        self._row_scale = np.concatenate([self._row_scale, scale])
        self.rows += rows

    def drop_rows(self, dropped: NDArray[np.bool_]) -> None:
        """Drop the marked rows. The basis survives if they are all slack."""
        indices = np.flatnonzero(dropped).astype(np.int32)
        self._highs.deleteRows(len(indices), indices)
        kept = ~dropped
        entries = kept[self._owners]
        self._owners = (np.cumsum(kept) - 1)[self._owners[entries]]
        self._columns, self._values = self._columns[entries], self._values[entries]
        self._limits, self._row_scale = self._limits[kept], self._row_scale[kept]
        self.rows = [row for row, keep in zip(self.rows, kept.tolist(), strict=True) if keep]

    def slack(self, x: Floats) -> Floats:
        used = np.bincount(self._owners, self._values * x[self._columns], len(self.rows))
        return self._limits - used

    def solve(self, lower: Floats, upper: Floats) -> Solution:
        """Solve within a box inside the model's own. If it is empty the bound is minus infinity."""
        box = lower[self._free], upper[self._free]
        moved = np.flatnonzero((box[0] != self._box[0]) | (box[1] != self._box[1]))
        self._highs.changeColsBounds(
            len(moved), moved.astype(np.int32), box[0][moved], box[1][moved]
        )
        self._box = box

        x = np.append(lower, 0.0)
        if not len(self._free):
            ray = (self.slack(x) < -1e-9).astype(float)
        elif self._run() == highspy.HighsModelStatus.kInfeasible:
            ray = np.abs(self._highs.getDualRay()[2]) / self._row_scale
        else:
            solution = self._highs.getSolution()
            x[self._free] = np.clip(solution.col_value, *box)
            duals = np.maximum(-np.array(solution.row_dual), 0) / (self._scale * self._row_scale)
            return Solution(x, *self.prove(np.nan_to_num(duals), lower, upper))
        # A ray proves the box empty if it bounds the objective 0 below 0.
        if self.prove(ray, lower, upper, weight=0)[0] < 0:
            return Solution(x, -np.inf, ray, self.objective, -np.inf)
        return Solution(x, *self.prove(np.zeros(len(self.rows)), lower, upper))

    def prove(
        self, multipliers: Floats, lower: Floats, upper: Floats, weight: float = 1
    ) -> tuple[float, Floats, Floats, float]:
        """The bound that multipliers y give, then y, ``c - y A`` and ``y b``; c times `weight`."""
        products = self._values * multipliers[self._owners]
        gains = weight * self.objective - np.bincount(self._columns, products, len(lower))
        # Plain sums, because a BLAS dot product starts threads that cost more than they save.
        priced, best = multipliers * self._limits, np.where(gains > 0, upper, lower) * gains
        size = np.abs(products).sum() + np.abs(priced).sum() + np.abs(gains * upper).sum()
        constant = float(priced.sum() + _ROUND_OFF * size)
        bound = constant + float(best.sum())
        return bound, multipliers, gains, constant

    def basis(self) -> list[int]:
        """The basic columns after a solve, where the slack of row i follows all the columns."""
        basis, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        slacks = range(len(self.lower), len(self.lower) + len(self.rows))
        statuses = [*basis.col_status, *basis.row_status] if basis.valid else []
        pairs = zip([*self._free.tolist(), *slacks], statuses, strict=False)
        return [column for column, status in pairs if status == basic]

    def _run(self) -> highspy.HighsModelStatus:
        statuses = highspy.HighsModelStatus
        retried = False
        while True:
            self._clock.check()
            seconds = self._clock.remaining + 1e-3
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status in (statuses.kTimeLimit, statuses.kIterationLimit):
                continue
            if status in (statuses.kOptimal, statuses.kInfeasible) or retried:
                # Whatever duals a troubled solve leaves still give a valid bound.
                return status
            self._highs.clearSolver()
            retried = True
