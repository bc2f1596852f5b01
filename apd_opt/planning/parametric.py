"""One LP for a whole curve, so that each point starts from the last one's basis and cuts.

The row of the limit that varies becomes ``used + S x <= S``, for a new column x that is pinned at
1 - limit / S. The next limit only moves that pin, which is exact because S is a power of two.
"""

from apd_opt.models.base import base_model
from apd_opt.models.problem import Problem
from apd_opt.models.rows import Row
from apd_opt.planning.maximise import Maximiser
from apd_opt.planning.ranges import Axis
from apd_opt.solvers.relaxation import Relaxation
from apd_opt.solvers.rounding import Rounding
from apd_opt.solvers.search import Search
from apd_opt.solvers.trimming import tidy

_STALL = 0.01


class ParametricLp:
    """Settles the points at which cuts and rounding suffice, which is most of them."""

    def __init__(self, maximiser: Maximiser, axis: Axis) -> None:
        self._maximiser = maximiser
        self._key = ("limit" if axis.name == "k" else "budget", 0)
        self._first = first = Search(axis.at(axis.whole), maximiser.settings, maximiser.clock)
        model = base_model(first.problem, first.form)
        self._column = model.add_column(("unspent", 0))
        row = self._row(first.problem)
        self._scale = 1 << row.upper.bit_length()
        terms = {**row.terms, self._column: self._scale}
        model.rows[model.rows.index(row)] = Row(row.key, terms, self._scale)
        self._relaxation = Relaxation(first, model, maximiser.pool)

    @property
    def is_exact(self) -> bool:
        """Whether floats can hold every pin."""
        return bool(self._scale <= 2**53)

    def attempt(self, problem: Problem, start: frozenset[int]) -> Search:
        """A search that has `start` or better, and is `done` unless it needs branching."""
        relaxation, lp = self._relaxation, self._relaxation.lp
        search = relaxation.search = Search(problem, self._first.settings, self._first.clock)
        search.method, search.oracle = "cuts", self._first.oracle
        search.offer(start)
        pin = 1 - self._row(problem).upper / self._scale
        lp.lower[self._column] = lp.upper[self._column] = pin
        root = relaxation.solve(lp.lower, lp.upper, _STALL, thorough=True)
        search.tighten(root.bound)
        if not search.done:
            Rounding(search).round(root.x)
        if search.done:
            tidy(search)
        self._maximiser.pool[:] = relaxation.cuts
        return search

    def _row(self, problem: Problem) -> Row:
        return next(row for each in problem.demands for row in each.rows if row.key == self._key)
