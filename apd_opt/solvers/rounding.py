"""From LP points to allowed sets."""

import numpy as np

from apd_opt.backends.highs import Floats
from apd_opt.solvers import greedy, local_search
from apd_opt.solvers.search import Search
from apd_opt.solvers.selection import Selection


class Rounding:
    """Offers whole points as they are, and rounds fractional ones while that pays."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self.selection = Selection(search)
        self._seen = 0
        self._next = 0

    def consider(self, x: Floats, fractional: bool) -> None:
        """Use a point from the tree. Rounding grows rarer as the tree grows."""
        self._seen += 1
        if not fractional:
            self._search.offer(np.flatnonzero(self._items(x) > 0.5).tolist())
        elif self._seen >= self._next:
            self._next = self._seen + 1 + self._seen // 4
            self.round(x)

    def round(self, x: Floats, candidates: list[int] | None = None) -> None:
        """Keep the items at 1, fill up greedily from the fractional ones, then from `candidates`."""
        values, selection = self._items(x), self.selection
        selection.reset(np.flatnonzero(values > 1 - 1e-6).tolist())
        support = np.flatnonzero((values > 1e-6) & (values <= 1 - 1e-6)).tolist()
        if not selection.allowed:
            greedy.meet_demands(selection)
        greedy.fill(selection, support)
        if not selection.full:
            greedy.fill(selection, candidates)
        if self._search.offer(selection.items) is not None:
            local_search.improve(selection, support, moves=20)

    def _items(self, x: Floats) -> Floats:
        return x[self._search.problem.first_item : self._search.problem.size]
