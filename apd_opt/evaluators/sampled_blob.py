"""Random switchings of one blob. A set of switchings is a bit mask in a Python integer."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from apd_opt._clock import Clock
from apd_opt.network.nodeform import BlobForm, NodeForm

# A batch is small enough for the arrays of floats that a pass holds at once to fit in 128 MB.
_BATCH_FLOATS = 2**24
_BATCH_SIZE = 2**15

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class _Batch:
    """Some switchings. `kept` pairs each parent of a reticulation with those that choose it."""

    size: int
    kept: dict[int, list[tuple[int, int]]]


class SampledBlob:
    """Sums over the switchings of a blob, given t(v) for every node as `sure`."""

    def __init__(
        self,
        form: NodeForm,
        blob: BlobForm,
        samples: int,
        generator: np.random.Generator,
        clock: Clock,
    ) -> None:
        self.top = blob.top
        self._blob, self._form, self._samples, self._clock = blob, form, samples, clock
        # Edges from the top are left out: whatever probability is missing belongs to them.
        shares: dict[int, dict[int, float]] = {node: {} for node in blob.reticulations}
        for parent, edges in blob.below.items():
            for child, probability in edges:
                if child in shares:
                    shares[child][parent] = shares[child].get(parent, 0.0) + probability
        parents = {node: shares.get(node, [form.anchor[node]]) for node in blob.nodes}
        self._last_child = {parent: node for node, above in parents.items() for parent in above}
        self._parents = {node: list(above) for node, above in parents.items()}
        size = max(64, min(_BATCH_SIZE, _BATCH_FLOATS // self._most_waiting()))
        self._batches = [
            self._draw(shares, min(size, samples - start), generator)
            for start in range(0, samples, size)
        ]

    def _most_waiting(self) -> int:
        """How many nodes at most are waiting for a child, in a pass from the top."""
        released = Counter(self._last_child.values())
        steps = ((node in self._last_child) - released[node] for node in self._blob.nodes)
        return max(accumulate(steps, initial=2))

    def _draw(
        self, shares: dict[int, dict[int, float]], size: int, generator: np.random.Generator
    ) -> _Batch:
        kept: dict[int, list[tuple[int, int]]] = {}
        for node, above in shares.items():
            self._clock.check()
            draws, taken = generator.random(size), 0
            kept[node] = []
            for parent, bound in zip(above, accumulate(above.values()), strict=True):
                within = int.from_bytes(
                    np.packbits(draws < bound, bitorder="little").data, "little"
                )
                kept[node].append((parent, within ^ taken))
                taken = within
        return _Batch(size, kept)

    def _hit_masks(self, batch: _Batch, sure: list[bool]) -> Iterator[tuple[int, int]]:
        """Each node that is hit in some switchings without being sure, and those switchings."""
        self._clock.check()
        everywhere, anchor = (1 << batch.size) - 1, self._form.anchor
        hit: dict[int, int] = {}
        for node in reversed(self._blob.nodes):
            if sure[node]:
                mask = everywhere
            elif mask := hit.pop(node, 0):
                yield node, mask
            else:
                continue
            if node in batch.kept:
                for parent, kept in batch.kept[node]:
                    if not sure[parent]:
                        hit[parent] = hit.get(parent, 0) | kept & mask
            elif not sure[parent := anchor[node]]:
                hit[parent] = hit.get(parent, 0) | mask

    def hit_counts(self, sure: list[bool]) -> dict[int, int]:
        """In how many switchings each node that is not sure is hit."""
        counts: dict[int, int] = {}
        for batch in self._batches:
            for node, mask in self._hit_masks(batch, sure):
                counts[node] = counts.get(node, 0) + mask.bit_count()
        return counts

    def variance(self, sure: list[bool]) -> float:
        """The sample variance of the total weight that is hit."""
        weight = self._form.weight
        moments = []
        for batch in self._batches:
            totals = np.zeros(batch.size)
            for node, mask in self._hit_masks(batch, sure):
                totals += _unpack(mask, batch.size) * weight[node]
            moments.append((batch.size, totals.mean(), totals.var()))
        sizes, means, variances = np.array(moments).T
        spread = variances + (means - np.average(means, weights=sizes)) ** 2
        return float(sizes @ spread) / (self._samples - 1)

    def unclaimed_lengths(self, sure: list[bool]) -> dict[int, float]:
        """For each node that is not sure, the weight not yet hit on its path to below the top."""
        sums = {node: 0.0 for node in self._blob.nodes if not sure[node]}
        weight = self._form.weight
        for batch in self._batches:
            hit = dict(self._hit_masks(batch, sure))
            everywhere = (1 << batch.size) - 1
            above: dict[int, _Floats] = {}
            for node, parents in self._parents.items():
                if not sure[node]:
                    self._clock.check()
                    length = _unpack(everywhere ^ hit.get(node, 0), batch.size) * weight[node]
                    for parent, kept in batch.kept.get(node, ()):
                        if parent in above:
                            length += _unpack(kept, batch.size) * above[parent]
                    if node not in batch.kept and parents[0] in above:
                        length += above[parents[0]]
                    sums[node] += float(length.sum())
                    if node in self._last_child:
                        above[node] = length
                for parent in parents:
                    if self._last_child[parent] == node:
                        above.pop(parent, None)
        return sums


def _unpack(mask: int, size: int) -> NDArray[np.uint8]:
    packed = np.frombuffer(mask.to_bytes((size + 7) // 8, "little"), np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little")
