"""``apd-opt curve``."""

import argparse

from apd_opt._clock import Clock
from apd_opt._files import check_writable, write_text
from apd_opt.cli.method_options import add_method_options, method_arguments, progress_line
from apd_opt.cli.output import add_json_option, columns, emit
from apd_opt.cli.problem_options import add_problem_options, load_problem
from apd_opt.formats.csv_output import to_csv
from apd_opt.planning.curve import curve
from apd_opt.reports import plot
from apd_opt.reports.tables import curve_table


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the range",
        "A RANGE is FIRST..LAST, FIRST..LAST:STEP or a list a,b,c, in numbers or percentages. "
        "One number means from 0 up to it, unless the other option has a range. By default the "
        "curve runs from nothing to everything, over budgets if there are costs.",
    )
    group.add_argument("-k", metavar="RANGE", help="numbers of taxa (or sites), such as 1..20")
    group.add_argument("--budget", metavar="RANGE", help="budgets, such as 0..50%%:5%%")
    add_problem_options(parser, amount=False)
    add_method_options(parser)
    group = parser.add_argument_group("output")
    add_json_option(group)
    group.add_argument("--csv", metavar="FILE", help="write the table, with each point's set")
    group.add_argument("--plot", metavar="FILE", help="draw the curve as .png, .svg or .pdf")


def run(args: argparse.Namespace) -> int:
    reading = Clock()
    problem, notes = load_problem(args, "0", None)
    if args.csv:
        check_writable(args.csv)
    if args.plot:
        plot.check_picture(args.plot)
    with progress_line() as progress:
        found = curve(
            problem.replace(k=None),
            args.k,
            budget=args.budget,
            progress=progress,
            **method_arguments(args, reading.elapsed),
        )
    if args.csv:
        write_text(args.csv, to_csv(*curve_table(found, sets=True)))
    if args.plot:
        plot.plot(problem, found, path=args.plot)
    header, rows = curve_table(found, sets=False)
    emit(args, found.to_dict(), columns([header, *rows]), found.warnings, notes)
    return int({point.result.status for point in found.points} == {"infeasible"})
