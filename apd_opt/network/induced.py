"""The network induced by a set of taxa, and its blobs as small networks of their own.

Only the ancestors of the chosen taxa count towards their APD. A node lies above everything that
hangs from it by a bridge or by another blob, whatever the switching, so

    APD = total length of the bridges + sum over blobs of the APD of the blob's marked nodes,

where a node is *marked* when it is a chosen taxon or something hangs from it in that way.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from apd_opt.network.blobs import find_blobs
from apd_opt.network.network import Network
from apd_opt.network.numbers import Arithmetic, Number
from apd_opt.network.visibility import visible_nodes


@dataclass(frozen=True, eq=False)
class Piece:
    """A blob, renumbered topologically from its top, 0.

    Attributes
    ----------
    nodes
        The network's number for each node.
    parents
        The tail of each edge into each node, in the order of the network's `in_edges`.
    marked
        Whether each node is marked.
    """

    nodes: tuple[int, ...]
    parents: list[list[int]]
    marked: list[bool]


class Induced:
    """The ancestors of some taxa, given by their positions. Nodes and edges keep their numbers."""

    def __init__(self, network: Network, taxa: Sequence[int]) -> None:
        self.network = network
        self.taxa = taxa
        self.leaves = [network.leaves[taxon] for taxon in taxa]

    @cached_property
    def nodes(self) -> Sequence[int]:
        """The root and the ancestors, in topological order."""
        if len(self.leaves) == len(self.network.leaves):
            return range(len(self.network.names))
        seen, stack = {0, *self.leaves}, list(self.leaves)
        while stack:
            for parent in self.parents(stack.pop()):
                if parent not in seen:
                    seen.add(parent)
                    stack.append(parent)
        return sorted(seen)

    @cached_property
    def reticulations(self) -> list[int]:
        in_edges = self.network.in_edges
        return [node for node in self.nodes if len(in_edges[node]) > 1]

    @cached_property
    def visible(self) -> list[bool]:
        """For each node of the network, whether it is visible from one of the taxa."""
        return visible_nodes(self.network, self.nodes, self.leaves)

    def parents(self, node: int) -> tuple[int, ...]:
        """The tail of each edge into `node`."""
        edges = self.network.in_edges[node]
        return self.network.tails[edges.start : edges.stop]

    def shares(self, node: int, number: Arithmetic) -> list[Number]:
        """The probability of each edge into `node`."""
        return [number(self.network.probabilities[edge]) for edge in self.network.in_edges[node]]

    def weight(self, node: int, number: Arithmetic) -> Number:
        """The expected length of the edge that a switching keeps into `node`, not the root."""
        network = self.network
        edges = network.in_edges[node]
        if len(edges) == 1:
            return number(network.lengths[edges[0]])
        return sum(number(network.lengths[e]) * number(network.probabilities[e]) for e in edges)

    def bridge_lengths(self, number: Arithmetic) -> list[Number]:
        return [self.weight(node, number) for node in self._bridge_heads]

    @cached_property
    def pieces(self) -> list[Piece]:
        """The blobs of the induced network, which may be fragments of the network's."""
        marked = {*self.leaves, *(nodes[0] for nodes in self._blobs)}
        marked.update(self.parents(node)[0] for node in self._bridge_heads)
        pieces = []
        for nodes in self._blobs:
            local = {node: index for index, node in enumerate(nodes)}
            parents = [[], *([local[tail] for tail in self.parents(node)] for node in nodes[1:])]
            pieces.append(Piece(nodes, parents, [node in marked for node in nodes]))
        return pieces

    @cached_property
    def _bridge_heads(self) -> list[int]:
        inside = {node for nodes in self._blobs for node in nodes[1:]}
        return [node for node in self.nodes[1:] if node not in inside]

    @cached_property
    def _blobs(self) -> list[tuple[int, ...]]:
        """The nodes of each blob, top first."""
        nodes = self.nodes
        if len(nodes) == len(self.network.names):
            return [(blob.top, *blob.nodes) for blob in self.network.blobs]
        local = {node: index for index, node in enumerate(nodes)}
        tails = [local[tail] for node in nodes for tail in self.parents(node)]
        heads = [local[node] for node in nodes for _ in self.network.in_edges[node]]
        blobs = find_blobs(len(nodes), tails, heads)
        return [tuple([nodes[index] for index in (blob.top, *blob.nodes)]) for blob in blobs]
