"""Tree extensions: trees on a network's nodes in which every ancestor stays an ancestor."""

import numbers
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NoReturn

from apd_opt._text import count, listing
from apd_opt.errors import InputError
from apd_opt.network.induced import Piece
from apd_opt.network.names import NameIndex
from apd_opt.network.network import Network
from apd_opt.network.scan import Scan


class TreeExtension:
    """A tree extension of a network, checked on construction.

    Its nodes are the network's, its leaves are the taxa, and the tail of every edge of the network
    lies above the head. The *bag* of a node is the set of edges that enter its subtree.

    Parameters
    ----------
    network
        The network that it extends.
    edges
        The tree as ``(parent, child)`` pairs. A node is given by its name or, as ``12`` or
        ``"node12"``, by its number in the network.

    Attributes
    ----------
    is_exact
        Whether `width` is proved to be the network's scanwidth, which only `tree_extension` does.
    """

    network: Network
    is_exact = False
    _scan: Scan

    def __init__(self, network: Network, edges: Iterable[Sequence[str | int]]) -> None:
        tree = _read_tree(network, edges)
        order = _preorder(network, tree)
        _check_ancestry(network, tree, order)
        parents = [network.tails[into.start : into.stop] for into in network.in_edges]
        vars(self).update(network=network, _scan=Scan(parents, order[::-1], tree))

    @property
    def edges(self) -> tuple[tuple[int, int], ...]:
        """The tree as ``(parent, child)`` pairs of node numbers."""
        return tuple((parent, node) for node, parent in enumerate(self._scan.tree) if node)

    @cached_property
    def width(self) -> int:
        """The most edges in one bag. Parallel edges count separately."""
        return self._scan.width

    @cached_property
    def node_width(self) -> int:
        """The most distinct tails among the edges of one bag."""
        return max(self._scan.node_bag_sizes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a TreeExtension is immutable")

    def __repr__(self) -> str:
        return f"<TreeExtension of width {self.width} and node width {self.node_width}>"


def restrict(extension: TreeExtension, pieces: Sequence[Piece]) -> list[Scan]:
    """For each blob, a scan in the order of `extension`; none is wider than it."""
    time = extension._scan.time
    scans = []
    for piece in pieces:
        times = [time[node] for node in piece.nodes]
        scans.append(Scan(piece.parents, sorted(range(len(times)), key=times.__getitem__)))
    return scans


def _label(network: Network, node: int) -> str:
    return network.names[node] or f"node{node}"


def _read_tree(network: Network, edges: Iterable[Sequence[str | int]]) -> list[int]:
    """Each node's parent in the extension, or -1."""
    named: dict[str, list[int]] = {}
    for node, name in enumerate(network.names):
        if name:
            named.setdefault(name, []).append(node)
    index, bearers = NameIndex(list(named), "node"), list(named.values())

    def find(key: str | int) -> int:
        if isinstance(key, str) and key not in named and re.fullmatch("node[0-9]{1,12}", key):
            key = int(key.removeprefix("node"))
        if isinstance(key, int | numbers.Integral):
            if not 0 <= key < len(network.names):
                raise InputError(f"node numbers run from 0 to {len(network.names) - 1}, not {key}")
            return int(key)
        nodes = bearers[index.find(key)]
        if len(nodes) > 1:
            raise InputError(f"{len(nodes):,} nodes are named {key!r}; give each its own name")
        return nodes[0]

    tree = [-1] * len(network.names)
    for edge in edges:
        if not isinstance(edge, tuple | list) or len(edge) != 2:
            raise InputError(f"an edge of a tree extension is (parent, child), not {edge!r}")
        parent, child = map(find, edge)
        if tree[child] >= 0:
            raise InputError(f"{_label(network, child)} has two parents in the tree extension")
        tree[child] = parent
    return tree


def _preorder(network: Network, tree: list[int]) -> list[int]:
    """The nodes with each subtree in one stretch, if `tree` is a tree on all of them."""
    if tree[0] >= 0:
        raise InputError(f"the root, {_label(network, 0)}, must be the tree extension's root too")
    children: list[list[int]] = [[] for _ in tree]
    for node, parent in enumerate(tree):
        if parent >= 0:
            children[parent].append(node)
    order, stack = [], [0]
    while stack:
        order.append(stack.pop())
        stack += children[order[-1]]
    if lost := sorted(set(range(len(tree))) - set(order)):
        raise InputError(
            f"the tree extension does not lead from the root to {count(len(lost), 'node')}: "
            f"{listing(_label(network, node) for node in lost)}; it must hold every node"
        )
    for leaf in network.leaves:
        if children[leaf]:
            raise InputError(f"taxon {network.names[leaf]} must be a leaf of the tree extension")
    return order


def _check_ancestry(network: Network, tree: list[int], preorder: list[int]) -> None:
    start = {node: position for position, node in enumerate(preorder)}
    size = [1] * len(tree)
    for node in reversed(preorder[1:]):
        size[tree[node]] += size[node]
    for tail, head in zip(network.tails, network.heads, strict=True):
        if not 0 < start[head] - start[tail] < size[tail]:
            raise InputError(
                f"{_label(network, tail)} is a parent of {_label(network, head)} in the network, "
                "so it must lie above it in the tree extension"
            )
