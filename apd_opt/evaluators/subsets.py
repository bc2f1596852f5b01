"""The APD of *every* small set of taxa, by one sweep down the network.

Let V(T) be the expected length of the paths from the root to a set T of nodes. If no member of T
lies below v, the choice of v's parent is independent of the rest, so

    V(T + v) = w(v) + sum over the edges uv of p(uv) V(T + u).

Sweep in topological order and keep V on the sets of at most k *live* nodes: taxa, and nodes with a
child still to come. With at most W live at once that is O(W^(k-1)) a node, however dense the
network is. Live nodes sit in numbered slots, and sets of slots are ranked by size and then in
colexicographic order, so that each step is a few gathers from one array.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from apd_opt._clock import Clock
from apd_opt.network.network import Network

Sets = NDArray[np.int16]


class SubsetSweep:
    """The plan of the sweep over one network, which is cheap, and the sweep itself."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._slot = [0] * len(network.names)
        self._order: list[int] = []
        self.width = 0
        free: list[int] = []
        for node, finished in _thrifty_order(network):
            free += [self._slot[parent] for parent in finished]
            if not free:
                free.append(self.width)
                self.width += 1
            self._slot[node] = free.pop()
            self._order.append(node)

    def effort(self, k: int) -> tuple[int, int]:
        """For sets of up to k taxa: the array entries that are read, and those that are kept."""
        k = min(k, self.width)
        rests = _count(self.width, k - 1)
        return rests * len(self._network.tails), rests * self.width + 2 * _count(self.width, k)

    def values(self, k: int, clock: Clock) -> NDArray[np.float64]:
        """The APD of each set of at most k taxa, in the order of `sets`."""
        network, slot = self._network, self._slot
        rests = sets(self.width, k - 1)
        joined = []
        for each in range(self.width):
            clock.check()
            joined.append(np.concatenate([_ranks_with(part, each, self.width) for part in rests]))
        own = np.arange(len(joined[0]), dtype=np.int32)

        table = np.zeros(_count(self.width, k) + 1)
        for node in self._order[1:]:
            clock.check()
            value = np.zeros(len(own))
            for edge in network.in_edges[node]:
                above = table.take(joined[slot[network.tails[edge]]])
                above += float(network.lengths[edge])
                above *= float(network.probabilities[edge])
                value += above
            # A set that already has this slot stands for its last tenant; the last entry is a bin.
            target = joined[slot[node]]
            table[np.where(target == own, -1, target)] = value

        slots = np.array([slot[leaf] for leaf in network.leaves], dtype=np.int16)
        chosen = (np.sort(slots[part], axis=1) for part in sets(len(slots), k))
        return table.take(np.concatenate([_ranks(part, self.width) for part in chosen]))


def sets(count: int, most: int) -> list[Sets]:
    """For each size up to `most`, the sorted subsets of range(count) as rows, in colex order."""
    parts = [np.zeros((1, 0), dtype=np.int16)]
    for size in range(1, min(most, count) + 1):
        repeats = [math.comb(last, size - 1) for last in range(count)]
        starts = np.concatenate([parts[-1][:repeat] for repeat in repeats])
        parts.append(
            np.column_stack([starts, np.repeat(np.arange(count, dtype=np.int16), repeats)])
        )
    return parts


def _count(width: int, most: int) -> int:
    return sum(math.comb(width, size) for size in range(most + 1))


def _ranks(rows: Sets, width: int) -> NDArray[np.int32]:
    """The place of each sorted set among all sets of slots."""
    ranks = np.full(len(rows), _count(width, rows.shape[1] - 1), dtype=np.int32)
    for position, column in enumerate(rows.T, 1):
        ranks += np.array([math.comb(s, position) for s in range(width)], dtype=np.int32)[column]
    return ranks


def _ranks_with(rows: Sets, slot: int, width: int) -> NDArray[np.int32]:
    """The place of each set once `slot` has joined it."""
    ranks = _ranks(rows, width)
    lacking = ~(rows == slot).any(axis=1)
    grown = np.column_stack([rows[lacking], np.full(lacking.sum(), slot, dtype=np.int16)])
    ranks[lacking] = _ranks(np.sort(grown, axis=1), width)
    return ranks


def _thrifty_order(network: Network) -> Iterator[tuple[int, list[int]]]:
    """A topological order that keeps few nodes live; each node with the parents that it finishes.

    Built from the taxa upwards, always replacing the node that brings in the fewest new parents.
    """
    waiting = [len(edges) for edges in network.out_edges]
    live = set(network.leaves)

    def newcomers(node: int) -> list[int]:
        return sorted({network.tails[edge] for edge in network.in_edges[node]} - live)

    ready = [(len(newcomers(leaf)), -leaf) for leaf in network.leaves]
    heapq.heapify(ready)
    steps: dict[int, list[int]] = {}
    while ready:
        node = -heapq.heappop(ready)[1]
        if node in steps:
            continue
        steps[node] = newcomers(node)
        live.update(steps[node])
        for edge in network.in_edges[node]:
            waiting[network.tails[edge]] -= 1
        parents = {network.tails[edge] for edge in network.in_edges[node]}
        siblings = {network.heads[edge] for new in steps[node] for edge in network.out_edges[new]}
        for other in parents | siblings:
            if not waiting[other] and other not in steps:
                heapq.heappush(ready, (len(newcomers(other)), -other))
    return reversed(steps.items())
