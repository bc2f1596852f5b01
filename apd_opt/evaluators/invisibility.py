"""APD from visibility: linear time if every reticulation is visible, and exponential in the rest.

A visible node lies above a chosen taxon in every switching, so h(v) = 1. If all reticulations are
visible, any other node lies above one exactly when a reticulation edge that leaves its tree part
is kept. With q(v, r) the total probability of those edges into r,

    h(v) = 1 - product over r of (1 - q(v, r)),

and APD is the sum of w(v) h(v). Invisible reticulations are switched in every way, after which
they are tree nodes and the formula applies. Only a connected *region* of invisible nodes has to be
switched together; a region lies within one blob. A region of m edges costs O(m) times the product
of its reticulations' in-degrees, or O(m log m) where a tree part has several edges into one r.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from apd_opt._clock import Clock
from apd_opt.evaluators.plan import Plan, capped_product, magnitude, total
from apd_opt.network.induced import Induced
from apd_opt.network.numbers import Arithmetic, Number
from apd_opt.network.scan import latest

_OUTSIDE = -1


@dataclass
class Region:
    """A connected set of invisible nodes, in topological order.

    `exits` holds, for each visible reticulation with a parent in the region, its edges from there.
    """

    nodes: list[int] = field(default_factory=list)
    exits: dict[int, list[int]] = field(default_factory=dict)


def regions(induced: Induced) -> list[Region]:
    network, visible = induced.network, induced.visible
    hidden = [node for node in induced.nodes if not visible[node]]
    leader = list(range(len(visible)))
    for node in hidden:
        for parent in induced.parents(node):
            if not visible[parent]:
                leader[latest(leader, parent)] = node
    found: dict[int, Region] = {}
    for node in hidden:
        found.setdefault(latest(leader, node), Region()).nodes.append(node)
    for node in induced.reticulations:
        for edge in network.in_edges[node]:
            if visible[node] and not visible[tail := network.tails[edge]]:
                found[latest(leader, tail)].exits.setdefault(node, []).append(edge)
    return list(found.values())


def plan(induced: Induced) -> Plan:
    found = regions(induced)
    counts = [
        capped_product(len(set(_parents(induced, node))) for node in region.nodes)
        for region in found
    ]
    sizes = [len(region.nodes) + len(region.exits) + 4 for region in found]
    steps = sum(count * size for count, size in zip(counts, sizes, strict=True))
    seconds = 0.8e-6 * steps + 3e-6 * sum(sizes) + 1e-6 * len(induced.nodes)
    size = f"{magnitude(max(counts, default=1))} switchings of invisible reticulations"
    return Plan(seconds, 3 * steps + len(induced.nodes), size, partial(_terms, induced, found))


def _parents(induced: Induced, node: int) -> list[int]:
    """The tail of each edge into an invisible node; all visible ones are alike to its region."""
    return [_OUTSIDE if induced.visible[tail] else tail for tail in induced.parents(node)]


def _terms(
    induced: Induced, found: list[Region], number: Arithmetic, clock: Clock
) -> Iterator[Number]:
    yield from (induced.weight(node, number) for node in induced.nodes[1:] if induced.visible[node])
    network, zero = induced.network, number(Fraction(0))
    for region in found:
        weight = {node: induced.weight(node, number) for node in region.nodes}
        exits = [
            [(network.tails[edge], number(network.probabilities[edge])) for edge in edges]
            for edges in region.exits.values()
        ]
        for probability, parent in _partial_switchings(induced, region, number):
            clock.check()
            hit = _hits(parent, exits, zero)
            yield probability * total([w * hit[node] for node, w in weight.items()])


def _partial_switchings(
    induced: Induced, region: Region, number: Arithmetic
) -> Iterator[tuple[Number, dict[int, int]]]:
    """Each way to give the region's nodes one parent, with its probability."""
    parent, choices = {}, []
    for node in region.nodes:
        tails = _parents(induced, node)
        parent[node] = tails[0]
        if len(set(tails)) > 1:
            shares: dict[int, Number] = {}
            for tail, share in zip(tails, induced.shares(node, number), strict=True):
                shares[tail] = shares.get(tail, 0) + share
            choices.append([(node, tail, share) for tail, share in shares.items()])
    for switching in itertools.product(*choices):
        for node, tail, _ in switching:
            parent[node] = tail
        yield math.prod([share for _, _, share in switching]), parent


# The reticulations that a tree part enters more than once, as a binary trie over their numbers:
# (the probability that any of their edges is kept, one half, the other half). Probabilities add at
# a leaf and are independent elsewhere, so nothing has to be divided out of a product.
_Trie = tuple[Number, "_Trie | None", "_Trie | None"]


def _hits(
    parent: dict[int, int], exits: list[list[tuple[int, Number]]], zero: Number
) -> dict[int, Number]:
    """h(v) on a forest of invisible nodes, whose `exits` lead to visible reticulations."""
    hit: dict[int, Number] = dict.fromkeys([_OUTSIDE, *parent], zero)
    tries: dict[int, _Trie] = {}
    repeated = [edges for edges in exits if len(edges) > 1]
    for edges in exits:
        if len(edges) == 1:
            [(tail, share)] = edges
            hit[tail] += (1 - hit[tail]) * share
    for key, edges in enumerate(repeated):
        for tail, share in edges:
            trie: _Trie = share, None, None
            for bit in range((len(repeated) - 1).bit_length()):
                trie = (share, None, trie) if key >> bit & 1 else (share, trie, None)
            tries[tail] = _merge(tries[tail], trie) if tail in tries else trie
    for node, above in reversed(parent.items()):
        own = hit[node]
        hit[above] += (1 - hit[above]) * own
        if node in tries:
            trie = tries.pop(node)
            hit[node] = own + (1 - own) * trie[0]
            if above != _OUTSIDE:
                tries[above] = _merge(tries[above], trie) if above in tries else trie
    return hit


def _merge(first: _Trie, second: _Trie) -> _Trie:
    """Every step here uses up a node of a trie, so all merges together cost O(m log m)."""
    halves = zip(first[1:], second[1:], strict=True)
    low, high = [_merge(a, b) if a and b else a or b for a, b in halves]
    if low and high:
        return low[0] + (1 - low[0]) * high[0], low, high
    half = low or high
    return half[0] if half else first[0] + second[0], low, high
