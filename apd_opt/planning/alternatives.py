"""The next best sets: solve again, ruling out each answer in turn."""

from collections.abc import Iterator

from apd_opt.models.problem import Demand
from apd_opt.models.rows import Row
from apd_opt.planning.maximise import Maximiser, NoSetYet
from apd_opt.solvers.search import Search


def next_best(maximiser: Maximiser, search: Search, count: int, differ: int) -> Iterator[Search]:
    """Up to `count` searches, each for the best set that lacks `differ` items of every earlier one.

    Asking for members to be left out, rather than for any change, keeps a set with an idle item
    added from counting as new.
    """
    for rank in range(1, count + 1):
        problem, items = search.problem, search.items
        if items is None or len(items) < differ:
            return
        if maximiser.clock.expired():
            return
        members = dict.fromkeys((problem.first_item + item for item in sorted(items)), 1)
        row = Row(("differ", rank), members, len(items) - differ)
        demand = Demand(f"lacking {differ} of set {rank}", (row,))
        try:
            search = maximiser.maximise(problem.replace(extra=(*problem.extra, demand)))
        except NoSetYet:
            return
        if not search.infeasible:
            yield search
