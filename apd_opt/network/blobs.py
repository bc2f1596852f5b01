"""Blobs: the biconnected components that hold a reticulation."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Blob:
    """A blob, in the network's node numbers. Its edges are all those into its `nodes`.

    Attributes
    ----------
    top
        The one node of the blob with no parent in it. It may top other blobs too, and may be one
        of the `nodes` of the blob above.
    nodes
        All the others, in topological order. No node is among the `nodes` of two blobs.
    reticulations
        Those `nodes` with several parents.
    """

    top: int
    nodes: tuple[int, ...]
    reticulations: tuple[int, ...]


def find_blobs(size: int, tails: Sequence[int], heads: Sequence[int]) -> tuple[Blob, ...]:
    """The blobs of a rooted DAG whose nodes are numbered topologically, in near-linear time.

    Each node's first in-edge spans a tree. Every further edge closes a cycle in it, and the
    components along that cycle merge; union-find lets the walk jump over merged ones.
    """
    if len(tails) < size:
        return ()
    top = [-1] * size
    extra = []
    for tail, head in zip(tails, heads, strict=True):
        if top[head] < 0:
            top[head] = tail
        else:
            extra.append((tail, head))
    leader = list(range(size))

    def find(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for high, low in extra:
        merged = []
        while high != low:
            merged.append(find(low))
            high, low = sorted((high, top[merged[-1]]))
        for component in merged:
            leader[component] = merged[0]
        top[merged[0]] = high

    reticulations = {head for _, head in extra}
    members: dict[int, list[int]] = {find(node): [] for node in sorted(reticulations)}
    for node in range(1, size):
        if (component := find(node)) in members:
            members[component].append(node)
    return tuple(
        Blob(top[component], tuple(nodes), tuple(v for v in nodes if v in reticulations))
        for component, nodes in members.items()
    )
