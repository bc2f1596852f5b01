"""The base model's LP, with the cuts that it has needed so far."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from apd_opt.backends.highs import Floats, LinearProgram, Solution
from apd_opt.evaluators.circuit import MAX_GATES
from apd_opt.evaluators.frontiers import Allowance
from apd_opt.models.base import BaseModel
from apd_opt.models.cuts import Cut
from apd_opt.solvers.search import Search
from apd_opt.solvers.separation import Separator

INTEGRALITY = 1e-7
# A cut that has been slack in this many solves leaves the LP.
_RETIREMENT = 10


class Relaxation:
    """Bounds any box within a model. The LP's rows are the model's, then one for each of `cuts`."""

    def __init__(
        self, search: Search, model: BaseModel, cuts: Iterable[Cut] = (), exact: bool = True
    ) -> None:
        self.search, self.model = search, model
        magnitude = search.value if search.value > 0 else search.bound
        self.lp = LinearProgram(model, float(magnitude), search.clock)
        self._separator = Separator(search.form, model, Allowance(MAX_GATES, search.clock), exact)
        # All the violations that go uncut must add up to well under the gap.
        self._tolerance = float(magnitude) * min(search.gap, 1e-6) / (10 * len(model.u) + 10)
        self._binary = np.flatnonzero(model.binary)
        self.cuts: list[Cut] = []
        self._idle = np.zeros(0, dtype=int)
        self._add([cut for cut in cuts if cut.node in model.u])

    def solve(self, lower: Floats, upper: Floats, stall: float, thorough: bool) -> Solution:
        """The last of the `rounds`."""
        return deque(self.rounds(lower, upper, stall, thorough), maxlen=1)[0]

    def rounds(
        self, lower: Floats, upper: Floats, stall: float, thorough: bool
    ) -> Iterator[Solution]:
        """Solve and cut in turn, until the bound is low enough or no cut is violated.

        At a fractional point, also stop once a round closes less than the share `stall` of the
        distance to the search's cutoff. The last solution's multipliers match the LP's rows.
        """
        previous = np.inf
        while True:
            self._retire()
            solution = self.lp.solve(lower, upper)
            yield solution
            distance = solution.bound - max(self.search.cutoff, 0)
            if solution.bound <= self.search.cutoff:
                return
            slack = self.lp.slack(solution.x)[len(self.model.rows) :]
            self._idle = np.where(slack > 1e-7, self._idle + 1, 0)
            progress, previous = previous - solution.bound, solution.bound
            if self.is_fractional(solution.x) and progress <= stall * distance:
                return
            cuts = self._separator.cuts(solution.x, self._tolerance, thorough)
            # A cut that is already there is one that the LP cannot resolve.
            known = (
                {(cut.node, cut.constant, cut.origin) for cut in self.cuts} if progress <= 0 else ()
            )
            cuts = [cut for cut in cuts if (cut.node, cut.constant, cut.origin) not in known]
            if not cuts:
                return
            if progress <= 0:
                self._idle[:] = 0
            self._add(cuts)

    def is_fractional(self, x: Floats) -> bool:
        values = x[self._binary]
        return bool((np.minimum(values, 1 - values) > INTEGRALITY).any())

    def _add(self, cuts: list[Cut]) -> None:
        self.lp.add_rows([cut.row(self.model) for cut in cuts])
        self.cuts += cuts
        self._idle = np.append(self._idle, np.zeros(len(cuts), dtype=int))

    def _retire(self) -> None:
        retired = self._idle >= _RETIREMENT
        if retired.sum() > 10 + len(retired) // 5:
            self.lp.drop_rows(np.append(np.zeros(len(self.model.rows), dtype=bool), retired))
            self.cuts = [cut for cut, gone in zip(self.cuts, retired, strict=True) if not gone]
            self._idle = self._idle[~retired]
