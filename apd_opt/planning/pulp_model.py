"""`PulpModel`: the compact model as a PuLP problem that takes further constraints."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import pulp

from apd_opt._clock import Clock
from apd_opt.backends import pulp as backend
from apd_opt.backends.background import Reports
from apd_opt.backends.dialects import find_solver
from apd_opt.errors import InputError, LimitError
from apd_opt.models.amounts import Amount
from apd_opt.models.conditioning import smaller_prices
from apd_opt.models.naming import name_of
from apd_opt.models.problem import Problem
from apd_opt.models.rows import Row
from apd_opt.network.network import Network
from apd_opt.planning.export import problem_of, state
from apd_opt.planning.maximise import Maximiser
from apd_opt.planning.results import infeasible, result_of
from apd_opt.planning.target import Cheapest, cheapest, goal_of
from apd_opt.solvers.compact import aim_of, close_gap
from apd_opt.solvers.result import Result
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import DEFAULT_GAP, SMALLEST_FLOAT_GAP, Settings


class PulpModel:
    """The compact model in PuLP. Add constraints to `problem`, then call `solve`.

    Parameters
    ----------
    network
        A network, several to average over, or a whole `Problem`.
    k
        With a network, the most taxa to choose.

    Attributes
    ----------
    problem
        The `pulp.LpProblem`. It maximises `apd`, or under a target minimises the cost.
    taxa, sites
        The 0/1 variable of each taxon and of each site, by name.
    apd
        A linear expression that can rise to the APD of the chosen taxa, and no higher.

    Examples
    --------
    >>> import apd_opt
    >>> model = apd_opt.PulpModel(apd_opt.parse("((a:3,b:2):1,c:2);"), k=2)
    >>> model.problem += model.taxa["a"] + model.taxa["c"] <= 1
    >>> model.solve().taxa
    ('a', 'b')
    """

    def __init__(
        self, network: Network | Sequence[Network] | Problem, k: Amount | None = None
    ) -> None:
        self._demands = demands = problem_of(network, k)
        stated = state(demands)
        self._program = backend.Program.of(stated.model, demands.size, stated.names, Clock())
        x = self._program.variables
        self.taxa: dict[str, Any] = {name: x[taxon] for taxon, name in enumerate(demands.taxa)}
        self.sites: dict[str, Any] = {
            name: x[site] for site, name in enumerate(demands.sites or (), demands.first_item)
        }
        weights = enumerate(stated.model.objective)
        self.apd: Any = backend.expression((x[c], float(w)) for c, w in weights if w)

        self.problem: Any = self._program.problem
        self.problem.sense = pulp.LpMaximize if stated.maximise else pulp.LpMinimize
        terms = (stated.objective or {0: 0}).items()
        self.problem.setObjective(backend.expression((x[c], float(a)) for c, a in terms))
        self._objective = _objective_of(self.problem)

    def solve(
        self,
        solver: str | None = None,
        *,
        time_limit: float | None = None,
        gap: float = DEFAULT_GAP,
        seed: int = 0,
    ) -> Result:
        """Solve under all the constraints so far, and leave the solution in the variables.

        The options are those of `apd_opt.solve`, but `gap` must be at least 1e-10. The bound holds
        for the sets that meet the added constraints.

        Raises
        ------
        InputError
            If the objective was changed, or a constraint limits `apd` from above.
        LimitError
            If the run was stopped before the solver had found any set.
        """
        clock = Clock(time_limit)
        settings = Settings("compact", gap, seed, solver=find_solver(solver))
        if gap < SMALLEST_FLOAT_GAP:
            raise InputError(f"the gap is {gap}, but a PuLP solver can prove none below 1e-10")
        self._check()
        program = replace(self._program, problem=self.problem, solutions={})
        maximiser = _Constrained(settings, clock, program=program)
        demands = self._demands

        if demands.target is None:
            search, least = maximiser.maximise(demands), None
        elif found := cheapest(maximiser, demands, goal_of(demands)):
            search, least = found.search, found.least_price
        if (demands.target is not None and not found) or search.infeasible:
            texts = [demand.text for demand in demands.demands]
            texts += [] if demands.target is None else ["the target"]
            return infeasible(demands, (*texts, "any added constraints"), "compact", clock.elapsed)

        assert search.items is not None
        values = program.solutions[frozenset(demands.ones(search.items))]
        for variable in self.problem.variables():
            variable.varValue = values.get(variable.name, 0.0)
        return result_of(search) if least is None else Cheapest(search, least).result()

    def _check(self) -> None:
        """Refuse the changes under which a `Result` would not mean what it says."""
        if _objective_of(self.problem) != self._objective:
            raise InputError(
                "the objective has been changed, and a Result's bound would not apply; "
                "solve it through PuLP, with model.problem.solve()"
            )
        program = self._program
        inner = {x.name for c, x in program.variables.items() if c >= program.decisions}
        ours = {name_of(row.key) for row in program.model.rows}
        for constraint in self.problem.constraints():
            if constraint.name not in ours and any(
                a and a * constraint.sense <= 0 and x.name in inner for x, a in constraint.items()
            ):
                raise InputError(
                    "a constraint limits model.apd from above, which cannot be honoured: the "
                    "expression may fall below the true APD; give it lower limits only"
                )


@dataclass
class _Constrained(Maximiser):
    """Takes sets from the solver alone, as nothing else knows the added constraints."""

    program: backend.Program = field(kw_only=True)

    def maximise(
        self, problem: Problem, goal: Fraction | None = None, starts: Iterable[frozenset[int]] = ()
    ) -> Search:
        search = Search(problem, self.settings, self.clock, goal=goal)
        # The search for a target's least cost narrows k or the budget.
        limits = [
            smaller_prices(row)
            for demand in problem.demands
            for row in demand.rows
            if row.key[0] in ("limit", "budget")
        ]

        def attempt(cuts: Sequence[Row]) -> Reports:
            program = self.program.copy()
            for row in (*limits, *cuts):
                program.add(row)
            aim = aim_of(search, program.model)
            return backend.solve(program, str(self.settings.solver), aim, self.clock)

        with search.stoppable():
            with self.clock.grace():
                for items in starts:
                    search.offer(items)
            close_gap(search, attempt)
        if search.items is None and not search.infeasible and goal is None:
            raise LimitError(
                f"{self.clock.stopped or 'the solver ended'} before any allowed set was found; "
                "allow more time, or use another solver"
            )
        return search


def _objective_of(problem: Any) -> tuple[int, dict[str, float]]:
    return problem.sense, {x.name: a for x, a in problem.objective.items() if a}
