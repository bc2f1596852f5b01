"""`local-search`: from the greedy set, swap items while that helps.

A move takes one member out and refills greedily from the rest, so under a limit k it finds the
member's best swap, and under a budget it may trade one item for several. The seed sets the order.
"""

from collections.abc import Collection

from apd_opt.solvers import greedy
from apd_opt.solvers.bounds import submodular_bound
from apd_opt.solvers.search import ROUNDING, Search
from apd_opt.solvers.selection import Selection


def run(search: Search) -> None:
    selection = Selection(search)
    greedy.construct(selection)
    if search.items is not None:
        selection.reset(search.items)
        improve(selection)
        search.tighten(submodular_bound(selection))


def improve(
    selection: Selection, candidates: Collection[int] | None = None, moves: int | None = None
) -> None:
    """Swap until nothing helps or `moves` have been tried; only among `candidates`, if given."""
    search = selection.search
    tried, improved = 0, True
    while improved:
        improved = False
        members = sorted(selection.items if candidates is None else selection.items & {*candidates})
        search.random.shuffle(members)
        for member in members:
            if search.done or tried == moves:
                return
            search.clock.check()
            tried += 1
            improved |= _replace(selection, member, candidates)


def _replace(selection: Selection, member: int, candidates: Collection[int] | None) -> bool:
    search = selection.search
    before = set(selection.items)
    loss = selection.remove(member)
    gain = greedy.fill(selection, candidates, without=member)
    if selection.allowed and gain - loss > ROUNDING * search.value:
        search.offer(selection.items)
        return True
    for item in selection.items - before:
        selection.remove(item)
    selection.add(member)
    return False
