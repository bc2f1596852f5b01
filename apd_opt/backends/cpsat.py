"""OR-Tools CP-SAT, on all cores and yet repeatable."""

import math
import os
from collections import deque
from collections.abc import Callable

from ortools.sat.python import cp_model

from apd_opt._clock import Clock, OutOfTime
from apd_opt.backends.background import Aim, Post, Report, Reports, in_background
from apd_opt.errors import LimitError
from apd_opt.models.integers import IntegerModel

# The searches that use the whole LP, which is what bounds these models.
_PROVERS = ("max_lp", "pseudo_costs", "reduced_costs", "quick_restart_max_lp")


class _Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, found: Callable[["_Listener"], None]) -> None:
        super().__init__()
        self._found = found

    def on_solution_callback(self) -> None:
        self._found(self)


def solve(model: IntegerModel, decisions: int, aim: Aim, clock: Clock) -> Reports:
    """Report each better bound, and at the end the solution, by its first `decisions` columns.

    Workers race to announce solutions of equal value, and only the final one is settled without a
    race. So an announced one is reported only if the run is stopped.
    """
    program = cp_model.CpModel()
    x = {column: program.new_int_var(0, most, "") for column, most in model.ranges.items()}
    watched = [column for column in x if column < decisions]

    def total(terms: dict[int, int]) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum([x[column] for column in terms], [*terms.values()])

    for row in model.rows:
        clock.check()
        program.add(total(row.terms) <= row.upper)
    program.add(total(model.objective) >= math.floor(aim.worth / model.unit))
    program.maximize(total(model.objective))
    solver = _solver(aim)

    announced: deque[Report] = deque(maxlen=1)

    def solution(source: _Listener | cp_model.CpSolver) -> Report:
        return Report(ones=frozenset(column for column in watched if source.value(x[column])))

    def work(post: Post) -> None:
        def bounded(steps: float) -> None:
            post(Report(steps * model.unit))

        solver.best_bound_callback = bounded
        status = solver.solve(program, _Listener(lambda found: announced.append(solution(found))))
        if status == cp_model.MODEL_INVALID:
            raise LimitError(f"CP-SAT refused the model ({program.validate()}); use method 'auto'")
        if status == cp_model.INFEASIBLE:
            post(Report(aim.worth))
        elif status != cp_model.UNKNOWN:
            post(solution(solver))
            bounded(solver.best_objective_bound)

    try:
        yield from in_background(work, lambda _: solver.stop_search(), clock)
    except (OutOfTime, KeyboardInterrupt):
        yield from announced.copy()
        raise


def _solver(aim: Aim) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.relative_gap_limit = aim.gap / 2
    parameters.absolute_gap_limit = 0
    parameters.random_seed = aim.seed % 2**31
    parameters.catch_sigint_signal = False
    # On these models its presolve takes longer than the search that it saves.
    parameters.cp_model_presolve = False
    parameters.linearization_level = 2
    parameters.add_lp_constraints_lazily = False
    parameters.root_lp_iterations = 100_000

    # Workers share what they find only between batches of counted work, so no race decides a tie.
    workers = max(2, _cores())
    parameters.interleave_search = True
    parameters.num_workers = parameters.interleave_batch_size = workers
    parameters.subsolvers.extend(_PROVERS[:workers])
    parameters.use_feasibility_jump = parameters.use_feasibility_pump = False
    parameters.use_lns = parameters.use_rins_lns = workers > len(_PROVERS)
    return solver


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
