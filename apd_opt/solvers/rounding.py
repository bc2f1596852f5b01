"""The heuristics of branch and cut: a first set, and sets from LP points."""

from collections.abc import Collection
from contextlib import suppress

import numpy as np

from apd_opt.backends.highs import Floats
from apd_opt.evaluators.frontiers import TooDear
from apd_opt.solvers import greedy, hurry, local_search, sampled
from apd_opt.solvers.search import Search
from apd_opt.solvers.selection import Selection

_WARM_START_MOVES = 5
_ROUNDING_MOVES = 20
# The most that one heuristic may spend on the circuit; LP points are the better guide.
_GATES = 30_000
_POOR_GAP = 0.01
_SAMPLES = 4000


class Rounding:
    """Offers whole points as they are, and rounds fractional ones while that pays."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._selection = Selection(search)
        self._seen = 0
        self._next = 0
        self._cut_short = False
        self._open: list[int] | None = None

    def narrow(self, fixed: Collection[int]) -> None:
        """Round among the items that are not `fixed`."""
        problem = self._search.problem
        self._open = [i for i in range(len(problem.items)) if problem.first_item + i not in fixed]

    def consider(self, x: Floats, fractional: bool) -> None:
        """Use a point from the tree. Rounding grows rarer as the tree grows."""
        self._seen += 1
        if not fractional:
            self._search.offer(np.flatnonzero(self._items(x) > 0.5).tolist())
        elif self._seen >= self._next:
            self._next = self._seen + 1 + self._seen // 4
            self.round(x)

    def warm_start(self) -> None:
        """Greedy and a few swaps, cut short where gains are dear."""
        search, selection = self._search, self._selection
        try:
            with search.within(_GATES):
                if search.items:
                    selection.reset(search.items)
                    greedy.fill(selection)
                    search.offer(selection.items)
                else:
                    greedy.construct(selection)
                if search.items is not None:
                    selection.reset(search.items)
                    local_search.improve(selection, moves=_WARM_START_MOVES)
        except TooDear:
            self._cut_short = True
            selection.reset(selection.items)
            hurry.top_up(selection)

    def make_amends(self) -> None:
        """If the warm start was cut short and the LP proves a poor guide, search on a sample."""
        search = self._search
        if self._cut_short and search.bound > search.value * (1 + _POOR_GAP):
            self._cut_short = False
            search.offer(sampled.choose(search, _SAMPLES) or ())

    def round(self, x: Floats) -> None:
        """Keep the items at 1, fill up greedily from the fractional ones, and swap among those."""
        search, selection, values = self._search, self._selection, self._items(x)
        order = np.argsort(-values, kind="stable")[: (values > 1e-6).sum()]
        whole = order[values[order] > 1 - 1e-6].tolist()
        support = order[len(whole) :].tolist()
        selection.place(whole)
        hurry.top_up(selection, support)
        with suppress(TooDear), search.within(_GATES):
            selection.reset(whole)
            greedy.meet_demands(selection)
            greedy.fill(selection, support)
            if not selection.full:
                greedy.fill(selection, self._open)
            if search.offer(selection.items) is not None:
                local_search.improve(selection, support, _ROUNDING_MOVES)

    def _items(self, x: Floats) -> Floats:
        return x[self._search.problem.first_item : self._search.problem.size]
