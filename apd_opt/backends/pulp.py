"""A model as a PuLP problem, and one run of a solver on it; for PuLP 3 and PuLP 4 alike."""

import math
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pulp

from apd_opt._clock import Clock
from apd_opt.backends.background import Aim, Post, Report, Reports, in_background
from apd_opt.backends.dialects import Dialect, dialect_of
from apd_opt.errors import LimitError
from apd_opt.models.conditioning import loosen, without_fixed
from apd_opt.models.naming import name_of
from apd_opt.models.rows import Model, Row

# The objective is scaled to about this value, which puts absolute tolerances far below any gap.
_SCALED_VALUE = 1e6
# No scaled coefficient is larger than the first of these; one below the second is given away.
_LARGEST, _SMALLEST = 1e9, 1e-6
# Seconds after the time limit in which a solver may still hand in its answer.
_GRACE = 0.5


def expression(terms: Iterable[tuple[Any, float]]) -> Any:
    """The sum of some variables times their coefficients."""
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(list(terms))


@dataclass
class Program:
    """A PuLP problem with a variable for each free column of a model, and no objective yet.

    Attributes
    ----------
    decisions
        How many of the model's first columns are decisions.
    solutions
        For each set of decisions that a solver has reported, the value of every variable by name.
    """

    model: Model
    decisions: int
    problem: Any
    variables: dict[int, Any]
    solutions: dict[frozenset[int], Mapping[str, float]] = field(default_factory=dict)
    contradicted: bool = False

    @classmethod
    def of(cls, model: Model, decisions: int, names: Sequence[str], clock: Clock) -> Self:
        problem = pulp.LpProblem("max_apd")
        variables = {}
        for column, (name, binary) in enumerate(zip(names, model.binary, strict=True)):
            clock.check()
            if column not in model.fixed:
                kind = pulp.LpInteger if binary else pulp.LpContinuous
                variables[column] = problem.add_variable(name, 0, 1, kind)
        program = cls(model, decisions, problem, variables)
        for row in model.rows:
            clock.check()
            program.add(row, name_of(row.key))
        return program

    def add(self, row: Row, name: str | None = None) -> None:
        _, terms, upper = loosen(without_fixed(row, self.model.fixed))
        if terms:
            left = expression((self.variables[column], a) for column, a in terms.items())
            self.problem.addConstraint(left <= upper, name)
        elif upper < 0:
            self.contradicted = True

    def copy(self) -> Self:
        """A program whose rows and objective can be changed apart from this one's."""
        problem = self.problem.copy()
        # PuLP 4 copies the variables too.
        own = problem.variablesDict()
        variables = {column: own.get(x.name, x) for column, x in self.variables.items()}
        return replace(self, problem=problem, variables=variables)


def solve(program: Program, solver: str, aim: Aim, clock: Clock) -> Reports:
    """Maximise the model's objective with the solver that PuLP calls `solver`."""
    if program.contradicted or not program.variables:
        yield Report(-math.inf) if program.contradicted else Report(0.0, frozenset())
        return
    with tempfile.TemporaryDirectory(prefix="apd-opt-", ignore_cleanup_errors=True) as folder:
        dialect = dialect_of(solver, aim.gap / 2, aim.seed, folder)
        run = _Run(program, dialect, aim.worth, clock)
        yield from in_background(
            run.work, lambda thread: dialect.cancel(program.problem, thread), clock, _GRACE
        )


class _Run:
    """Scales the objective on the way in, and widens each bound on the way out."""

    def __init__(self, program: Program, dialect: Dialect, worth: float, clock: Clock) -> None:
        self._program, self._dialect, self._clock = program, dialect, clock
        weights = [(x, float(program.model.objective[c])) for c, x in program.variables.items()]
        largest = max(weight for _, weight in weights)
        magnitude = max(worth, largest * _SCALED_VALUE / _LARGEST) if worth else largest
        self._unit = magnitude / _SCALED_VALUE
        least = _SMALLEST * self._unit
        self._given_away = math.fsum(weight for _, weight in weights if weight <= least)
        # Always a minimisation: PuLP's versions differ in which solvers see a maximum negated.
        terms = [(x, -weight / self._unit if weight > least else 0.0) for x, weight in weights]
        program.problem.sense = pulp.LpMinimize
        program.problem.setObjective(expression(terms))
        self._names = [x.name for x in program.problem.variables()]
        self._watched = {c: x.name for c, x in program.variables.items() if c < program.decisions}
        self._lower = -math.inf

    def work(self, post: Post) -> None:
        problem, dialect, clock = self._program.problem, self._dialect, self._clock
        dialect.listen = lambda lower, values: self._tell(post, lower, values)
        try:
            # A moment more, so that the clock has run out by the time that the solver gives up.
            solver = dialect.create(clock.remaining + 0.05 if clock.limit < math.inf else None)
            solver.tmpDir = dialect.folder
            infeasible, optimal, solved = _verdict(problem, problem.solve(solver))
            # Out of time, some solvers still say "infeasible" or "optimal".
            in_time = clock.remaining > 0
            if infeasible:
                post(Report(-math.inf if in_time else math.inf))
            elif dialect.has_solution(problem, solved):
                values = [x.varValue or 0.0 for x in problem.variables()]
                self._tell(post, dialect.bound(problem, optimal and in_time), values)
        except Exception as error:
            # Each solver raises errors of its own, over licences and sizes among others.
            raise LimitError(
                f"the solver {dialect.name} failed ({error}); use another solver, or method 'auto'"
            ) from error

    def _tell(self, post: Post, lower: float, values: Sequence[float] | None) -> None:
        """Report a solution, and a lower bound on the scaled objective if it is a better one."""
        if values is not None:
            solution = dict(zip(self._names, values, strict=False))
            ones = frozenset(c for c, name in self._watched.items() if solution[name] > 0.5)
            self._program.solutions[ones] = solution
            post(Report(ones=ones))
        if self._lower < lower < math.inf:
            self._lower = lower
            margin = self._dialect.tolerance * max(-lower, _SCALED_VALUE)
            post(Report((margin - lower) * self._unit + self._given_away))


def _verdict(problem: Any, returned: Any) -> tuple[bool, bool, bool]:
    """Whether a run proved the problem infeasible, proved an optimum, and has a solution."""
    if isinstance(returned, int):
        # PuLP 3's own status says "optimal" after a time-out.
        optimal = problem.sol_status == pulp.LpSolutionOptimal
        solved = optimal or problem.sol_status == pulp.LpSolutionIntegerFeasible
        return returned == pulp.LpStatusInfeasible, optimal, solved
    status = pulp.LpSolveStatus
    optimal = returned.status in (status.Optimal, status.GapLimit)
    return returned.status == status.Infeasible, optimal, returned.has_solution
