"""`cpsat`: OR-Tools CP-SAT on the coverage model, refined at each set that it proposes."""

from collections.abc import Iterable
from contextlib import closing
from typing import Literal

from apd_opt.backends.background import Reports
from apd_opt.evaluators.circuit import Circuit
from apd_opt.models.base import BaseModel
from apd_opt.models.compact import compact_model
from apd_opt.models.conditioning import rescaled
from apd_opt.models.coverage import CoverageModel, coverage_model
from apd_opt.models.integers import on_integers
from apd_opt.solvers.compact import aim_of, solve_static
from apd_opt.solvers.search import Search


def run(search: Search, formulation: Literal["coverage", "compact"] = "coverage") -> None:
    """Solve. The compact model is slower here, and is kept for benchmarks to compare."""
    build = coverage_model if formulation == "coverage" else compact_model
    solve_static(search, build, lambda model: _solve(search, model))


def _solve(search: Search, model: BaseModel) -> Reports:
    """Solve again for as long as the last set shows the model to be too generous."""
    from apd_opt.backends import cpsat

    problem = search.problem
    chosen = {decision for decision, value in model.fixed.items() if value}
    _refine(search, model, problem.ones(search.items or ()))
    again = True
    while again:
        again = False
        integers = on_integers(rescaled(model), search.clock)
        aim = aim_of(search, model)
        with closing(cpsat.solve(integers, problem.size, aim, search.clock)) as reports:
            for report in reports:
                yield report
                if report.ones is not None:
                    again = _refine(search, model, report.ones | chosen)


def _refine(search: Search, model: BaseModel, ones: Iterable[int]) -> bool:
    if not isinstance(model, CoverageModel) or not model.wide:
        return False
    assert isinstance(search.oracle, Circuit)
    taxa = [decision for decision in ones if decision < len(search.problem.taxa)]
    return model.refine(search.form.sure_hits(taxa), search.oracle.hits(taxa), search.clock)
