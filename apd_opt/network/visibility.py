"""Visibility: a node is visible when every path from the root to some taxon passes through it.

The visible nodes are the taxa and their dominators. In a DAG, the immediate dominator of a node is
the lowest common ancestor of its parents in the dominator tree, so one pass in topological order
builds that tree: O(1) for a node with one parent, and O(log n) for each further parent.
"""

from collections.abc import Sequence
from functools import reduce

from apd_opt.network.network import Network


def visible_nodes(network: Network, nodes: Sequence[int], leaves: Sequence[int]) -> list[bool]:
    """For each node, whether it is visible from one of `leaves`, whose ancestors are `nodes`."""
    size, tails, in_edges = len(network.names), network.tails, network.in_edges
    tree = _DominatorTree(size)
    for node in nodes[1:]:
        edges = in_edges[node]
        dominator = tails[edges[0]]
        if len(edges) > 1:
            dominator = reduce(tree.meet, tails[edges.start : edges.stop])
        tree.attach(node, dominator)
    visible = [False] * size
    visible[0] = True
    for node in leaves:
        while not visible[node]:
            visible[node] = True
            node = tree.parent[node]
    return visible


class _DominatorTree:
    """A growing tree with skew-binary jump pointers, which reach any ancestor in O(log n)."""

    def __init__(self, size: int) -> None:
        self.parent = [0] * size
        self._jump = [0] * size
        self._depth = [0] * size

    def attach(self, node: int, parent: int) -> None:
        jump, depth = self._jump, self._depth
        hop = jump[parent]
        equal_strides = depth[parent] - depth[hop] == depth[hop] - depth[jump[hop]]
        self.parent[node] = parent
        jump[node] = jump[hop] if equal_strides else parent
        depth[node] = depth[parent] + 1

    def meet(self, low: int, high: int) -> int:
        """The lowest common ancestor."""
        parent, jump, depth = self.parent, self._jump, self._depth
        if depth[low] < depth[high]:
            low, high = high, low
        while depth[low] > depth[high]:
            low = jump[low] if depth[jump[low]] >= depth[high] else parent[low]
        while low != high:
            step = parent if jump[low] == jump[high] else jump
            low, high = step[low], step[high]
        return low
