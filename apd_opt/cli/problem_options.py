"""The options that state a problem, shared by every command that solves or exports one."""

import argparse
from collections.abc import Mapping

from apd_opt.cli.inputs import add_network_options, load_network, load_networks, name_list
from apd_opt.errors import InputError
from apd_opt.models import amounts
from apd_opt.models.options import side_tables
from apd_opt.models.problem import Group, Problem
from apd_opt.network.names import NameIndex


def add_problem_options(parser: argparse.ArgumentParser, *, amount: bool = True) -> None:
    """Without `amount`, the command adds its own ``-k`` and ``--budget`` and has no target."""
    group = parser.add_argument_group("what may be chosen")
    if amount:
        group.add_argument("-k", metavar="N", help="at most N taxa (or sites), or N%% of them")
        group.add_argument("--budget", metavar="B", help="spend at most B, or B%% of all the costs")
        group.add_argument(
            "--target", metavar="P%", help="keep P%% of the total APD, with the least cost or taxa"
        )
    group.add_argument("--costs", metavar="FILE", help="a table of taxon,cost (or site,cost)")
    group.add_argument(
        "--sites", metavar="FILE", help="choose sites, from a table of the taxa that each holds"
    )
    for flag, verb in (("--require", "must"), ("--exclude", "must not")):
        group.add_argument(
            flag,
            metavar="NAMES",
            action="append",
            help=f"taxa or sites that {verb} be protected: a,b,c or a file",
        )
    group.add_argument("--groups", metavar="FILE", help="a table of taxon,group")
    for flag, word in (("--group-min", "least"), ("--group-max", "most")):
        group.add_argument(
            flag,
            metavar="[GROUP=]N",
            action="append",
            help=f"protect at {word} N taxa of that group, or of each; may be repeated",
        )
    group.add_argument(
        "--average", action="store_true", help="average APD over all the networks in the file"
    )
    add_network_options(parser)


def load_problem(
    args: argparse.Namespace,
    k: str | None,
    budget: str | None,
    target: str | None = None,
) -> tuple[Problem, list[str]]:
    """The problem that the options state, and the notes made in reading its files."""
    networks = load_networks(args) if args.average else [load_network(args)]
    notes = [note for network in networks for note in network.notes]
    taxa = networks[0].taxa
    if args.average and len(networks) == 1:
        notes.append("--average has only one network to average over")
    sites, costs = side_tables(args.sites, args.costs, taxa, notes)
    groups: list[Group] = []
    if args.groups:
        from apd_opt.formats.side_tables import read_groups

        groups = _groups(args, read_groups(args.groups, notes=notes))
    if not args.groups and (args.group_min or args.group_max):
        raise InputError("--group-min and --group-max need the table of groups: --groups FILE")

    known = [*taxa, *(sites or ())]
    require, exclude = (
        name_list(names, known, notes=notes) if names else []
        for names in (args.require, args.exclude)
    )
    problem = Problem(
        networks,
        k,
        budget=budget,
        costs=costs,
        require=require,
        exclude=exclude,
        groups=groups,
        sites=sites,
        target=target,
    )
    return problem, notes


def _groups(args: argparse.Namespace, members: Mapping[str, list[str]]) -> list[Group]:
    if not (args.group_min or args.group_max):
        raise InputError("--groups needs a limit: give --group-min or --group-max")
    names = sorted(members)
    least, most = _limits(args.group_min, names), _limits(args.group_max, names)
    return [Group(name, members[name], least.get(name, 0), most.get(name)) for name in names]


def _limits(values: list[str] | None, names: list[str]) -> dict[str, int]:
    """Each group's limit; one given by name overrules one given for all."""
    index = NameIndex(names, "group")
    limits: dict[str, int] = {}
    for value in sorted(values or (), key=lambda value: "=" in value):
        name, named, number = value.rpartition("=")
        limit = amounts.whole(number, "a group's limit")
        limits |= dict.fromkeys([names[index.find(name)]] if named else names, limit)
    return limits
