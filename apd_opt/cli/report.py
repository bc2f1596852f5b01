"""``apd-opt report``."""

import argparse
import shlex

from apd_opt._clock import Clock
from apd_opt.cli.method_options import add_method_options, method_arguments, progress_line
from apd_opt.cli.output import add_json_option, emit
from apd_opt.cli.problem_options import add_problem_options, load_problem
from apd_opt.reports.page import report


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem_options(parser)
    add_method_options(parser)
    group = parser.add_argument_group("output")
    group.add_argument("-o", "--output", metavar="FILE", required=True, help="the .html to write")
    add_json_option(group)


def run(args: argparse.Namespace) -> int:
    reading = Clock()
    problem, notes = load_problem(args, args.k, args.budget, args.target)
    with progress_line() as progress:
        result = report(
            problem,
            path=args.output,
            command=shlex.join(["apd-opt", *args.words]),
            progress=progress,
            **method_arguments(args, reading.elapsed),
        )
    data = {**result.to_dict(), "file": args.output}
    emit(args, data, f"{result}\n\nWrote {args.output}", result.warnings, notes)
    return int(result.status == "infeasible")
