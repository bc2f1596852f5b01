"""The options that say how to solve, and the progress line."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from apd_opt.solvers.result import format_gap, relative_gap
from apd_opt.solvers.settings import DEFAULT_GAP, METHODS, Progress


def add_method_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to solve")
    group.add_argument("--method", choices=METHODS, default="auto", help="default: auto")
    group.add_argument(
        "--solver",
        metavar="NAME",
        help="for the compact method: HiGHS, CBC, SCIP, Gurobi, CPLEX...",
    )
    group.add_argument(
        "--time-limit", type=float, metavar="S", help="give the best answer so far after S seconds"
    )
    group.add_argument(
        "--gap",
        type=float,
        default=DEFAULT_GAP,
        metavar="G",
        help="stop at this relative gap; 0 asks for a proof in rationals (default: 1e-9)",
    )
    group.add_argument(
        "--seed", type=int, default=0, help="for local search and sampling (default: 0)"
    )
    group.add_argument(
        "--no-presolve", dest="presolve", action="store_false", help="fix no taxa in advance"
    )


def method_arguments(args: argparse.Namespace, spent: float) -> dict[str, Any]:
    """The options as keywords, with the seconds `spent` on reading taken from the time limit."""
    names = ("method", "solver", "time_limit", "gap", "seed", "presolve")
    arguments = {name: getattr(args, name) for name in names}
    if args.time_limit is not None and args.time_limit >= 0:
        arguments["time_limit"] = max(args.time_limit - spent, 0.0)
    return arguments


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None] | None]:
    """On a terminal, a callback that keeps one line up to date once a run has taken a second."""
    if not sys.stderr.isatty():
        yield None
        return
    due, width = 1.0, 0

    def show(progress: Progress) -> None:
        nonlocal due, width
        if progress.seconds < due:
            return
        due = progress.seconds + 0.2
        line = f"{progress.seconds:.0f} s  bound {progress.bound:.10g}"
        if progress.value is not None:
            gap = format_gap(relative_gap(progress.value, progress.bound))
            line += f"  best {progress.value:.10g}  gap {gap}  (Ctrl-C keeps the best)"
        print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
        width = len(line)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width + 2}}\r", end="", file=sys.stderr, flush=True)
