"""``apd-opt demo``: a small network on which picking the best taxon each time goes wrong."""

import argparse
import shlex
from importlib.resources import as_file, files
from pathlib import Path

from apd_opt._files import replacing
from apd_opt.cli.output import add_json_option, emit
from apd_opt.errors import InputError
from apd_opt.formats.reader import read
from apd_opt.planning.solve import solve

_FILE, _K = "islands.enewick", 4


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--copy", metavar="FOLDER", help="also copy the example files into this folder"
    )
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    with as_file(files("apd_opt") / "examples" / _FILE) as path:
        network = read(path)
    if args.copy:
        _copy_examples(Path(args.copy))
        path = Path(args.copy) / _FILE
    best, greedy = solve(network, _K), solve(network, _K, method="greedy")
    text = (
        f"An invented flora of {len(network.taxa)} taxa with {len(network.reticulations)} "
        f"hybridisations. Which {_K} keep the most diversity?\n\n{best}\n\n"
        f"Taking the best next taxon each time gives only {greedy.value:.10g}, with "
        f"{', '.join(greedy.taxa)}.\n\n"
        f"To run it yourself: apd-opt solve {shlex.quote(str(path))} -k {_K}"
    )
    emit(args, {**best.to_dict(), "greedy": greedy.to_dict(), "file": str(path)}, text)
    return 0


def _copy_examples(folder: Path) -> None:
    """A file that is there already, and differs, may be the user's own work."""
    shipped = (files("apd_opt") / "examples").iterdir()
    contents = {folder / file.name: file.read_bytes() for file in shipped if file.is_file()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for target, content in sorted(contents.items()):
            if target.exists() and target.read_bytes() != content:
                raise InputError(f"{target} exists and differs; copy into another folder")
    except OSError as error:
        raise InputError(f"cannot copy into {folder}: {error.strerror or error}") from error
    for target, content in contents.items():
        with replacing(target) as scratch:
            scratch.write_bytes(content)
