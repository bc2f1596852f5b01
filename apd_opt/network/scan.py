"""Scans: orders of a blob's nodes that put children before parents.

A scan stands for its *canonical* tree extension: each node in turn becomes the parent of the
latest node of every connected part of the scanned nodes that it has an edge into. Any tree
extension, read from the leaves up, is a scan whose canonical extension is no wider, so searching
over scans loses nothing. A graph is given as the list of each node's parents, numbered
topologically from its root, 0; a parallel edge repeats a parent.
"""

from collections.abc import Sequence
from functools import cached_property

Graph = Sequence[Sequence[int]]


def children_of(parents: Graph) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in parents]
    for node, above in enumerate(parents):
        for parent in above:
            children[parent].append(node)
    return children


def latest(leader: list[int], node: int) -> int:
    """Union-find: the latest node of the scanned part that holds `node`."""
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node


class Scan:
    """An `order` of a graph's nodes from the leaves up, and a tree extension that it fits.

    `tree` is each node's parent in the extension, -1 for the root; by default the canonical one.
    """

    def __init__(self, parents: Graph, order: Sequence[int], tree: Sequence[int] = ()) -> None:
        self._parents = parents
        self.order = order
        self.tree = tree or _canonical_tree(parents, order)

    @cached_property
    def time(self) -> list[int]:
        """Each node's position in the order."""
        time = [0] * len(self.order)
        for position, node in enumerate(self.order):
            time[node] = position
        return time

    @cached_property
    def edge_bag_sizes(self) -> list[int]:
        """For each node, the number of edges into its subtree: the paper's |GW(v)|."""
        sizes = [len(above) for above in self._parents]
        for above in self._parents:
            for parent in above:
                sizes[parent] -= 1
        for node in self.order[:-1]:
            sizes[self.tree[node]] += sizes[node]
        return sizes

    @cached_property
    def node_bag_sizes(self) -> list[int]:
        """For each node, the number of distinct tails of those edges."""
        sizes = [0] * len(self.order)
        bags: dict[int, set[int]] = {}
        for node in self.order:
            bag = bags.pop(node, set())
            bag.discard(node)
            bag.update(self._parents[node])
            sizes[node] = len(bag)
            small, large = sorted((bag, bags.get(self.tree[node], set())), key=len)
            large |= small
            bags[self.tree[node]] = large
        return sizes

    @property
    def width(self) -> int:
        return max(self.edge_bag_sizes)


def _canonical_tree(parents: Graph, order: Sequence[int]) -> list[int]:
    children = children_of(parents)
    leader = list(range(len(parents)))
    tree = [-1] * len(parents)
    for node in order:
        for child in children[node]:
            if (part := latest(leader, child)) != node:
                tree[part] = leader[part] = node
    return tree
