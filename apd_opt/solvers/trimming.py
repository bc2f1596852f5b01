"""Among sets of equal value, the one that a user expects."""

from functools import cache

from apd_opt.evaluators.circuit import Circuit
from apd_opt.network.numbers import exact
from apd_opt.solvers.search import ROUNDING, Search
from apd_opt.solvers.selection import Selection


def tidy(search: Search) -> None:
    """Under a plain limit k give k taxa; otherwise buy nothing that adds nothing."""
    if search.items is not None:
        (_pad if search.problem.is_plain else _drop_idle)(search, search.items)


def _drop_idle(search: Search, items: frozenset[int]) -> None:
    """Drop the items that add nothing and that no demand needs, dearest first."""
    problem = search.problem
    selection = Selection(search)
    selection.reset(items)

    @cache
    def rational() -> Circuit:
        return Circuit(problem.form(exact), search.clock)

    def adds_nothing(item: int) -> bool:
        # Floats cannot tell a loss of 0 from one that is lost in rounding.
        if not isinstance(search.oracle, Circuit):
            return True
        rational().select(problem.protected(selection.items))
        gained = [taxon for taxon in problem.holds(item) if taxon not in rational().taxa]
        return bool(rational().gain(gained) == 0)

    for item in sorted(items, key=lambda item: (problem.prices[item], item), reverse=True):
        search.clock.check()
        if selection.fits(item):
            loss = selection.remove(item)
            if loss > ROUNDING * search.value or not adds_nothing(item):
                selection.add(item)
    search.restate(selection.items)


def _pad(search: Search, items: frozenset[int]) -> None:
    problem = search.problem
    if problem.k is None or search.goal is not None or len(items) >= problem.k:
        return
    taken = {*items, *problem.excluded}
    spare = [taxon for taxon in range(len(problem.taxa)) if taxon not in taken]
    search.restate([*items, *spare[: problem.k - len(items)]])
