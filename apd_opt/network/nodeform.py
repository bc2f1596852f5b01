"""APD as a sum over nodes, the form that the circuit and every model work from.

Let w(v) be the sum of length x probability over the edges into v, and h(v) the probability that
v lies above a chosen taxon. Then APD = sum of w(v) h(v).

Give each node an *anchor*: its parent if it has one parent, and the top of its blob if it is a
reticulation. An anchor lies above its node in every switching. Call v a *sure hit*, t(v) = 1, when
it is a chosen taxon or the anchor of a sure hit. Any other node lies above a chosen taxon exactly
when a sure reticulation of its own blob descends from it, so

    h(v) = t(v) + (1 - t(v)) H_v(t of the reticulations in v's blob).

A node with no reticulation of its own blob below it is *closed*: there h = t.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from apd_opt._memory import bulk_allocation
from apd_opt.network.network import Network
from apd_opt.network.numbers import Arithmetic, Number


@dataclass(frozen=True, eq=False)
class BlobForm:
    """One blob: its nodes in topological order, and for each the edges down to the others.

    `below` maps every node that is not closed to its ``(child, probability)`` edges. Edges of
    probability 0 are left out. `index` numbers the reticulations from 0, in topological order.
    """

    top: int
    nodes: tuple[int, ...]
    reticulations: tuple[int, ...]
    index: dict[int, int]
    below: dict[int, list[tuple[int, Number]]]


class NodeForm:
    """The node form of one network, or of the average of several on the same taxa.

    The nodes of the first network keep their numbers, and those of the others follow.

    Attributes
    ----------
    weight, anchor
        w(v) and the anchor of each node; a root's anchor is -1.
    leaves
        For each network, the node of each taxon.
    """

    def __init__(self, networks: Sequence[Network], number: Arithmetic = float) -> None:
        self.zero, self.one = number(Fraction(0)), number(Fraction(1))
        self.weight: list[Number] = []
        self.anchor: list[int] = []
        self.leaves: list[list[int]] = []
        self.blobs: list[BlobForm] = []
        with bulk_allocation():
            for network in networks:
                self._append(network, number)
        if len(networks) > 1:
            self.weight = [weight / len(networks) for weight in self.weight]

    def _append(self, network: Network, number: Arithmetic) -> None:
        shift = len(self.weight)
        weight = [self.zero] * len(network.names)
        anchor = [-1] * len(network.names)
        for tail, head, length in zip(network.tails, network.heads, network.lengths, strict=True):
            weight[head], anchor[head] = number(length), tail + shift
        for blob in network.blobs:
            below: dict[int, list[tuple[int, Number]]] = {}
            for node in reversed(blob.nodes):
                edges = network.in_edges[node]
                shares = [(edge, number(network.probabilities[edge])) for edge in edges]
                if len(edges) > 1:
                    weight[node] = sum(number(network.lengths[edge]) * p for edge, p in shares)
                    anchor[node] = blob.top + shift
                elif node + shift not in below:
                    continue
                for edge, p in shares:
                    if p != 0 and network.tails[edge] != blob.top:
                        below.setdefault(network.tails[edge] + shift, []).append((node + shift, p))
            reticulations = tuple(node + shift for node in blob.reticulations)
            self.blobs.append(
                BlobForm(
                    top=blob.top + shift,
                    nodes=tuple(node + shift for node in blob.nodes),
                    reticulations=reticulations,
                    index={node: index for index, node in enumerate(reticulations)},
                    below=dict(sorted(below.items())),
                )
            )
        self.weight += weight
        self.anchor += anchor
        self.leaves.append([leaf + shift for leaf in network.leaves])

    def total(self, terms: Iterable[Number]) -> Number:
        """A sum that, in floats, is correctly rounded and so independent of order."""
        return math.fsum(terms) if isinstance(self.zero, float) else sum(terms, self.zero)

    def sure_hits(self, taxa: Iterable[int]) -> list[bool]:
        """t(v) for every node, given the positions of the chosen taxa."""
        sure = [False] * len(self.anchor)
        for taxon in taxa:
            for leaves in self.leaves:
                node = leaves[taxon]
                while node >= 0 and not sure[node]:
                    sure[node] = True
                    node = self.anchor[node]
        return sure
