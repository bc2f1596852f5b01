"""``apd-opt generate``: write a gadget, a planted instance or a random network."""

import argparse
from collections.abc import Callable, Iterable
from fractions import Fraction

from apd_opt._files import write_text
from apd_opt.cli.output import add_json_option, columns, emit
from apd_opt.errors import InputError
from apd_opt.formats.csv_output import to_csv
from apd_opt.formats.reader import read
from apd_opt.formats.side_tables import read_survival
from apd_opt.formats.writer import format_of, write
from apd_opt.generators.birth import random_network
from apd_opt.generators.costs import random_costs
from apd_opt.generators.gadget import Gadget
from apd_opt.generators.nap import NoahsArk
from apd_opt.generators.shapes import braid, comb
from apd_opt.generators.subset_sum import planted
from apd_opt.models.amounts import non_negative, show
from apd_opt.network.network import Network
from apd_opt.network.numbers import format_fraction

_MOST_DIVERSITY = 10**200


def configure(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="kinds", metavar="KIND", required=True)

    def add(
        name: str, summary: str, make: Callable[[argparse.Namespace], None]
    ) -> argparse.ArgumentParser:
        sub = kinds.add_parser(
            name, help=summary, description=f"Write {summary}.", allow_abbrev=False
        )
        sub.set_defaults(make=make)
        sub.add_argument(
            "-o",
            "--output",
            required=True,
            metavar="FILE",
            help="the network: Rich Newick, or an edge table if it ends in .csv or .tsv",
        )
        sub.add_argument("--seed", type=int, default=0, metavar="S", help="(default: 0)")
        add_json_option(sub)
        return sub

    _gadget_options(add("gadget", "the scanwidth-3 network of the NP-hardness proof", _gadget))
    _planted_options(add("planted", "a gadget that hides a Subset Sum, and its optimum", _planted))
    _random_options(add("random", "a birth-hybridisation network, or another shape", _random))


def run(args: argparse.Namespace) -> int:
    format_of(args.output)  # Refuses a bad name before the work, not after it.
    args.make(args)
    return 0


def _gadget_options(parser: argparse.ArgumentParser) -> None:
    tree = parser.add_mutually_exclusive_group(required=True)
    tree.add_argument("--tree", metavar="FILE", help="the tree of a Noah's Ark instance")
    tree.add_argument("--taxa", type=int, metavar="N", help="draw a tree of N taxa, and survival")
    parser.add_argument("--survival", metavar="FILE", help="with --tree: a taxon,survival table")
    parser.add_argument(
        "-k", required=True, metavar="N", help="how many of the tree's taxa to choose, or N%%"
    )
    parser.add_argument(
        "--binary", action="store_true", help="give the root two children, not four"
    )
    parser.add_argument(
        "--threshold", metavar="D", help="an expected diversity D; reports the matching APD, D'"
    )


def _planted_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--taxa",
        type=int,
        required=True,
        metavar="N",
        help="the size of the Subset Sum; the network has 3N taxa",
    )
    parser.add_argument(
        "--bits", type=int, metavar="B", help="the length of its numbers (default: N, up to 48)"
    )


def _random_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--taxa", type=int, required=True, metavar="N", help="how many taxa")
    parser.add_argument(
        "--reticulations",
        type=int,
        metavar="R",
        help="how many; 0 gives a Yule tree (default: N/10, or about N/3 with --level)",
    )
    shape = parser.add_mutually_exclusive_group()
    shape.add_argument("--level", type=int, metavar="L", help="put L reticulations in each blob")
    shape.add_argument("--visible", action="store_true", help="keep every reticulation visible")
    shape.add_argument("--scanwidth", type=int, metavar="W", help="a braid of scanwidth exactly W")
    shape.add_argument("--comb", action="store_true", help="the deepest binary tree")
    parser.add_argument("--costs", metavar="FILE", help="also write costs from 1 to 100, as CSV")


def _gadget(args: argparse.Namespace) -> None:
    if (args.tree is None) != (args.survival is None):
        raise InputError("give both --tree and --survival, or draw both with --taxa")
    notes: list[str] = []
    if args.tree is None:
        nap = NoahsArk.random(args.taxa, args.k, seed=args.seed)
    else:
        nap = NoahsArk(read(args.tree), read_survival(args.survival, notes=notes), args.k)
    gadget = Gadget(nap, binary=args.binary)
    facts = _gadget_facts(gadget)
    if args.threshold is not None:
        if (diversity := non_negative(args.threshold, "the threshold")) > _MOST_DIVERSITY:
            raise InputError("the threshold is beyond 1e200, which no tree can reach; lower it")
        facts["threshold"] = gadget.threshold(diversity)
    warnings = (*nap.tree.warnings, *gadget.warnings)
    _deliver(args, gadget.network, facts, warnings, (*nap.tree.notes, *notes))


def _planted(args: argparse.Namespace) -> None:
    instance = planted(args.taxa, bits=args.bits, seed=args.seed)
    facts = _gadget_facts(instance.gadget)
    facts |= {"planted_value": format_fraction(instance.value), "planted_taxa": instance.taxa}
    _deliver(args, instance.gadget.network, facts)


def _random(args: argparse.Namespace) -> None:
    if args.reticulations is not None and (args.comb or args.scanwidth is not None):
        raise InputError("--comb and --scanwidth fix the reticulations; leave --reticulations out")
    if args.comb:
        network = comb(args.taxa, seed=args.seed)
    elif args.scanwidth is not None:
        network = braid(args.taxa, args.scanwidth, seed=args.seed)
    else:
        network = random_network(
            args.taxa, args.reticulations, level=args.level, visible=args.visible, seed=args.seed
        )
    if args.costs is not None:
        costs = random_costs(network, seed=args.seed)
        write_text(args.costs, to_csv(["taxon", "cost"], costs.items()))
    _deliver(args, network, {"level": network.level})


def _gadget_facts(gadget: Gadget) -> dict[str, object]:
    return {"k": gadget.k, "offset": gadget.offset, "unit": gadget.unit}


def _deliver(
    args: argparse.Namespace,
    network: Network,
    facts: dict[str, object],
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
) -> None:
    """Write the network, and describe it. In JSON a fraction is both a number and exact text."""
    write(network, args.output)
    sizes = {"taxa": len(network.taxa), "reticulations": len(network.reticulations)}
    data: dict[str, object] = {}
    lines: list[tuple[str, object]] = []
    for key, value in {"file": args.output, **sizes, **facts}.items():
        if isinstance(value, Fraction):
            data |= {key: float(value), f"exact_{key}": format_fraction(value)}
            lines.append((key, show(value)))
        else:
            data[key] = value
            if not isinstance(value, tuple):
                lines.append((key.replace("_", " "), value))
    emit(args, data, columns(lines), warnings, notes)
