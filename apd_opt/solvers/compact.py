"""`compact`: the compact model, solved by any solver that PuLP finds.

A solver works on a slightly relaxed model and within tolerances, so it only proposes sets and
bounds. Where its set breaks the budget, or is worth less than it claims, a row rules that set out
and the model is solved again. `cpsat` and `PulpModel` use the same loop.
"""

from collections.abc import Callable, Sequence
from contextlib import closing

from apd_opt._clock import Clock
from apd_opt.backends.background import Aim, Report, Reports
from apd_opt.models.base import BaseModel
from apd_opt.models.compact import compact_model
from apd_opt.models.conditioning import constant_of, rescaled
from apd_opt.models.naming import name_of
from apd_opt.models.problem import Problem
from apd_opt.models.rows import Model, Row
from apd_opt.network.nodeform import NodeForm
from apd_opt.solvers.presolve import fix_by_exchange, fix_impossible, propagate
from apd_opt.solvers.rounding import Rounding
from apd_opt.solvers.sampled import is_dense
from apd_opt.solvers.search import ROUNDING, Search

# Sets that tie within a solver's tolerances can be countless, so only this many are ruled out.
_MOST_TIES = 8


def run(search: Search) -> None:
    from apd_opt.backends import pulp
    from apd_opt.backends.dialects import find_solver

    solver = find_solver(search.settings.solver)

    def solve(model: BaseModel) -> Reports:
        names = [name_of(key) for key in model.keys]
        program = pulp.Program.of(rescaled(model), search.problem.size, names, search.clock)
        return pulp.solve(program, solver, aim_of(search, model), search.clock)

    solve_static(search, compact_model, solve)


def solve_static(
    search: Search,
    build: Callable[[Problem, NodeForm, dict[int, bool], Clock], BaseModel],
    solve: Callable[[BaseModel], Reports],
) -> None:
    """Presolve, find a first set, `build` a model, and `solve` for the model's free columns."""
    problem = search.problem
    fixed: dict[int, bool] = {}
    propagate(problem.rows, fixed)
    if search.settings.presolve:
        fix_by_exchange(search, fixed)
    # A dense network is about to be refused, so no time should go into it.
    if not is_dense(search):
        Rounding(search).warm_start()
    model = build(problem, search.form, fixed, search.clock)

    def attempt(cuts: Sequence[Row]) -> Reports:
        nonlocal model
        if fix_impossible(search, fixed):
            propagate(problem.rows, fixed)
            model = build(problem, search.form, fixed, search.clock)
            model.rows += cuts
        else:
            model.rows += cuts[-1:]
        constant, chosen = constant_of(model), {d for d, value in fixed.items() if value}
        with closing(solve(model)) as reports:
            for bound, ones in reports:
                yield Report(constant + bound, None if ones is None else ones | chosen)

    close_gap(search, attempt)


def aim_of(search: Search, model: Model) -> Aim:
    """What to ask of a solver that sees only the model's free columns."""
    worth = max(search.value - constant_of(model), 0.0)
    return Aim(worth, search.gap, int(search.settings.seed))


def close_gap(search: Search, attempt: Callable[[Sequence[Row]], Reports]) -> None:
    """Solve until the search is done. Each `attempt` is given the cuts, one more than the last."""
    problem = search.problem
    cuts: list[Row] = []
    ties = 0
    while not search.done:
        items = _follow(search, attempt(cuts), whole=not ties)
        if search.done:
            return
        search.clock.check()
        if items is not None and _overspends(problem, items):
            cuts.append(_cover(problem, items, len(cuts)))
        elif items is not None and problem.allows(items) and ties < _MOST_TIES:
            cuts.append(_something_else(problem, items, len(cuts)))
            ties += 1
        else:
            search.warnings.append(
                "the solver could not prove a smaller gap; widen --gap, or use method 'cuts'"
            )
            return


def _follow(search: Search, reports: Reports, whole: bool) -> frozenset[int] | None:
    """Pass on what a solver reports, and return its last set.

    While the model is `whole` it holds an optimal set, so a bound below a known value is an error
    of the solver's, and is ignored.
    """
    first, items = search.problem.first_item, None
    with closing(reports):
        for bound, ones in reports:
            if ones is not None:
                items = frozenset(decision - first for decision in ones if decision >= first)
                search.offer(items)
            if not (whole and bound < search.value * (1 - ROUNDING)):
                search.tighten(bound)
            if search.done:
                break
    return items


def _overspends(problem: Problem, items: frozenset[int]) -> bool:
    return problem.budget is not None and problem.cost(items) > problem.budget


def _cover(problem: Problem, items: frozenset[int], number: int) -> Row:
    """An extended cover inequality, which rules out a set that is over the budget."""
    prices, capacity = problem.prices, problem.capacity
    assert capacity is not None
    cover, spent = [], 0
    for item in sorted(items, key=lambda item: (-prices[item], item)):
        if spent <= capacity:
            cover.append(item)
            spent += prices[item]
    dearer = [item for item, price in enumerate(prices) if price >= prices[cover[0]]]
    members = sorted(problem.first_item + item for item in {*cover, *dearer})
    return Row(("over_budget", number), dict.fromkeys(members, 1), len(cover) - 1)


def _something_else(problem: Problem, items: frozenset[int], number: int) -> Row:
    """APD is monotone, so a set that beats `items` protects a taxon that they do not."""
    protected = problem.protected(items)
    others = [taxon for taxon in range(len(problem.taxa)) if taxon not in protected]
    return Row(("something_else", number), dict.fromkeys(others, -1), -1)
