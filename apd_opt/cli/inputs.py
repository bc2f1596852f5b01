"""The options by which every command takes a network, and lists of names."""

import argparse
import os
from collections.abc import Iterable

from apd_opt.errors import InputError
from apd_opt.formats.reader import FORMATS, read, read_all
from apd_opt.network.names import NameIndex
from apd_opt.network.network import Network

_TABLES = (".txt", ".csv", ".tsv", ".xlsx")
_ONE_FILE = "a Newick or NEXUS file, an edge table or a program's output; - for standard input"


def add_network_options(parser: argparse.ArgumentParser, source: str = _ONE_FILE) -> None:
    parser.add_argument("path", metavar="NETWORK", help=source)
    group = parser.add_argument_group("reading the network")
    group.add_argument(
        "--format", choices=list(FORMATS), help="the file's format (default: tell by its content)"
    )
    group.add_argument(
        "--network", type=int, metavar="N", help="read the Nth network of the file (default: 1)"
    )
    group.add_argument(
        "--missing-length", metavar="VALUE", help="the length of every edge that has none"
    )
    group.add_argument("--clip-negative", action="store_true", help="make negative lengths 0")


def load_network(args: argparse.Namespace) -> Network:
    return read(
        args.path,
        format=args.format,
        network=1 if args.network is None else args.network,
        missing_length=args.missing_length,
        clip_negative=args.clip_negative,
    )


def load_networks(args: argparse.Namespace) -> list[Network]:
    if args.network is not None:
        raise InputError("--network picks one network, but all are needed here; leave it out")
    return read_all(
        args.path,
        format=args.format,
        missing_length=args.missing_length,
        clip_negative=args.clip_negative,
    )


def name_list(
    values: str | Iterable[str] | None, known: Iterable[str], *, notes: list[str] | None = None
) -> list[str]:
    """The names that an option gives: each value is a known name, a file, or a list with commas.

    Names come back as written, for the caller to match.
    """
    index = NameIndex(list(known))
    names: list[str] = []
    for value in [values] if isinstance(values, str) else values or ():
        if index.get(value) is not None:
            names.append(value)
        # Unlike Path.exists, this does not fail on a list that is too long to be a file's name.
        elif value == "-" or (os.path.exists(value) and not os.path.isdir(value)):  # noqa: PTH110, PTH112
            from apd_opt.formats.side_tables import read_names

            names += read_names(value, notes=notes)
        elif "," not in value and value.lower().endswith(_TABLES):
            raise InputError(f"cannot read {value}: no such file")
        else:
            names += filter(None, map(str.strip, value.split(",")))
    return names
