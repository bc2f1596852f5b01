"""`greedy`: add the item that gains most for its size, until none fits.

APD is submodular, so a gain can only shrink, and an old one is an upper bound. Only the item on top
of the heap is evaluated again (Minoux's lazy greedy).
"""

import heapq
import math
from collections.abc import Iterable

from apd_opt._clock import OutOfTime
from apd_opt.network.numbers import Number
from apd_opt.solvers.bounds import submodular_bound
from apd_opt.solvers.search import Search
from apd_opt.solvers.selection import Selection
from apd_opt.solvers.settings import DEFAULT_GAP


def run(search: Search) -> None:
    construct(Selection(search))


def construct(selection: Selection) -> None:
    """Build a greedy set from nothing, offer it, and bound the optimum along the way."""
    search, problem = selection.search, selection.problem
    selection.reset(())
    search.tighten(submodular_bound(selection))
    meet_demands(selection)
    start = set(selection.items)
    try:
        fill(selection, to_goal=True)
    except OutOfTime:
        if selection.allowed:
            search.fallback = frozenset(selection.items)
        raise
    search.offer(selection.items)
    search.tighten(submodular_bound(selection))
    if search.done:
        return

    if problem.is_plain and search.goal is None and problem.k and search.items is not None:
        # Nemhauser, Wolsey and Fisher: each step closes 1/k of the distance to the optimum.
        search.tighten(search.value / (1 - (1 - 1 / problem.k) ** problem.k))
    if problem.budget is not None:
        _start_from_largest(selection, start)


def _start_from_largest(selection: Selection, start: set[int]) -> None:
    """Gain for cost is arbitrarily bad where a crumb blocks one large item, so try that first."""
    selection.reset(start)
    gains = selection.gain_bounds()
    for item in sorted(range(len(gains)), key=gains.__getitem__, reverse=True):
        if item not in start and selection.fits(item):
            if item not in (selection.search.items or ()):
                selection.add(item)
                fill(selection)
                selection.search.offer(selection.items)
            return


def meet_demands(selection: Selection) -> None:
    """Add what locks and group minimums call for, cheapest first."""
    problem = selection.problem
    for decision in problem.required:
        if decision >= problem.first_item and decision - problem.first_item not in selection.items:
            selection.add(decision - problem.first_item)
    if selection.allowed:
        return

    def rank(item: int, gain: Number) -> tuple[float, Number, int]:
        return -selection.relief(item) / selection.sizes[item], -gain, item

    # Relief only shrinks, as gains do, so this is lazy too.
    gains = enumerate(selection.gain_bounds())
    heap = sorted(rank(item, gain) for item, gain in gains if item not in selection.items)
    while heap and not selection.allowed:
        selection.search.clock.check()
        item = heapq.heappop(heap)[2]
        if selection.relief(item) and selection.fits(item):
            entry = rank(item, selection.gain(item))
            if heap and entry > heap[0]:
                heapq.heappush(heap, entry)
            else:
                selection.add(item)
    if not selection.allowed and selection.search.fallback is not None:
        selection.reset(selection.search.fallback)


def fill(
    selection: Selection,
    candidates: Iterable[int] | None = None,
    without: int | None = None,
    to_goal: bool = False,
) -> Number:
    """Add items, or only `candidates`, greedily while they fit and gain. Returns the total gain.

    With `to_goal` it stops once the gain alone meets the search's goal, so that the set is cheap.
    """
    if candidates is None:
        heap = _ranked(selection)
        # On deep networks one pass over everything beats many walks towards the root.
        patience = 50 + len(heap) // 100
    else:
        heap = [(-math.inf, item) for item in sorted(set(candidates) - selection.items)]
        patience = -1
    total, misses = selection.search.form.zero, 0
    while heap and not selection.full:
        _, item = heapq.heappop(heap)
        if item == without or not selection.fits(item):
            continue
        selection.search.clock.check()
        gain = selection.gain(item)
        if gain <= 0:
            continue
        entry = -gain / selection.sizes[item], item
        if not heap or entry <= heap[0]:
            total += selection.add(item)
            if to_goal and selection.search.reaches_goal(total * (1 - DEFAULT_GAP)):
                break
            misses = 0
            continue
        heapq.heappush(heap, entry)
        misses += 1
        if misses == patience:
            fresh = {item: key for key, item in _ranked(selection)}
            heap = sorted((max(key, fresh[item]), item) for key, item in heap if item in fresh)
    return total


def _ranked(selection: Selection) -> list[tuple[float, int]]:
    gains, sizes = selection.gain_bounds(), selection.sizes
    return sorted(
        (-gain / sizes[item], item)
        for item, gain in enumerate(gains)
        if gain > 0 and item not in selection.items
    )
