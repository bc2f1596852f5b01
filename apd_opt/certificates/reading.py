"""Format version 1, from parsed JSON to a `Claim` about the given networks."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from apd_opt._text import count
from apd_opt.certificates.fields import (
    array,
    fraction,
    members,
    nullable,
    record,
    shown,
    table,
    text,
    whole,
)
from apd_opt.certificates.matching import Graph, graph_of, match
from apd_opt.certificates.proof import (
    MAX_BITS,
    Claim,
    Proof,
    Question,
    Quota,
    Recipe,
    Rejected,
    Step,
    SubmodularCut,
    TangentCut,
    common_multiple,
)
from apd_opt.network.network import Network

FORMAT = "apd-opt certificate"
VERSION = 1

_ANSWER = ("taxa", "sites", "value", "bound")
_QUESTION = ("k", "budget", "target", "require", "exclude", "groups", "costs", "holdings")
_KEYS = ("format", "version", *_ANSWER, *_QUESTION, "networks", "cuts", "steps")


def opened(data: object) -> dict[str, Any]:
    """The top-level object, if it is that of a certificate in a known version."""
    top = table(data, "a certificate")
    if top.get("format") != FORMAT:
        raise Rejected(f"the file's format is not {FORMAT!r}")
    if whole(top.get("version"), "version") != VERSION:
        raise Rejected(f"only version {VERSION} is known; a later one needs a later apd-opt")
    return record(top, "the certificate", _KEYS)


def read_claim(top: Mapping[str, Any], networks: Sequence[Network]) -> Claim:
    labels = _labels(array(top["networks"], "networks"), networks)
    question = _question(top, networks[0].taxa)
    ones, value = _ones(top, question), nullable(fraction, top["value"], "value")
    if (ones is None) != (value is None):
        raise Rejected("taxa and value must be null together or not at all")

    nodes = sorted(range(len(labels)), key=labels.__getitem__)
    cuts = {name: _recipe(name, cut, nodes) for name, cut in table(top["cuts"], "cuts").items()}
    steps = [_step(step, f"step {n}") for n, step in enumerate(array(top["steps"], "steps"), 1)]
    bound = nullable(fraction, top["bound"], "bound")
    return Claim(question, ones, value, Proof(bound, steps, cuts), labels)


def _labels(copies: list[Any], networks: Sequence[Network]) -> list[int]:
    if len(copies) != len(networks):
        about = count(len(copies), "network")
        raise Rejected(f"the certificate is about {about}, not the {len(networks):,} given")
    labels: list[int] = []
    for number, (copy, network) in enumerate(zip(copies, networks, strict=True), 1):
        nodes = match(graph_of(network), _graph(copy, f"network {number}"))
        if nodes is None:
            which = f" in place of network {number}" if len(networks) > 1 else ""
            raise Rejected(f"the certificate is about another network{which}")
        shift = len(labels)
        labels += [shift + node for node in nodes]
    return labels


def _graph(value: object, what: str) -> Graph:
    copy = record(value, what, ("leaves", "edges"))
    rows = array(copy["edges"], f"the edges of {what}")
    edges = []
    for row in rows:
        if len(array(row, f"an edge of {what}")) != 4:
            raise Rejected(f"an edge of {what} must be [parent, child, length, probability]")
        head = whole(row[1], f"a child in {what}", len(rows) + 1)
        tail = whole(row[0], f"a parent in {what}", head)
        edges.append((tail, head, fraction(row[2], "a length"), fraction(row[3], "a probability")))
    size = 1 + max((edge[1] for edge in edges), default=0)
    named = table(copy["leaves"], f"the leaves of {what}")
    leaves = {name: whole(leaf, f"a leaf of {what}", size) for name, leaf in named.items()}
    return Graph(size, leaves, edges)


def _index(names: Sequence[str], start: int = 0) -> dict[str, int]:
    return {name: position for position, name in enumerate(names, start)}


def _question(top: Mapping[str, Any], taxa: tuple[str, ...]) -> Question:
    holdings = nullable(table, top["holdings"], "holdings")
    if holdings == {}:
        raise Rejected("holdings must be null if there are no sites")
    sites = tuple(sorted(holdings or ()))
    index = {"taxa": _index(taxa), "sites": _index(sites, len(taxa))}

    def locks(key: str) -> tuple[int, ...]:
        lists = record(top[key], key, index)
        return tuple(d for kind in index for d in members(lists[kind], key, index[kind]))

    budget, target = (nullable(fraction, top[key], key) for key in ("budget", "target"))
    if budget is not None and top["costs"] is None:
        raise Rejected("there is a budget, but no costs")
    if target is not None and target > 1:
        raise Rejected("the target is above 1")
    return Question(
        taxa=taxa,
        sites=sites,
        holdings=tuple(members(top["holdings"][site], "a site", index["taxa"]) for site in sites),
        k=nullable(whole, top["k"], "k"),
        budget=budget,
        costs=None if top["costs"] is None else _costs(top["costs"], sites or taxa),
        required=locks("require"),
        excluded=locks("exclude"),
        quotas=tuple(_quota(group, index["taxa"]) for group in array(top["groups"], "groups")),
        target=target,
    )


def _costs(value: object, items: Sequence[str]) -> tuple[Fraction, ...]:
    named = record(value, "costs", _index(items))
    costs = tuple(fraction(named[item], f"the cost of {shown(item)}") for item in items)
    common_multiple(cost.denominator for cost in costs)
    return costs


def _quota(value: object, taxa: Mapping[str, int]) -> Quota:
    group = record(value, "a group", ("taxa", "minimum", "maximum"))
    return Quota(
        members(group["taxa"], "a group", taxa),
        whole(group["minimum"], "a group's minimum"),
        nullable(whole, group["maximum"], "a group's maximum"),
    )


def _ones(top: Mapping[str, Any], question: Question) -> frozenset[int] | None:
    if top["taxa"] is None or not question.sites:
        if top["sites"] is not None:
            raise Rejected("sites must be null unless there are both holdings and taxa")
        if top["taxa"] is None:
            return None
    taxa = frozenset(members(top["taxa"], "taxa", _index(question.taxa)))
    if not question.sites:
        return taxa
    sites = members(top["sites"], "sites", _index(question.sites))
    if taxa != {taxon for site in sites for taxon in question.holdings[site]}:
        raise Rejected("the taxa are not those that the chosen sites hold")
    return taxa | {question.items[site] for site in sites}


def _recipe(name: str, value: object, nodes: Sequence[int]) -> Recipe:
    what = f"cut {shown(name)}"
    if not name.startswith("cut:"):
        raise Rejected(f"the name of {what} does not start with 'cut:'")

    def node(label: object) -> int:
        return nodes[whole(label, f"a node of {what}", len(nodes))]

    if "slope" in table(value, what):
        cut = record(value, what, TangentCut._fields)
        bits = whole(cut["bits"], f"'bits' in {what}", MAX_BITS + 1)
        return TangentCut(node(cut["node"]), fraction(cut["slope"], f"the slope of {what}"), bits)
    cut = record(value, what, SubmodularCut._fields)
    lists = (array(cut[key], f"{key!r} in {what}") for key in SubmodularCut._fields[1:])
    return SubmodularCut(node(cut["node"]), *(frozenset(map(node, each)) for each in lists))


def _step(value: object, what: str) -> Step:
    step = record(value, what, ("multipliers",), ("fix", "branch"))
    multipliers = table(step["multipliers"], f"the multipliers of {what}")
    fix = array(step.get("fix", []), f"'fix' in {what}")
    return Step(
        {row: fraction(y, f"a multiplier in {what}") for row, y in multipliers.items()},
        tuple(text(name, f"each name that {what} fixes") for name in fix),
        nullable(text, step.get("branch"), f"'branch' in {what}"),
    )
