"""`curve`: the optimum for each k or budget in a range, beside greedy."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, compress
from statistics import fmean
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from apd_opt._clock import INTERRUPT, TIME_LIMIT, Clock, OutOfTime
from apd_opt._files import PathLike
from apd_opt._text import count
from apd_opt.errors import InputError, LimitError
from apd_opt.evaluators.evaluate import assess
from apd_opt.evaluators.sampling import Estimate
from apd_opt.models.amounts import Amount
from apd_opt.models.options import any_given
from apd_opt.models.problem import Group, Problem
from apd_opt.network.network import Network
from apd_opt.network.numbers import exact
from apd_opt.planning.conflict import conflict
from apd_opt.planning.maximise import Maximiser
from apd_opt.planning.ranges import Axis, Limits, axis_of
from apd_opt.planning.results import infeasible, result_of, warnings_of
from apd_opt.solvers import greedy, methods, trees
from apd_opt.solvers.result import Result
from apd_opt.solvers.search import Search
from apd_opt.solvers.selection import Selection
from apd_opt.solvers.settings import DEFAULT_GAP, SMALLEST_FLOAT_GAP, Progress, Settings

if TYPE_CHECKING:
    from apd_opt.planning.parametric import ParametricLp

# The APD of all taxa is only a yardstick here, so it is sampled if it would take more seconds.
_PATIENCE = 2.0
_SAMPLED_GREEDY = "greedy's values are estimates from sampled switchings"


class Point(NamedTuple):
    """A k or a budget, the best `Result` within it, and greedy's APD.

    `greedy` is None if the point is infeasible, or if the run was stopped there.
    """

    limit: float
    result: Result
    greedy: float | None


@dataclass(frozen=True)
class Curve:
    """What `curve` returns.

    Attributes
    ----------
    varies
        ``"k"`` or ``"budget"``.
    points
        A `Point` for each limit, in increasing order. A run that was stopped lacks the last ones.
    total
        The APD of all taxa.
    warnings
        What was assumed in reading, what was sampled, and why the run ended early.
    """

    varies: Literal["k", "budget"]
    points: tuple[Point, ...]
    total: float
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The curve as plain JSON values; each point has the keys of `Result.to_dict`."""
        points = [
            {self.varies: point.limit, "greedy": point.greedy, **point.result.to_dict()}
            for point in self.points
        ]
        return {**vars(self), "points": points, "warnings": list(self.warnings)}


def curve(
    network: Network | Sequence[Network] | Problem,
    k: Limits | None = None,
    *,
    budget: Limits | None = None,
    costs: Mapping[str, Amount] | PathLike | None = None,
    require: Iterable[str] = (),
    exclude: Iterable[str] = (),
    groups: Iterable[Group] = (),
    sites: Mapping[str, Iterable[str]] | PathLike | None = None,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    presolve: bool = True,
    progress: Callable[[Progress], None] | None = None,
) -> Curve:
    """Solve for each k, or each budget, in a range.

    At the time limit, or on Ctrl-C, it returns the points so far.

    Parameters
    ----------
    network
        A network, several to average over, or a `Problem` whose k or budget is to vary.
    k, budget
        Several amounts, or text such as ``"1..20"`` or ``"0..100%:5%"``. One amount means from 0
        up to it; beside a range for the other, it holds at every point. With neither, the curve
        runs from nothing to everything: over budgets if there are `costs`, and otherwise over k.
    costs, require, exclude, groups, sites
        As for `Problem`.
    method, solver, time_limit, gap, seed, presolve, progress
        As for `solve`. The time limit is for the whole curve.
    """
    maximiser = Maximiser(
        Settings(method, gap, seed, presolve, solver, progress), Clock(time_limit)
    )
    if not isinstance(network, Problem):
        network = Problem(
            network, 0, costs=costs, require=require, exclude=exclude, groups=groups, sites=sites
        ).replace(k=None)
    elif any_given(costs, require, exclude, groups, sites):
        raise InputError("give the costs and the other demands to the Problem, not beside it")
    if network.target is not None:
        raise InputError("a curve has no target; leave it out, and read it off the curve")
    with maximiser.clock.interruptible():
        return trace(maximiser, *axis_of(network, k, budget))


def trace(maximiser: Maximiser, axis: Axis, limits: Sequence[Fraction]) -> Curve:
    """The curve over increasing `limits`."""
    problem, clock = axis.problem, maximiser.clock
    total, sampled = _total(problem, int(maximiser.settings.seed))
    tracer = _Tracer(maximiser, axis)
    points: list[Point] = []
    reason = None
    try:
        for point in tracer.points(limits):
            points.append(point)
            clock.check()
    except OutOfTime:
        reason = clock.stopped or TIME_LIMIT
    except KeyboardInterrupt:
        reason = INTERRUPT
    except LimitError as error:
        if not points:
            raise
        reason = str(error)
    warnings = [*warnings_of(problem), *(w for point in points for w in point.result.warnings)]
    warnings += sampled + tracer.warnings
    if reason and len(points) < len(limits):
        warnings = [warning for warning in warnings if warning != reason]
        warnings.append(f"the curve has {len(points):,} of {count(len(limits), 'point')}: {reason}")
    return Curve(axis.name, tuple(points), total, tuple(dict.fromkeys(warnings)))


