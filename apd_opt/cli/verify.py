"""``apd-opt verify``."""

import argparse

from apd_opt.certificates.checker import check
from apd_opt.cli.inputs import add_network_options, load_network, load_networks
from apd_opt.cli.output import add_json_option, emit
from apd_opt.network.network import Network
from apd_opt.network.numbers import format_fraction


def configure(parser: argparse.ArgumentParser) -> None:
    add_network_options(parser)
    parser.add_argument(
        "certificate", metavar="CERTIFICATE", help="a file written by 'apd-opt solve --certificate'"
    )
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    networks: list[Network] = []

    def fetch(several: bool) -> list[Network]:
        networks.extend(load_networks(args) if several else [load_network(args)])
        return networks

    outcome = check(args.certificate, fetch)
    data = {
        "valid": outcome.valid,
        "value": None if outcome.value is None else format_fraction(outcome.value),
        "bound": None if outcome.bound is None else format_fraction(outcome.bound),
        "statement": outcome.statement,
        "reason": outcome.reason,
    }
    warnings = (warning for network in networks for warning in network.warnings)
    emit(args, data, str(outcome), warnings, (note for each in networks for note in each.notes))
    return int(not outcome.valid)
