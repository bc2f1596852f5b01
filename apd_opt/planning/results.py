"""From a finished search to the `Result` that users see."""

import math
from dataclasses import replace

from apd_opt.evaluators.sampling import Estimate
from apd_opt.models.problem import Problem
from apd_opt.network.numbers import to_sympy
from apd_opt.planning.maximise import exact_value
from apd_opt.solvers.result import Result, relative_gap
from apd_opt.solvers.search import Search


def result_of(search: Search, exact: bool = False) -> Result:
    """The result of a search that has a set; `exact` adds its value as a fraction."""
    problem, items, value = search.problem, search.items, search.value
    assert items is not None
    gap = relative_gap(value, search.bound)
    proved = search.bound == value or 0 < gap <= search.gap
    stopped = [] if proved or not search.clock.stopped else [search.clock.stopped]
    result = Result(
        status="optimal" if proved else "feasible",
        taxa=tuple(problem.taxa[taxon] for taxon in sorted(problem.protected(items))),
        value=float(value),
        bound=float(search.bound),
        gap=gap,
        method=search.method,
        seconds=search.clock.elapsed,
        sites=None if problem.sites is None else tuple(problem.sites[i] for i in sorted(items)),
        cost=None if problem.costs is None else float(problem.cost(items)),
        warnings=(*warnings_of(problem), *search.warnings, *stopped),
    )
    if isinstance(value, Estimate):
        error, interval = value.standard_error, value.confidence_interval
        result = replace(
            result, status="estimated", standard_error=error, confidence_interval=interval
        )
        if exact:
            result = replace(result, warnings=(*result.warnings, "an estimate has no exact value"))
    elif exact:
        fraction = value if search.rational else exact_value(problem, items)
        result = replace(result, exact=to_sympy(fraction))
    return result


def infeasible(problem: Problem, conflict: tuple[str, ...], method: str, seconds: float) -> Result:
    return Result(
        status="infeasible",
        taxa=(),
        value=math.nan,
        bound=math.nan,
        gap=math.nan,
        method=method,
        seconds=seconds,
        conflict=conflict,
        warnings=warnings_of(problem),
    )


def warnings_of(problem: Problem) -> tuple[str, ...]:
    """What was assumed about the networks and the problem, each thing once."""
    read = (warning for network in problem.networks for warning in network.warnings)
    return tuple(dict.fromkeys((*read, *problem.warnings)))
