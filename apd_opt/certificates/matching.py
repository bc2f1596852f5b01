"""Showing that a certificate's copy of a network is the given one, however its nodes are numbered.

Nodes are paired by what lies below them and then by what lies above. The pairing is only a guess:
what is trusted is the final comparison, that it maps edges to edges and taxa to taxa.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from apd_opt.network.network import Network

Edge = tuple[int, int, Fraction, Fraction]
"""Parent, child, length and probability. A parent has a lower number than its child."""


class Graph(NamedTuple):
    """A network as plain data, with each taxon's node in `leaves`."""

    size: int
    leaves: Mapping[str, int]
    edges: Sequence[Edge]


def graph_of(network: Network) -> Graph:
    edges = zip(network.tails, network.heads, network.lengths, network.probabilities, strict=True)
    leaves = dict(zip(network.taxa, network.leaves, strict=True))
    return Graph(len(network.names), leaves, list(edges))


def match(given: Graph, copy: Graph) -> list[int] | None:
    """For each node of `given`, its node in `copy`; None if they are not the same network."""
    if given == copy:
        return list(range(given.size))
    if given.size != copy.size:
        return None
    palette: dict[Hashable, int] = {}
    pairs = dict(zip(_ordered(given, palette), _ordered(copy, palette), strict=True))
    leaves = {name: pairs[leaf] for name, leaf in given.leaves.items()}
    edges = [(pairs[tail], pairs[head], length, p) for tail, head, length, p in given.edges]
    if leaves != copy.leaves or Counter(edges) != Counter(copy.edges):
        return None
    return [pairs[node] for node in range(given.size)]


def _ordered(graph: Graph, palette: dict[Hashable, int]) -> list[int]:
    """The nodes in the order of their colours, which do not depend on the numbering."""
    colours: list[Hashable] = [None] * graph.size
    for name, leaf in graph.leaves.items():
        colours[leaf] = name
    downwards = [(head, tail, length, p) for tail, head, length, p in graph.edges]
    nodes = range(graph.size)
    for order, edges in ((nodes[::-1], graph.edges), (nodes, downwards)):
        around: list[list[Edge]] = [[] for _ in nodes]
        for edge in edges:
            around[edge[0]].append(edge)
        refined = [0] * graph.size
        for node in order:
            seen = sorted((refined[other], length, p) for _, other, length, p in around[node])
            refined[node] = palette.setdefault((colours[node], *seen), len(palette))
        colours = list(refined)
    return sorted(nodes, key=refined.__getitem__)
