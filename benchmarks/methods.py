"""Every solving method and every evaluator, on every instance."""

import gc
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cases import LIBRARY, Case, cases_in, warm_up
from measure import timed
from tables import seconds, table, verdict

import apd_opt
from apd_opt._clock import Clock, OutOfTime
from apd_opt.evaluators.evaluate import assess
from apd_opt.evaluators.planner import EXACT_METHODS
from apd_opt.solvers import cpsat
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import HEURISTICS, METHODS, Settings


class Run(NamedTuple):
    case: Case
    taxa: int
    method: str
    seconds: float
    solved: bool


def solving_section(folders: list[Path], limit: float, picture: Path) -> str:
    for method in METHODS:
        warm_up(method)
    # What earlier sections left behind must not be scanned in the middle of a run.
    gc.freeze()
    runs: list[Run] = []
    tables = [
        table(["Instance", *METHODS], _solving_rows(cases_in(folder), limit, runs))
        for folder in (LIBRARY, *folders)
    ]
    further = "".join(f"\n\nOn the instances of a further folder:\n\n{each}" for each in tables[1:])
    solved = ", ".join(
        f"`{method}` {sum(run.solved for run in runs if run.method == method)}"
        for method in METHODS
        if method not in HEURISTICS
    )
    _draw(runs, limit, picture)
    return f"""## Solving methods

Seconds to `optimal` at the default gap, with a limit of {limit:g} s. A run that ends otherwise
shows the gap that it proved, *est.* if it sampled, or a dash if the method refused. For the
heuristics the percentage is how far their set falls short of the best one found.

Solved of {len(runs) // len(METHODS)}: {solved}. {_auto_against_best(runs)}

![Time to optimality against the number of taxa](images/{picture.name})

{tables[0]}{further}"""


def _solving_rows(cases: list[Case], limit: float, runs: list[Run]) -> Iterator[list[str]]:
    for case in cases:
        problem, cells, best = case.problem(), [], case.known or 0.0
        for method in METHODS:
            fresh = problem.replace(networks=problem.networks)
            gc.collect()
            try:
                result = apd_opt.solve(fresh, method=method, time_limit=limit)
            except apd_opt.ApdError:
                runs.append(Run(case, len(problem.taxa), method, limit, False))
                cells.append("-")
                continue
            case.check(result)
            solved = result.status == "optimal"
            runs.append(Run(case, len(problem.taxa), method, result.seconds, solved))
            if result.status == "estimated":
                cells.append(f"{seconds(result.seconds)} *est.*")
                continue
            best = max(best, result.value)
            if method in HEURISTICS:
                cells.append(f"{seconds(result.seconds)} ({1 - result.value / best:.2%})")
            else:
                cells.append(seconds(result.seconds) if solved else f"gap {result.gap:.0e}")
        yield [case.name, *cells]


def cpsat_section(limit: float) -> str:
    names = ("level3_100", "hybrid_50_10", "hybrid_500_50", "visible_200_50", "gadget_25")
    cases = [case for case in cases_in(LIBRARY) if case.file.stem in names]
    models = ("coverage", "compact")
    warm_up("cpsat")
    rows = ([case.name, *(_cpsat(case, model, limit) for model in models)] for case in cases)
    return f"""## The two models on CP-SAT

Seconds to a gap of 1e-6, or the gap after {limit:g} s. Method `cpsat` uses the first.

{table(["Instance", *models], rows)}"""


def _cpsat(case: Case, model: str, limit: float) -> str:
    search = Search(case.problem(), Settings(gap=1e-6), Clock(limit))
    with search.stoppable():
        cpsat.run(search, model)
    gap = 1 - search.value / search.bound
    return seconds(search.clock.elapsed) if search.done else f"gap {gap:.0e}"


def evaluating_section(limit: float) -> str:
    runs: list[Run] = []
    methods = ("auto", *EXACT_METHODS)
    body = table(["Instance", *methods], _evaluating_rows(methods, limit, runs))
    return f"""## Evaluators

Seconds for the APD of every third taxon, in floats, on the library's networks of 100 taxa or more.
A dash is a refusal, or more than {limit:g} s. {_auto_against_best(runs)}

{body}"""


def _evaluating_rows(
    methods: tuple[str, ...], limit: float, runs: list[Run]
) -> Iterator[list[str]]:
    for case in cases_in(LIBRARY):
        network = apd_opt.read(case.file)
        if len(network.taxa) < 100:
            continue
        taxa, cells = range(0, len(network.taxa), 3), []
        for method in methods:
            try:
                taken, answer = timed(
                    lambda n=network, t=taxa, m=method: assess(n, t, method=m, clock=Clock(limit)),
                    0.1,
                )
                exact = answer.method != "sampling"
                cells.append(seconds(taken) + ("" if exact else " *est.*"))
            except (apd_opt.LimitError, OutOfTime):
                taken, exact = limit, False
                cells.append("-")
            runs.append(Run(case, len(network.taxa), method, taken, exact))
        yield [case.file.stem, *cells]


def _auto_against_best(runs: list[Run]) -> str:
    """How `auto` compares with the fastest method, where it takes over a second."""
    ratios = [
        (auto.seconds / min(rivals), not auto.solved, auto.case.name)
        for auto in runs
        if auto.method == "auto" and auto.seconds > 1
        if (rivals := [run.seconds for run in runs if run.case == auto.case and run.solved])
    ]
    if not ratios:
        return "`auto` took over a second on none that any method finished."
    ratio, _, name = max(ratios)
    unsolved = [name for _, failed, name in ratios if failed]
    missing = f", and it alone failed on {'; '.join(unsolved)}" if unsolved else ""
    return (
        f"On the {len(ratios)} where `auto` takes over a second, it takes at most {ratio:.1f} "
        f"times as long as the fastest method ({name}){missing}. The target is 2: "
        f"{verdict(ratio <= 2 and not unsolved)}."
    )


def _draw(runs: list[Run], limit: float, path: Path) -> None:
    from matplotlib.figure import Figure

    shown = ("auto", "compact", "cpsat", "blob-dp")
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    panels = figure.subplots(1, len(shown), sharex=True, sharey=True)
    for axes, method in zip(panels, shown, strict=True):
        own = [run for run in runs if run.method == method]
        done = [(run.taxa, run.seconds) for run in own if run.solved]
        failed = [run.taxa for run in own if not run.solved]
        axes.scatter([x for x, _ in done], [y for _, y in done], 14, "#0072b2", label="optimal")
        axes.scatter(failed, [2 * limit] * len(failed), 18, "#d55e00", "x", label="open or refused")
        axes.set(xscale="log", yscale="log", title=method, xlabel="taxa")
        axes.grid(alpha=0.25)
    panels[0].set_ylabel("seconds")
    panels[-1].legend(loc="lower right", fontsize="small")
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=110)