def _total(problem: Problem, seed: int) -> tuple[float, list[str]]:
    everything = range(len(problem.taxa))
    values = [assess(n, everything, seed=seed, patience=_PATIENCE).value for n in problem.networks]
    sampled = any(isinstance(value, Estimate) for value in values)
    return fmean(values), ["the APD of all taxa is an estimate from sampled switchings"] * sampled


class _Tracer:
    """Goes from limit to limit, each time keeping what the next point can start from."""

    def __init__(self, maximiser: Maximiser, axis: Axis) -> None:
        self._maximiser, self._axis = maximiser, axis
        self._best: Search | None = None
        self._greedy: Search | None = None
        self._lp: ParametricLp | None = None
        self.warnings: list[str] = []

    def points(self, limits: Sequence[Fraction]) -> Iterator[Point]:
        axis, settings, clock = self._axis, self._maximiser.settings, self._maximiser.clock
        nested = methods.runs_on_tree(axis.at(limits[0]), settings)
        tree = _Tree(axis.problem, settings.method) if nested else None
        for limit in limits:
            problem, began = axis.at(limit), clock.elapsed
            if tree and tree.is_feasible(int(limit)):
                result = tree.optimum_for(int(limit))
                rival: float | None = result.value
            elif (search := self._optimum(problem)).infeasible:
                colliding = conflict(self._maximiser, problem, None)
                result, rival = infeasible(problem, colliding, settings.method, 0), None
            else:
                self._best = search
                result, rival = result_of(search), self._greedy_value(search)
            shown = int(limit) if axis.name == "k" else float(limit)
            yield Point(shown, replace(result, seconds=clock.elapsed - began), rival)

    def _optimum(self, problem: Problem) -> Search:
        last, starts = self._best, []
        # On a dense network it would take too long even to evaluate the last set.
        if last and last.items is not None and not _is_dense(last):
            starts = [last.items]
            if last.method == "cuts" and self._maximiser.settings.gap >= SMALLEST_FLOAT_GAP:
                with suppress(LimitError):
                    if (search := self._on_lp(problem, last.items)) and search.items is not None:
                        if search.done:
                            return search
                        starts = [search.items]
        return self._maximiser.maximise(problem, starts=starts)

    def _on_lp(self, problem: Problem, start: frozenset[int]) -> Search | None:
        from apd_opt.planning.parametric import ParametricLp

        self._lp = self._lp or ParametricLp(self._maximiser, self._axis)
        return self._lp.attempt(problem, start) if self._lp.is_exact else None

    def _greedy_value(self, best: Search) -> float | None:
        problem, last, clock = best.problem, self._greedy, self._maximiser.clock
        if clock.stopped:
            return None
        settings = Settings("greedy", seed=best.settings.seed)
        if last and last.items is not None and problem.is_plain and not _is_dense(last):
            # Under a plain limit, greedy's set for a larger k extends its set for a smaller one.
            search = Search(problem, settings, clock)
            search.oracle = last.oracle
            selection = Selection(search)
            selection.reset(last.items)
            greedy.fill(selection)
            search.offer(selection.items)
        else:
            search = Maximiser(settings, clock).maximise(problem)
        self._greedy = search
        if _is_dense(search):
            self.warnings.append(_SAMPLED_GREEDY)
        return None if clock.stopped else float(search.value)


def _is_dense(search: Search) -> bool:
    return search.method == "enumeration" or isinstance(search.value, Estimate)


class _Tree:
    """On a tree the optimal sets are nested, so one ranking of the taxa serves every k."""

    def __init__(self, problem: Problem, method: str) -> None:
        self._problem, self._method = problem, "greedy" if method == "auto" else method
        form = problem.form(exact)
        paths = trees.paths_beyond_locks(problem, form)
        ranked = sorted(paths, key=paths.__getitem__, reverse=True)
        self._order = [*problem.required, *ranked]
        locked = form.total(compress(form.weight, form.sure_hits(problem.required)))
        self._values = list(accumulate(map(paths.__getitem__, ranked), initial=locked))
        self._spent = list(accumulate(map(problem.prices.__getitem__, self._order), initial=0))

    def is_feasible(self, k: int) -> bool:
        required = self._problem.required
        return k >= len(required) and {*required}.isdisjoint(self._problem.excluded)

    def optimum_for(self, k: int) -> Result:
        problem, taxa = self._problem, sorted(self._order[:k])
        value = float(self._values[len(taxa) - len(problem.required)])
        return Result(
            status="optimal",
            taxa=tuple([problem.taxa[taxon] for taxon in taxa]),
            value=value,
            bound=value,
            gap=0.0,
            method=self._method,
            seconds=0.0,
            cost=None
            if problem.costs is None
            else float(self._spent[len(taxa)] * problem.cost_unit),
            warnings=warnings_of(problem),
        )
