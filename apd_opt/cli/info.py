"""``apd-opt info``: the measures of a network."""

import argparse
from dataclasses import asdict

from apd_opt.cli.inputs import add_network_options, load_network
from apd_opt.cli.output import add_json_option, columns, emit
from apd_opt.network.summary import info


def configure(parser: argparse.ArgumentParser) -> None:
    add_network_options(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    network = load_network(args)
    summary = info(network)
    invisible = f"{summary.invisible_reticulations}"
    if summary.invisible_reticulations:
        invisible += f" (at most {summary.invisibility_level} in one blob)"
    rows = [
        ("taxa", summary.taxa),
        ("nodes", summary.nodes),
        ("edges", summary.edges),
        ("reticulations", summary.reticulations),
        ("blobs", summary.blobs),
        ("level", summary.level),
        ("invisible reticulations", invisible),
        ("scanwidth", f"{'' if summary.scanwidth_is_exact else 'at most '}{summary.scanwidth}"),
        ("tree-child", "yes" if summary.is_tree_child else "no"),
        ("reticulation-visible", "yes" if summary.is_reticulation_visible else "no"),
    ]
    emit(args, asdict(summary), columns(rows), network.warnings, network.notes)
    return 0
