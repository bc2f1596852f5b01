"""A numbering of nodes that depends on the network, not on the order in which it was written."""

from fractions import Fraction
from typing import Any

from apd_opt.network.draft import Draft


def canonical_order(
    draft: Draft,
    order: list[int],
    leaves: list[int],
    entering: list[list[int]],
    leaving: list[list[int]],
) -> list[int]:
    """A depth-first topological order; also sorts each list in `entering` to match.

    `order` is any topological order, and `leaves` are sorted by name. Only siblings that agree in
    everything below them and in the numbers on their own edges keep their written order.
    """
    heads = draft.heads
    reticulations = [node for node in order if len(entering[node]) > 1]
    if reticulations:
        rank = _structural_ranks(draft, order, leaves, entering, leaving)
    else:
        rank = _first_taxa(draft, order, leaves, entering)

    waiting = [len(edges) for edges in entering]
    result, stack = [], [order[0]]
    while stack:
        node = stack.pop()
        result.append(node)
        if not leaving[node]:
            continue
        children = [heads[edge] for edge in leaving[node]]
        children.sort(key=rank.__getitem__, reverse=True)
        for child in children:
            waiting[child] -= 1
            if not waiting[child]:
                stack.append(child)

    if reticulations:
        position = {node: index for index, node in enumerate(result)}
        for node in reticulations:
            entering[node].sort(key=lambda e: (position[draft.tails[e]], _numbers(draft, e)))
    return result


def _first_taxa(
    draft: Draft, order: list[int], leaves: list[int], entering: list[list[int]]
) -> list[int]:
    """In a tree, the first taxon below a node tells it from its siblings."""
    rank = [-1] * len(entering)
    rank[order[0]] = 0
    for position, node in enumerate(leaves):
        while rank[node] < 0:
            rank[node] = position
            node = draft.tails[entering[node][0]]
    return rank


def _structural_ranks(
    draft: Draft,
    order: list[int],
    leaves: list[int],
    entering: list[list[int]],
    leaving: list[list[int]],
) -> list[int]:
    """Rank nodes height by height, by their children's ranks and then by their edges' numbers."""
    heads = draft.heads
    rank = [0] * len(entering)
    for position, leaf in enumerate(leaves):
        rank[leaf] = position
    last = len(leaves)

    def signature(node: int) -> tuple[Any, ...]:
        return (
            sorted((rank[heads[edge]], _numbers(draft, edge)) for edge in leaving[node]),
            sorted(_numbers(draft, edge) for edge in entering[node]),
        )

    for layer in _layers(heads, order, leaving):
        # The lowest rank of a child tells most nodes apart, at far less cost than a signature.
        tied: dict[int, list[int]] = {}
        for node in layer:
            tied.setdefault(min([rank[heads[edge]] for edge in leaving[node]]), []).append(node)
        for _, nodes in sorted(tied.items()):
            if len(nodes) == 1:
                rank[nodes[0]] = last = last + 1
                continue
            previous = None
            for key, node in sorted((signature(node), node) for node in nodes):
                last += key != previous
                rank[node], previous = last, key
    return rank


def _layers(heads: list[int], order: list[int], leaving: list[list[int]]) -> list[list[int]]:
    """The inner nodes, grouped by the number of edges on their longest path to a leaf."""
    height = [0] * len(leaving)
    layers: list[list[int]] = []
    for node in reversed(order):
        if leaving[node]:
            below = max([height[heads[edge]] for edge in leaving[node]])
            height[node] = below + 1
            if below == len(layers):
                layers.append([])
            layers[below].append(node)
    return layers


def _numbers(draft: Draft, edge: int) -> tuple[Any, ...]:
    """A sort key for an edge's length and probability, symbolic or not."""
    return tuple(
        x.as_integer_ratio() if isinstance(x, Fraction) else (0, 0, str(x))
        for x in (draft.lengths[edge], draft.probabilities[edge])
    )
