"""Where `auto` leaves branch and cut for `compact`.

Two kinds of problem defeat the cuts but not a MILP solver on a small static model. One is a budget
whose costs follow the lengths, a hard knapsack that needs cover and Gomory cuts. The other is a
deep, narrow blob, whose lineages are so correlated that Harris's inequality says little.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from apd_opt.errors import LimitError
from apd_opt.evaluators.frontiers import TooDear
from apd_opt.models.base import BaseModel
from apd_opt.solvers.search import Search

_KNAPSACK_NODES = 500
_CORRELATED_NODES = 1
# Harris's inequality overstates gains by a few percent on most networks, and severalfold on these.
_CORRELATED = 2
_MOST_GATES = 8_000
_TRIAL_TAXA = 12


def is_due(search: Search, nodes: int) -> bool:
    """Whether a tree that has just reached so many nodes shows one of the two signs."""
    if search.settings.method != "auto" or search.items is None:
        return False
    if nodes == _CORRELATED_NODES:
        return _is_correlated(search, search.problem.protected(search.items))
    return nodes == _KNAPSACK_NODES and search.problem.budget is not None


def _is_correlated(search: Search, taxa: set[int]) -> bool:
    others = [taxon for taxon in range(len(search.problem.taxa)) if taxon not in taxa]
    trial = others[:: 1 + len(others) // _TRIAL_TAXA]
    with suppress(TooDear), search.within(_TRIAL_TAXA * _MOST_GATES // 2):
        search.oracle.select(taxa)
        bounds = search.oracle.gain_bounds()
        gains = sum(search.oracle.gain([taxon]) for taxon in trial)
        return bool(sum(bounds[taxon] for taxon in trial) > _CORRELATED * gains)
    return False


def attempt(search: Search, model: BaseModel, fixed: Mapping[int, bool], floor: float) -> None:
    """Run `compact` with `fixed` locked, if its model is small. `floor` bounds all other sets."""
    from apd_opt.models.gates import unfold
    from apd_opt.solvers import compact

    problem, first = search.problem, search.problem.first_item
    locks = {
        value: tuple(sorted({*given, *(d for d in fixed if d >= first and fixed[d] == value)}))
        for value, given in ((True, problem.required), (False, problem.excluded))
    }
    rest = problem.replace(required=locks[True], excluded=locks[False])
    inner = Search(rest, replace(search.settings, progress=None), search.clock, goal=search.goal)
    try:
        with suppress(LimitError):
            if len(unfold(model, search.form, search.clock).gates) <= _MOST_GATES:
                inner.offer(search.items or ())
                compact.run(inner)
    finally:
        if inner.items is not None:
            search.record(inner.items, inner.value)
        search.tighten(max(inner.bare_bound, floor))
    if search.done:
        search.method = "compact"
