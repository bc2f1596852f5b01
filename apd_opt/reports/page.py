"""`report`: one answer as a self-contained HTML page."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from apd_opt._clock import INTERRUPT, Clock
from apd_opt._files import PathLike, check_writable, write_text
from apd_opt._version import __version__
from apd_opt.errors import InputError, LimitError
from apd_opt.models.amounts import Amount
from apd_opt.models.problem import Problem
from apd_opt.network.network import Network
from apd_opt.planning.curve import Curve, trace
from apd_opt.planning.maximise import Maximiser
from apd_opt.planning.ranges import own_axis, round_step
from apd_opt.planning.rank import Ranking, rank
from apd_opt.planning.solve import solve
from apd_opt.reports import verdict
from apd_opt.reports.markup import Markup, document, image, table, tag
from apd_opt.reports.plot import draw
from apd_opt.reports.tables import Table, curve_table, ranking_table
from apd_opt.solvers.result import Result
from apd_opt.solvers.settings import DEFAULT_GAP, Progress, Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_RANKED = 5_000
_OPEN_ROWS = 60
_CURVE_STEPS = 20
# On a dense network no point can build on the last.
_DENSE_STEPS = 4

_TITLES = {
    "budget": "Budget",
    "status": "Status",
    "apd": "APD",
    "standard_error": "Standard error",
    "bound": "Bound",
    "greedy": "Greedy",
    "percent_of_total": "% of all",
    "cost": "Cost",
    "change": "Change in the set",
    "conflict": "Conflict",
    "taxon": "Taxon",
    "shapley": "Shapley value",
    "shapley_error": "Its standard error",
    "gain": "Gain if added",
    "loss": "Loss if dropped",
    "change_error": "Their standard error",
}


def report(
    network: Network | Sequence[Network] | Problem,
    k: Amount | None = None,
    *,
    path: PathLike,
    command: str | None = None,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    presolve: bool = True,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve, and write a page with the answer, its proof status, pictures and the ranking.

    Parameters
    ----------
    network, k
        A network, or several to average over, and the most taxa to choose; or a whole `Problem`.
    path
        The ``.html`` file to write. It needs no other file and no connection.
    command
        What made the page, to be shown at its end.
    method, solver, time_limit, gap, seed, presolve, progress
        As for `solve`. The curve on the page gets what the answer leaves of the time limit.

    Returns
    -------
    Result
        The answer, with the warnings of the whole page.
    """
    settings, clock = Settings(method, gap, seed, presolve, solver, progress), Clock(time_limit)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write the page to {path}; end the name with .html")
    check_writable(path)
    problem = network if isinstance(network, Problem) else Problem(network, k)
    result = solve(
        problem,
        k if problem is network else None,
        method=method,
        solver=solver,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        presolve=presolve,
        progress=progress,
    )
    if INTERRUPT in result.warnings:
        clock.stop(INTERRUPT)
    page = _Page(problem, result, Maximiser(settings, clock))
    write_text(path, page.html(command))
    return replace(result, warnings=tuple(page.warnings))


