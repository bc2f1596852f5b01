"""Fair proportions within one blob, averaged over random switchings: O(m N) for N of them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from apd_opt.evaluators.sampling import DEFAULT_SAMPLES
from apd_opt.network.nodeform import BlobForm, NodeForm

# A batch has a float for each of its switchings at each node, and stays near 64 MB.
_BATCH_FLOATS = 2**23

_Floats = NDArray[np.float64]


def sampled_credits(
    form: NodeForm, blob: BlobForm, size: list[int], seed: int
) -> Iterator[tuple[int, float, float]]:
    """Each node, the mean that a taxon gets from there to the top, and that mean's variance.

    `size` counts the taxa anchored under each node.
    """
    switchings = _Switchings(form, blob, size, np.random.default_rng([seed, blob.nodes[0]]))
    # Sums of squares keep their digits when they are taken about a typical value.
    origin = switchings.draw(1)
    total, squares = np.zeros((2, len(origin)))
    batch = max(64, _BATCH_FLOATS // len(origin))
    for start in range(0, DEFAULT_SAMPLES, batch):
        credits = switchings.draw(min(batch, DEFAULT_SAMPLES - start))
        credits -= origin
        total += credits.sum(axis=1)
        squares += np.einsum("ij,ij->i", credits, credits)
    mean = total / DEFAULT_SAMPLES
    variance = np.maximum(squares / DEFAULT_SAMPLES - mean**2, 0) / (DEFAULT_SAMPLES - 1)
    return zip(blob.nodes, (origin[:, 0] + mean).tolist(), variance.tolist(), strict=True)


class _Switchings:
    """A blob with a row for each node, and a last one for its top."""

    def __init__(
        self, form: NodeForm, blob: BlobForm, size: list[int], generator: np.random.Generator
    ) -> None:
        self._generator = generator
        row = {node: place for place, node in enumerate((*blob.nodes, blob.top))}
        self._weight = np.array([form.weight[node] for node in row])
        self._anchor = [row[form.anchor[node]] for node in blob.nodes]
        # The taxa that hang from each node without passing another node of the blob.
        self._own = np.array([size[node] for node in row], dtype=float)
        np.subtract.at(self._own, self._anchor, [size[node] for node in blob.nodes])
        self._entering: dict[int, list[tuple[int, float]]] = {}
        for parent, edges in blob.below.items():
            for child, probability in edges:
                if child in blob.index:
                    self._entering.setdefault(row[child], []).append((row[parent], probability))

    def draw(self, count: int) -> _Floats:
        """For each node and each of `count` switchings, w(v) / |C(v)| summed up to the top."""
        columns = np.arange(count)
        above: list[int | tuple[NDArray[np.intp], NDArray[np.intp]]] = list(self._anchor)
        for node, edges in self._entering.items():
            parents, shares = zip(*edges, strict=True)
            # Whatever probability is missing belongs to the edges from the top.
            picks = np.searchsorted(np.cumsum(shares), self._generator.random(count), "right")
            above[node] = np.array([*parents, -1])[picks], columns

        table = np.repeat(self._own[:, None], count, axis=1)
        for node in reversed(range(len(above))):
            table[above[node]] += table[node]
        np.divide(self._weight[:, None], table, out=table, where=table > 0)
        table[-1] = 0
        for node, parent in enumerate(above):
            table[node] += table[parent]
        return table[:-1]
