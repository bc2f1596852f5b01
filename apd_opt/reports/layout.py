"""Where the nodes of a network go: along a backbone tree, turned so that few edges cross.

The backbone keeps the likeliest edge into each reticulation, and gives every node its depth. The
other edges become arrows. A short arrow crosses little, so seeded annealing swaps and mirrors
subtrees to make the arrows span as few rows as it can.
"""

import random
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apd_opt.network.network import Network

# The most room, in rows, for a branch of the backbone that ends in arrows rather than in a taxon.
_STUB = 0.4
_MOVES_PER_FORK = 400
_MAX_MOVES = 40_000
# Each move costs about as much as there are nodes.
_MAX_WORK = 10**8


@dataclass(frozen=True)
class Layout:
    """A drawing in units of length across, and of rows down.

    Attributes
    ----------
    depth, row
        Each node's place. Rows run from 0 to `height`.
    branches, arrows
        The edges of the backbone, and the others.
    to_scale
        False if the backbone has no length, so that depths count edges instead.
    """

    depth: list[float]
    row: list[float]
    height: float
    branches: list[int]
    arrows: list[int]
    to_scale: bool


def lay_out(network: Network) -> Layout:
    """The same network always gets the same layout."""
    tails, heads = network.tails, network.heads
    # Of two equally likely edges the longer is the lineage, and the shorter the transfer.
    standing = list(zip(network.probabilities, network.lengths, strict=True))
    branches = [max(edges, key=standing.__getitem__) for edges in network.in_edges[1:]]
    arrows = sorted({*range(len(tails))} - {*branches})
    to_scale = any(float(network.lengths[edge]) for edge in branches)
    depth = [0.0] * len(network.names)
    children: list[list[int]] = [[] for _ in depth]
    for edge in branches:
        length = float(network.lengths[edge]) if to_scale else 1.0
        depth[heads[edge]] = depth[tails[edge]] + length
        children[tails[edge]].append(heads[edge])

    blocks = _Blocks(children, set(network.leaves))
    blocks.shorten([(tails[edge], heads[edge]) for edge in arrows])
    row = blocks.centres()
    for node in reversed(range(len(row))):
        if rows := [row[child] for child in children[node]]:
            row[node] = (min(rows) + max(rows)) / 2
    return Layout(depth, row, blocks.width[0], branches, arrows, to_scale)


class _Blocks:
    """Each subtree as a block of rows. Centres are kept in preorder, so a subtree is a slice."""

    def __init__(self, children: list[list[int]], leaves: set[int]) -> None:
        self._children = children
        stub = min(_STUB, 0.8 * len(leaves) / max(1, children.count([]) - len(leaves)))
        self.width = [1.0 if node in leaves else stub for node in range(len(children))]
        size = [1] * len(children)
        for node, below in reversed(list(enumerate(children))):
            if below:
                self.width[node] = sum(self.width[child] for child in below)
                size[node] += sum(size[child] for child in below)

        self._span = [slice(0, size[0])] * len(children)
        self._centre = np.full(len(children), self.width[0] / 2)
        for node, below in enumerate(children):
            start = self._span[node].start + 1
            edge = self._centre[start - 1] - self.width[node] / 2
            for child in sorted(below, key=self.width.__getitem__):
                self._span[child] = slice(start, start + size[child])
                self._centre[start] = edge + self.width[child] / 2
                start, edge = start + size[child], edge + self.width[child]

    def centres(self) -> list[float]:
        return [float(self._centre[span.start]) for span in self._span]

    def shorten(self, arrows: list[tuple[int, int]]) -> None:
        """Turn the forks that have an end of some arrow below them."""
        if not arrows:
            return
        ends = np.array([[self._span[node].start for node in arrow] for arrow in arrows]).T
        before = np.cumsum(np.bincount(ends.ravel(), minlength=len(self._span)))
        forks = [
            node
            for node, span in enumerate(self._span)
            if len(self._children[node]) > 1 and before[span.stop - 1] > before[span.start]
        ]
        moves = min(_MOVES_PER_FORK * len(forks), _MAX_MOVES, _MAX_WORK // len(self._span))
        draws = random.Random(0)
        cost = least = self._cost(ends)
        best, heat = self._centre.copy(), cost / len(arrows)
        for move in range(moves):
            fork = draws.choice(forks)
            saved = self._centre[self._span[fork]].copy()
            self._turn(fork, draws)
            allowance = heat * (1 - move / moves) ** 4 * draws.random()
            if (changed := self._cost(ends)) < cost + allowance:
                cost = changed
            else:
                self._centre[self._span[fork]] = saved
            if cost < least - 1e-6:
                least, best = cost, self._centre.copy()
        self._centre = best

    def _cost(self, ends: NDArray[np.intp]) -> float:
        return float(np.abs(self._centre[ends[0]] - self._centre[ends[1]]).sum())

    def _turn(self, fork: int, draws: random.Random) -> None:
        """Mirror the fork's whole subtree, or move one of its children to the other side."""
        centre, span = self._centre, self._span[fork]
        if draws.random() < 0.3:
            centre[span] = 2 * centre[span.start] - centre[span]
            return
        child = draws.choice(self._children[fork])
        own, width = self._span[child], self.width[child]
        subtree = centre[span.start + 1 : span.stop]
        moved = (
            centre[own] + centre[span.start] - centre[own.start] + (self.width[fork] - width) / 2
        )
        subtree[subtree > centre[own.start]] -= width
        centre[own] = moved
