"""``apd-opt convert``: rewrite any network as clean Rich Newick or as an edge table."""

import argparse

from apd_opt._text import count
from apd_opt.cli.inputs import add_network_options, load_network
from apd_opt.cli.output import add_json_option, emit
from apd_opt.formats.writer import OUTPUT_FORMATS, format_of, to_text, write


def configure(parser: argparse.ArgumentParser) -> None:
    add_network_options(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="the file to write (default: standard output)"
    )
    parser.add_argument(
        "--to",
        choices=OUTPUT_FORMATS,
        help="the format to write (default: by the suffix of FILE, otherwise newick)",
    )
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    output = None if args.output == "-" else args.output
    format = args.to or format_of(output or "")
    network = load_network(args)
    taxa, reticulations = len(network.taxa), len(network.reticulations)
    data = {"format": format, "taxa": taxa, "reticulations": reticulations, "output": output}
    if output is None:
        data["text"] = to_text(network, format)
        text = str(data["text"]).removesuffix("\n")
    else:
        write(network, output, format=format)
        size = f"{count(taxa, 'taxon', 'taxa')} and {count(reticulations, 'reticulation')}"
        text = f"wrote {size} to {output}"
    emit(args, data, text, network.warnings, network.notes)
    return 0
