"""APD estimated on a fixed sample of switchings, for networks too tangled for an exact method.

The estimate is the node form, the sum of w(v) h(v), with h(v) the share of the sample in which v
lies above a chosen taxon. Sure hits and closed nodes need no sample, and w(v) averages over the
edge into v exactly, so only the open nodes of blobs add noise. A set of switchings is a bit mask,
and one pass up a blob finds for each node the switchings in which it is hit: O(m N / 64) for m
edges and N switchings. The estimate is unbiased, and is itself monotone and submodular.
"""

import math
import numbers
from collections.abc import Iterable, Sequence

from apd_opt._clock import Clock
from apd_opt.errors import InputError, LimitError
from apd_opt.network.network import Network
from apd_opt.network.nodeform import NodeForm

DEFAULT_SAMPLES = 20_000
# With fewer, the normal interval would claim more than it covers.
MIN_SAMPLES = 100
MAX_SAMPLES = 10**8

# Switchings times nodes in blobs; this bounds the stored masks by a gigabyte.
_MAX_BITS = 4 * 10**9
_Z_95 = 1.959963984540054


class Estimate(float):
    """A sampled APD: a float that knows its `standard_error`."""

    standard_error: float

    def __new__(cls, value: float, standard_error: float = 0.0) -> "Estimate":
        estimate = super().__new__(cls, value)
        estimate.standard_error = standard_error
        return estimate

    @property
    def confidence_interval(self) -> tuple[float, float]:
        """The normal 95% interval."""
        margin = _Z_95 * self.standard_error
        return max(0.0, self - margin), self + margin


def check_sampling(samples: int | None, seed: int) -> None:
    """Refuse a number of samples or a seed that no network could use."""
    if not (isinstance(seed, numbers.Integral) and seed >= 0):
        raise InputError(f"the seed must be a whole number that is 0 or more, not {seed!r}")
    if samples is None:
        return
    if not (isinstance(samples, numbers.Integral) and samples >= MIN_SAMPLES):
        raise InputError(f"samples must be a whole number from {MIN_SAMPLES} up, not {samples!r}")


class Sample:
    """Seeded switchings of some networks on the same taxa; values are the networks' average.

    Taxa are given by position. `samples` is `DEFAULT_SAMPLES` by default, or as many as fit in
    memory if that is fewer.

    Attributes
    ----------
    form
        The node form, whose numbering `hits` uses.
    samples
        The number of switchings of each network.
    """

    def __init__(
        self,
        networks: Sequence[Network],
        samples: int | None = None,
        seed: int = 0,
        clock: Clock | None = None,
    ) -> None:
        import numpy as np

        from apd_opt.evaluators.sampled_blob import SampledBlob

        check_sampling(samples, seed)
        if any(network.is_symbolic for network in networks):
            raise InputError("sampling needs numbers; put values in place of the symbols")
        self.form = NodeForm(networks)
        size = sum(len(blob.nodes) for blob in self.form.blobs)
        most = min(MAX_SAMPLES, _MAX_BITS // max(size, 1))
        self.samples = min(DEFAULT_SAMPLES, most) if samples is None else int(samples)
        if self.samples > most:
            raise LimitError(f"{samples:,} samples are too many here; use at most {most:,}")
        generator = np.random.default_rng(seed)
        self._blobs = [
            SampledBlob(self.form, blob, self.samples, generator, clock or Clock())
            for blob in self.form.blobs
        ]

    def value(self, taxa: Iterable[int]) -> float:
        """The estimated APD of `taxa`."""
        return math.fsum([w * h for w, h in zip(self.form.weight, self.hits(taxa), strict=True)])

    def standard_error(self, taxa: Iterable[int]) -> float:
        """The standard error of `value`. Blobs are sampled independently, so variances add."""
        sure = self.form.sure_hits(taxa)
        return math.sqrt(sum(blob.variance(sure) for blob in self._blobs) / self.samples)

    def estimate(self, taxa: Sequence[int]) -> Estimate:
        """`value` with its standard error and confidence interval."""
        return Estimate(self.value(taxa), self.standard_error(taxa))

    def hits(self, taxa: Iterable[int]) -> list[float]:
        """For each node, the share of the sample in which it lies above one of `taxa`."""
        sure = self.form.sure_hits(taxa)
        hits = list(map(float, sure))
        for blob in self._blobs:
            for node, count in blob.hit_counts(sure).items():
                hits[node] = count / self.samples
        return hits

    def gains(self, taxa: Iterable[int]) -> list[float]:
        """What each taxon would add to the `value` of `taxa`."""
        form = self.form
        sure = form.sure_hits(taxa)
        # What a lineage from each node adds on its way to the top of its blob, or over its bridge.
        climb = list(zip(form.anchor, form.weight, strict=True))
        for blob in self._blobs:
            for node, length in blob.unclaimed_lengths(sure).items():
                climb[node] = blob.top, length / self.samples
        # The extra entry is that of anchor -1.
        gain = [0.0] * (len(climb) + 1)
        for node, (end, length) in enumerate(climb):
            if not sure[node]:
                gain[node] = gain[end] + length
        return [sum([gain[leaf] for leaf in leaves]) for leaves in zip(*form.leaves, strict=True)]