class _Page:
    """The sections of the page. One that cannot be made says why, and spoils no other."""

    def __init__(self, problem: Problem, result: Result, maximiser: Maximiser) -> None:
        self._problem, self._result, self._maximiser = problem, result, maximiser
        self.warnings = dict.fromkeys(result.warnings)

    def html(self, command: str | None) -> str:
        problem, result = self._problem, self._result
        details, total = [], math.nan
        if result.status != "infeasible":
            curve = list(self._curve())
            ranking = rank(problem, result.taxa, seed=self._maximiser.settings.seed)
            self.warnings |= dict.fromkeys(ranking.warnings)
            details, total = [*self._network(), *curve, *self._ranking(ranking)], ranking.total
        label, meaning = verdict.proof(result)
        facts = verdict.facts(problem, result, total).items()
        return document(
            verdict.headline(result, total),
            tag("p", tag("strong", label), " ", meaning, kind=f"status {result.status}"),
            tag(
                "dl", *(part for name, text in facts for part in (tag("dt", name), tag("dd", text)))
            ),
            tag(
                "p",
                "Diversity is measured as APD, average-tree phylogenetic diversity: the length of "
                "the branches from the root to the protected taxa, averaged over the trees that "
                "the network displays, by their inheritance probabilities.",
            ),
            *self._warnings(),
            *details,
            tag("h2", "How this page was made"),
            tag("p", f"By apd-opt {__version__}{':' if command else ', from Python.'}"),
            tag("pre", command) if command else "",
        )

    def _warnings(self) -> Iterator[Markup]:
        if self.warnings:
            yield tag("h2", "Warnings")
            yield tag("ul", *(tag("li", warning) for warning in self.warnings))

    def _left_out(self, what: str, reason: object) -> Markup:
        self.warnings[f"the page leaves out {what}: {reason}"] = None
        return tag("p", f"Left out: {reason}.")

    def _network(self) -> Iterator[Markup]:
        yield tag("h2", "What the choice keeps")
        try:
            figure = draw(self._problem, self._result)
        except LimitError as error:
            yield self._left_out("the network", error)
            return
        yield tag(
            "p",
            "Each edge is shaded by the probability that it lies on the path from the root to a "
            "protected taxon. A number on an arrow is its inheritance probability.",
        )
        yield _picture(figure, "The network, with the protected taxa marked")

    def _curve(self) -> Iterator[Markup]:
        from apd_opt.reports.curve_figure import curve_figure

        yield tag("h2", "What more, or less, would keep")
        try:
            curve, limit = self._trace()
        except LimitError as error:
            yield self._left_out("the curve", error)
            return
        self.warnings |= dict.fromkeys(curve.warnings)
        yield tag(
            "p",
            "The best APD at other limits, with every other demand unchanged. Greedy takes the "
            "best next addition each time, and never goes back.",
        )
        figure = curve_figure(self._problem, curve, (limit, self._result.value))
        yield _picture(figure, "The best APD at each limit, beside greedy's")
        marked = [point.limit == limit for point in curve.points]
        rows = table(curve_table(curve, sets=False), _TITLES, marked)
        yield tag("details", tag("summary", "The curve as a table"), rows)

    def _trace(self) -> tuple[Curve, float]:
        """A curve that runs through the answer to twice its limit or more, and that limit."""
        problem, result, clock = self._problem, self._result, self._maximiser.clock
        if not clock.remaining:
            raise LimitError(clock.stopped or "no time was left")
        axis = own_axis(problem)
        given = getattr(problem, axis.name)
        if problem.target is not None:
            chosen = {*(result.taxa if result.sites is None else result.sites)}
            given = problem.cost([i for i, name in enumerate(problem.items) if name in chosen])
        limit = min(Fraction(given), axis.whole)
        least = _CURVE_STEPS if axis.name == "k" else axis.whole / 10
        last = min(axis.whole, Fraction(max(2 * limit, least)))
        dense = result.status == "estimated" or result.method == "enumeration"
        step = round_step(last / (_DENSE_STEPS if dense else _CURVE_STEPS))
        step = max(step, Fraction(1)) if axis.name == "k" else step
        steps = (min(step * place, last) for place in range(_CURVE_STEPS + 1))
        return trace(self._maximiser, axis, sorted({limit, *steps})), float(limit)

    def _ranking(self, ranking: Ranking) -> Iterator[Markup]:
        yield tag("h2", "What each taxon is worth")
        yield tag(
            "p",
            "A taxon's Shapley value is its fair share of the APD of all taxa, whatever is chosen. "
            "Its gain or loss is how the answer's APD would change. Protected taxa are in bold.",
        )
        shown = replace(ranking, rows=ranking.rows[:MAX_RANKED])
        header, rows = ranking_table(shown)
        marked = [row.loss is not None for row in shown.rows]
        yield table(Table(header, rows[:_OPEN_ROWS]), _TITLES, marked[:_OPEN_ROWS])
        if rest := rows[_OPEN_ROWS:]:
            more = table(Table(header, rest), _TITLES, marked[_OPEN_ROWS:])
            yield tag("details", tag("summary", f"The next {len(rest):,}"), more)
        if len(ranking.rows) > MAX_RANKED:
            yield tag("p", f"These are the first {MAX_RANKED:,}; 'apd-opt rank' lists them all.")


def _picture(figure: "Figure", description: str) -> Markup:
    from apd_opt.reports.canvas import render

    return image(render(figure, "svg")[0], description)
