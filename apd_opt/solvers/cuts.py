"""`cuts`: branch and cut on the base model, with HiGHS solving the LPs.

Local search gives a first set, and presolve shrinks the model. Cuts then tighten the LP, whose
penalties fix most of what is left; the model is rebuilt smaller for as long as that goes on, and
only the remainder is branched on. Every bound comes from LP multipliers, checked outside HiGHS.
"""

import itertools
import math
from dataclasses import dataclass, field

from apd_opt.models.base import BaseModel, base_model
from apd_opt.models.cuts import Cut
from apd_opt.solvers import handover
from apd_opt.solvers.branching import Tree
from apd_opt.solvers.penalties import Penalties, penalties
from apd_opt.solvers.presolve import fix_by_exchange, fix_impossible, propagate
from apd_opt.solvers.relaxation import Relaxation
from apd_opt.solvers.rounding import Rounding
from apd_opt.solvers.search import Search

_ROOT_STALL = 0.05
# The model is rebuilt when this share of its free columns can be fixed, in a young enough tree.
_RESTART_SHARE = 0.25
_RESTART_NODES = 300


@dataclass
class _Remainder:
    """The part of the problem that is still open, and the highest bound of the rest."""

    fixed: dict[int, bool] = field(default_factory=dict)
    sure: set[int] = field(default_factory=set)
    discarded: float = -math.inf


def run(search: Search, pool: list[Cut] | None = None) -> None:
    """Solve. `pool` gives cuts to start from, and ends up with those that were last in use."""
    pool = [] if pool is None else pool
    presolve = search.settings.presolve
    rounding = Rounding(search)
    rounding.warm_start()

    remainder = _Remainder()
    rows = search.problem.rows
    if presolve and not search.done and propagate(rows, remainder.fixed):
        fix_by_exchange(search, remainder.fixed)
    while not search.done:
        if not propagate(rows, remainder.fixed):
            search.tighten(remainder.discarded)
            return
        model = base_model(search.problem, search.form, remainder.fixed, remainder.sure)
        rounding.narrow(remainder.fixed)
        relaxation = Relaxation(search, model, pool)
        try:
            if not _attempt(relaxation, rounding, remainder, presolve):
                return
        finally:
            pool[:] = relaxation.cuts


def _attempt(
    relaxation: Relaxation, rounding: Rounding, remainder: _Remainder, restarts: bool
) -> bool:
    """Search the model to the end, or stop to have it rebuilt smaller, and then return True."""
    search, model, lp = relaxation.search, relaxation.model, relaxation.lp
    for thorough in (False, True):
        for root in relaxation.rounds(lp.lower, lp.upper, _ROOT_STALL, thorough):
            search.tighten(max(root.bound, remainder.discarded))
        if not search.done:
            rounding.round(root.x)
        if search.done:
            return False
    if fix_impossible(search, remainder.fixed):
        return True
    rounding.make_amends()

    costs = penalties(model, lp, root)
    tree = Tree(relaxation, rounding, root.bound)
    nodes, cutoff = enumerate(tree.explore(), 1), -math.inf
    for count, bound in itertools.chain([(0, root.bound)], nodes):
        search.tighten(max(bound, remainder.discarded))
        if not search.done and handover.is_due(search, count):
            handover.attempt(search, model, remainder.fixed, remainder.discarded)
        if search.done:
            break
        if restarts and count < _RESTART_NODES and search.cutoff > cutoff:
            cutoff = search.cutoff
            if _shrink(remainder, model, costs, cutoff):
                return True
    return False


def _shrink(remainder: _Remainder, model: BaseModel, costs: Penalties, cutoff: float) -> bool:
    """Fix the columns that cannot flip and beat `cutoff`, if there are enough of them."""
    free = [c for c, key in enumerate(model.keys) if key[0] != "u" and c not in model.fixed]
    flipped = {column: costs.bound - max(costs.on[column], costs.off[column]) for column in free}
    settled = [column for column in free if flipped[column] <= cutoff]
    if len(settled) <= _RESTART_SHARE * len(free):
        return False
    before = len(remainder.fixed) + len(remainder.sure)
    for column in settled:
        remainder.discarded = max(remainder.discarded, flipped[column])
        value = costs.off[column] > costs.on[column]
        if column not in model.sources:
            remainder.fixed[column] = value
        elif value:
            remainder.sure.add(model.keys[column][1])
    return len(remainder.fixed) + len(remainder.sure) > before
