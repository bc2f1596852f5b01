"""``apd-opt batch``."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path

from apd_opt._text import count
from apd_opt.batch.run import run_batch
from apd_opt.batch.task import FAILED, Answer, Key, Options
from apd_opt.cli.inputs import add_network_options
from apd_opt.cli.method_options import add_method_options
from apd_opt.cli.output import add_json_option, emit
from apd_opt.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Every network gets a row, unless --network picks one from each file. Run the same command "
        "again to resume."
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the CSV table to write or resume"
    )
    parser.add_argument(
        "-k", metavar="N", help="at most N taxa, or N%% of them (default: as a manifest says)"
    )
    parser.add_argument("--exact", action="store_true", help="also give each value as a fraction")
    add_json_option(parser)
    group = parser.add_argument_group("where to solve")
    group.add_argument(
        "--jobs", type=int, metavar="N", help="solve N networks at once (default: all cores)"
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address"
    )
    add_method_options(parser)
    add_network_options(parser, "a folder, a file of one or more networks, or a manifest.json")


def run(args: argparse.Namespace) -> int:
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs is {args.jobs}, but must be at least 1")
    options = Options(**{field.name: getattr(args, field.name) for field in fields(Options)})
    paths = Path(args.path), Path(args.output)
    results = run_batch(*paths, options, jobs=args.jobs, scheduler=args.scheduler, report=_report)

    rows, tally = len(results.statuses), results.tally
    earlier = f", {results.resumed:,} from an earlier run" if results.resumed else ""
    statuses = ", ".join(f"{number:,} {status}" for status, number in tally.items())
    data = {"file": args.output, "rows": rows, "resumed": results.resumed, "statuses": tally}
    emit(args, data, f"{count(rows, 'row')} in {args.output}{earlier}: {statuses}")
    return int(FAILED in tally or "infeasible" in tally)


def _report(key: Key, answer: Answer) -> None:
    detail = answer.get("error") or f"{answer['seconds']:.2f} s"
    print(f"{key.instance} #{key.network}: {answer['status']} ({detail})", file=sys.stderr)
