"""``apd-opt rank``."""

import argparse

from apd_opt._files import check_writable, write_text
from apd_opt.cli.inputs import add_network_options, load_network, load_networks, name_list
from apd_opt.cli.output import add_json_option, columns, emit
from apd_opt.formats.csv_output import to_csv
from apd_opt.planning.rank import rank
from apd_opt.reports.tables import ranking_table


def configure(parser: argparse.ArgumentParser) -> None:
    add_network_options(parser)
    parser.add_argument(
        "--taxa",
        action="append",
        metavar="NAMES",
        help="the set for gains and losses: a,b,c or a file of names (default: all taxa)",
    )
    parser.add_argument(
        "--average", action="store_true", help="average over all the networks in the file"
    )
    parser.add_argument("--exact", action="store_true", help="also give the values as fractions")
    parser.add_argument(
        "--seed", type=int, default=0, help="for sampling a dense network (default: 0)"
    )
    add_json_option(parser)
    parser.add_argument("--csv", metavar="FILE", help="write the table")


def run(args: argparse.Namespace) -> int:
    networks = load_networks(args) if args.average else [load_network(args)]
    notes = [note for network in networks for note in network.notes]
    taxa = None if args.taxa is None else name_list(args.taxa, networks[0].taxa, notes=notes)
    if args.csv:
        check_writable(args.csv)
    ranking = rank(networks, taxa, exact=args.exact, seed=args.seed)
    header, rows = ranking_table(ranking)
    if args.csv:
        write_text(args.csv, to_csv(header, rows))
    total = f"The Shapley values sum to {float(ranking.total):.10g}, the APD of all taxa."
    emit(args, ranking.to_dict(), f"{columns([header, *rows])}\n\n{total}", ranking.warnings, notes)
    return 0
