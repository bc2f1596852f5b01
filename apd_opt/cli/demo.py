"""``apd-opt demo``: a small network on which picking the best taxon each time goes wrong."""

import argparse
from importlib.resources import as_file, files

from apd_opt.cli.output import add_json_option, emit
from apd_opt.formats.reader import read
from apd_opt.planning.solve import solve

_FILE, _K = "islands.enewick", 4


def configure(parser: argparse.ArgumentParser) -> None:
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    with as_file(files("apd_opt") / "examples" / _FILE) as path:
        network = read(path)
    best, greedy = solve(network, _K), solve(network, _K, method="greedy")
    text = (
        f"An invented flora of {len(network.taxa)} taxa with {len(network.reticulations)} "
        f"hybridisations. Which {_K} keep the most diversity?\n\n{best}\n\n"
        f"Taking the best next taxon each time gives only {greedy.value:.10g}, with "
        f"{', '.join(greedy.taxa)}.\n\nTo run it yourself: apd-opt solve {path} -k {_K}"
    )
    emit(args, {**best.to_dict(), "greedy": greedy.to_dict(), "file": str(path)}, text)
    return 0
