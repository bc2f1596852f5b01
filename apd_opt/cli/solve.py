"""``apd-opt solve``."""

import argparse

from apd_opt._clock import Clock
from apd_opt._files import check_writable, write_text
from apd_opt.cli.method_options import add_method_options, method_arguments, progress_line
from apd_opt.cli.output import add_json_option, emit
from apd_opt.cli.problem_options import add_problem_options, load_problem
from apd_opt.planning.solve import solve
from apd_opt.solvers.result import Result


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem_options(parser)
    add_method_options(parser)
    group = parser.add_argument_group("further questions")
    group.add_argument("--at-least", metavar="D", help="only decide whether some set reaches APD D")
    group.add_argument(
        "--alternatives", type=int, default=0, metavar="N", help="also find the N next best sets"
    )
    group.add_argument(
        "--differ",
        type=int,
        default=1,
        metavar="D",
        help="each alternative lacks at least D members of every earlier set (default: 1)",
    )
    group = parser.add_argument_group("output")
    add_json_option(group)
    group.add_argument("--exact", action="store_true", help="also give the value as a fraction")
    group.add_argument("--certificate", metavar="FILE", help="write a proof for 'apd-opt verify'")
    group.add_argument("--csv", metavar="FILE", help="write the chosen taxa as a table")
    group.add_argument("--plot", metavar="FILE", help="draw the answer as .png, .svg or .pdf")


def run(args: argparse.Namespace) -> int:
    reading = Clock()
    problem, notes = load_problem(args, args.k, args.budget, args.target)
    for path in filter(None, (args.certificate, args.csv)):
        check_writable(path)
    if args.plot:
        from apd_opt.reports import plot

        plot.check_picture(args.plot, problem)
    with progress_line() as progress:
        result = solve(
            problem,
            exact=args.exact,
            certificate=args.certificate,
            at_least=args.at_least,
            alternatives=args.alternatives,
            differ=args.differ,
            progress=progress,
            **method_arguments(args, reading.elapsed),
        )
    warnings = list(result.warnings)
    if result.status != "infeasible":
        if args.csv:
            write_text(args.csv, _table(result))
        if args.plot:
            warnings += plot.save(plot.draw(problem, result), args.plot)
    emit(args, result.to_dict(), str(result), warnings, notes)
    return int(result.status == "infeasible")


def _table(best: Result) -> str:
    """One row for each site and taxon of each set."""
    from apd_opt.formats.csv_output import to_csv

    rows = [
        (name, kind, rank, result.value, result.status)
        for rank, result in enumerate((best, *(best.alternatives or ())), 1)
        for kind, names in (("site", result.sites or ()), ("taxon", result.taxa))
        for name in names
    ]
    return to_csv(("name", "kind", "set", "apd_of_set", "status"), rows)
