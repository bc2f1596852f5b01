"""Branch and cut over a relaxation: best bound first, with dives and reliability branching."""

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from apd_opt.backends.highs import Floats, Solution
from apd_opt.solvers.relaxation import INTEGRALITY, Relaxation
from apd_opt.solvers.rounding import Rounding

State = NDArray[np.int8]
"""For each column that can be branched on: 0, 1 or `_FREE`."""
_FREE = -1
Node = tuple[float, State]
"""A part of the search, and a bound on it."""

# A node stops cutting once a round closes less than this share of its distance to the cutoff.
_STALL = 0.3
# Columns are tried in order of expected fall, up to the first that has been tried often enough.
_PROBES = 6
_RELIABLE = 2
# With this many nodes waiting, new ones are searched depth first, which bounds memory.
_MOST_WAITING = 200_000


class Tree:
    """The search of one relaxation's box.

    Attributes
    ----------
    discarded
        The highest bound of any part that was cut off.
    """

    def __init__(self, relaxation: Relaxation, rounding: Rounding, bound: float) -> None:
        self._relaxation, self._rounding = relaxation, rounding
        self._search, model = relaxation.search, relaxation.model
        problem = self._search.problem
        # Every t is 0 or 1 in a real choice, and one high up splits the choices more evenly.
        whole = [*range(problem.size), *model.sources]
        self._columns = np.array([c for c in whole if c not in model.fixed], dtype=np.intp)
        self._is_item = (self._columns >= problem.first_item) & (self._columns < problem.size)
        position = {column: index for index, column in enumerate(self._columns.tolist())}
        self._sources = {
            position[column]: [position[source] for source in sources if source in position]
            for column, sources in model.sources.items()
            if column in position
        }
        # For each direction and column: the fall in the bound per unit, summed, and how often.
        self._falls = np.zeros((2, len(self._columns)))
        self._trials = np.zeros((2, len(self._columns)))

        self._order = itertools.count()
        self._waiting: list[tuple[float, int, State]] = []
        self._stack: list[Node] = [(bound, np.full(len(position), _FREE, np.int8))]
        self.discarded = -math.inf

    def explore(self) -> Iterator[float]:
        """Process nodes one at a time, yielding after each a bound on the whole box."""
        while self._stack or self._waiting:
            if self._stack:
                bound, state = self._stack.pop()
            else:
                negated, _, state = heapq.heappop(self._waiting)
                bound = -negated
            if bound <= self._search.cutoff:
                self.discarded = max(self.discarded, bound)
                continue
            self._queue(self._process(bound, state))
            open_bounds = [bound for bound, _ in self._stack] + [
                -b for b, _, _ in self._waiting[:1]
            ]
            yield max([self.discarded, *open_bounds])
        yield self.discarded

    def _queue(self, children: list[Node]) -> None:
        """Dive into the best child while it stays well above the cutoff; the rest wait."""
        children.sort(key=lambda child: child[0])
        top = -self._waiting[0][0] if self._waiting else -math.inf
        for rank, (bound, state) in enumerate(children, 1):
            promising = rank == len(children) and 2 * bound >= top + self._search.cutoff
            if promising or len(self._waiting) >= _MOST_WAITING:
                self._stack.append((bound, state))
            else:
                heapq.heappush(self._waiting, (-bound, next(self._order), state))

    def _process(self, bound: float, state: State) -> list[Node]:
        """Bound a node, and return its children."""
        search = self._search
        search.clock.check()
        lower, upper = self._box(state)
        if not (self._is_item & (state == _FREE)).any():
            problem = search.problem
            search.offer(np.flatnonzero(lower[problem.first_item : problem.size]).tolist())
            return []
        solution = self._relaxation.solve(lower, upper, _STALL, thorough=False)
        bound = min(bound, solution.bound)
        if bound > search.cutoff:
            self._rounding.consider(solution.x, self._relaxation.is_fractional(solution.x))
        if bound <= search.cutoff:
            self.discarded = max(self.discarded, bound)
            return []
        self._fix_by_reduced_cost(state, solution)
        return self._branch(bound, state, solution)

    def _box(self, state: State) -> tuple[Floats, Floats]:
        lower, upper = self._relaxation.lp.lower.copy(), self._relaxation.lp.upper.copy()
        lower[self._columns[state == 1]] = 1
        upper[self._columns[state == 0]] = 0
        return lower, upper

    def _fix_by_reduced_cost(self, state: State, solution: Solution) -> None:
        gains = solution.gains[self._columns]
        flipped = solution.bound - np.abs(gains)
        settled = (state == _FREE) & (flipped <= self._search.cutoff)
        state[settled] = gains[settled] > 0
        self.discarded = max(self.discarded, flipped[settled].max(initial=-math.inf))

    def _branch(self, bound: float, state: State, solution: Solution) -> list[Node]:
        x = solution.x[self._columns]
        distance = np.stack([x, 1 - x])
        fractional = np.flatnonzero((state == _FREE) & (distance.min(axis=0) > INTEGRALITY))
        if not len(fractional):
            return self._split(bound, state, x)

        # No fall counts for more than it takes to reach the cutoff, or for nothing at all.
        most = bound - max(self._search.cutoff, 0)
        least = 1e-6 * most
        average = self._falls.sum() / self._trials.sum() if self._trials.any() else 1.0
        rates = np.where(self._trials > 0, self._falls / np.maximum(self._trials, 1), average)
        expected = np.maximum(rates * distance, least).prod(axis=0)[fractional]

        best: tuple[float, list[Node]] = -1.0, []
        for index in fractional[np.argsort(-expected, kind="stable")[:_PROBES]].tolist():
            probes = [self._probe(state, index, value) for value in (0, 1)]
            falls = np.clip([solution.bound - below for below, _ in probes], least, most)
            self._falls[:, index] += falls / distance[:, index]
            self._trials[:, index] += 1
            if falls.prod() > best[0]:
                best = falls.prod(), [(min(bound, below), child) for below, child in probes]
            if falls.max() >= most or self._trials[0, index] > _RELIABLE:
                break
        return best[1]

    def _split(self, bound: float, state: State, x: Floats) -> list[Node]:
        """At a whole point: rounding keeps the bound up, or a demand fails within tolerance."""
        free = np.flatnonzero(self._is_item & (state == _FREE))
        if not len(free):
            return [(bound, state)]
        children = [state.copy(), state.copy()]
        for value, child in enumerate(children):
            child[free[np.argmax(x[free])]] = value
        return [(bound, child) for child in children]

    def _probe(self, state: State, index: int, value: int) -> Node:
        """Fix a column, and with a 0 all that lie below it; then bound that without new cuts."""
        child, stack = state.copy(), [index]
        while stack:
            index = stack.pop()
            if child[index] == 1:
                return -math.inf, child
            child[index] = value
            if not value:
                stack += self._sources.get(index, ())
        return self._relaxation.lp.solve(*self._box(child)).bound, child
