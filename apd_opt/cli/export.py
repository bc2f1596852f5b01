"""``apd-opt export``."""

import argparse

from apd_opt._text import count
from apd_opt.cli.output import add_json_option, emit
from apd_opt.cli.problem_options import add_problem_options, load_problem
from apd_opt.planning.export import legend, write_model
from apd_opt.planning.results import warnings_of

# Solvers stop at an absolute gap of about 1e-6, and take 1e20 for infinity.
_SAFE_SIZES = 1e-2, 1e15


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem_options(parser)
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o", "--output", metavar="MODEL", required=True, help="the .lp or .mps file to write"
    )
    add_json_option(group)


def run(args: argparse.Namespace) -> int:
    problem, notes = load_problem(args, args.k, args.budget, args.target)
    stated = write_model(problem, args.output)
    variables, rows = len(stated.names), len(stated.model.rows)
    data = {
        "output": args.output,
        "sense": "maximize" if stated.maximise else "minimize",
        "variables": variables,
        "rows": rows,
        "names": legend(problem, stated),
    }
    warnings = list(warnings_of(problem))
    largest = float(max(stated.objective.values(), default=1))
    if not _SAFE_SIZES[0] <= largest <= _SAFE_SIZES[1]:
        warnings.append(
            f"the objective's largest coefficient is {largest:.3g}, which a solver's default "
            f"tolerances may not suit; rescale the {'lengths' if stated.maximise else 'costs'}"
        )
    text = f"wrote {count(variables, 'variable')} and {count(rows, 'row')} to {args.output}"
    emit(args, data, text, warnings, notes)
    return 0
