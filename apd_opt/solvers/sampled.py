"""An answer where exact evaluation is out of reach: optimise on one sample, score on another.

A set chosen for doing well on a sample looks better there than it is. The fresh sample had no part
in the choice, so its estimate is unbiased and its confidence interval holds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from apd_opt.errors import LimitError
from apd_opt.evaluators.circuit import Circuit
from apd_opt.evaluators.sampling import DEFAULT_SAMPLES, Sample
from apd_opt.models.base import base_model
from apd_opt.solvers import greedy, hurry, local_search
from apd_opt.solvers.bounds import total_bound
from apd_opt.solvers.relaxation import Relaxation
from apd_opt.solvers.search import Search
from apd_opt.solvers.selection import Selection
from apd_opt.solvers.trimming import tidy

TOO_DENSE = "the network is too dense to evaluate exactly at this size"

# Below this level the circuit is small whatever the network's shape.
_SAFE_LEVEL = 14
_PROBE_GATES = 60_000
_MOVES = 200
# Each step of a heuristic is a pass over nodes x samples, which is held to about this size.
_PASS_SIZE = 2 * 10**7
_FEWEST_SAMPLES = 500
_BOUND_ROUNDS = 8


def is_dense(search: Search) -> bool:
    """Whether the circuit grows too large on a scattered set of 2, 4, 8, ... taxa."""
    if all(len(blob.reticulations) <= _SAFE_LEVEL for blob in search.form.blobs):
        return False
    count = len(search.problem.taxa)
    # Multiples of the golden ratio scatter the taxa evenly, and the same way for every seed.
    order = sorted(range(count), key=lambda taxon: taxon * 0.6180339887 % 1)
    try:
        circuit = Circuit(search.form, search.clock, _PROBE_GATES)
        for power in range(1, count.bit_length() + 1):
            circuit.select(order[: 1 << power])
    except LimitError:
        return True
    return False


class _SampleOracle:
    """A `Sample` with a current set, so that the heuristics can use it in place of the circuit."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self._taxa: frozenset[int] = frozenset()
        self._value = 0.0
        self._gains: list[float] | None = None

    def select(self, taxa: Iterable[int]) -> None:
        if (wanted := frozenset(taxa)) != self._taxa:
            self._taxa, self._value, self._gains = wanted, self._sample.value(wanted), None

    def value(self, taxa: Iterable[int]) -> float:
        self.select(taxa)
        return self._value

    def change(self, add: Iterable[int] = (), remove: Iterable[int] = ()) -> float:
        before = self._value
        return self.value(self._taxa.union(add).difference(remove)) - before

    def gain(self, taxa: Sequence[int]) -> float:
        if len(taxa) == 1:
            return self.gain_bounds()[taxa[0]]
        return self._sample.value(self._taxa.union(taxa)) - self._value

    def gain_bounds(self) -> list[float]:
        if self._gains is None:
            self._gains = self._sample.gains(self._taxa)
        return self._gains


def choose(
    search: Search, samples: int = DEFAULT_SAMPLES, swaps: bool = True
) -> frozenset[int] | None:
    """The set that the heuristics find on a sample, or have found when they are stopped."""
    problem = search.problem
    # A set that only just meets a goal on one sample would miss it half the time.
    goal = None if search.goal is None else search.goal * Fraction(105, 100)
    trial = Search(problem, replace(search.settings, progress=None), search.clock, goal=goal)
    samples = max(_FEWEST_SAMPLES, min(samples, _PASS_SIZE // len(search.form.anchor)))
    trial.oracle = _SampleOracle(Sample(problem.networks, samples, 2 * int(search.settings.seed)))
    trial.fallback = search.fallback
    with search.stoppable():
        selection = Selection(trial)
        greedy.construct(selection)
        if swaps and trial.items is not None:
            selection.reset(trial.items)
            local_search.improve(selection, moves=_MOVES)
        tidy(trial)
    if trial.items is None:
        hurry.complete(trial)
    return trial.items


def run(search: Search, swaps: bool = True) -> None:
    """Leave in `search` a set whose value is an `Estimate`, and a bound that is not sampled."""
    problem = search.problem
    reason = "there was no time to evaluate exactly" if search.clock.stopped else TOO_DENSE
    search.warnings.append(f"{reason}, so the set was chosen and scored on sampled switchings")
    search.tighten(total_bound(search.form))
    if (items := choose(search, swaps=swaps)) is None:
        return
    samples = _FEWEST_SAMPLES if search.clock.stopped else None
    fresh = Sample(problem.networks, samples, seed=2 * int(search.settings.seed) + 1)
    search.restate(items, fresh.estimate(sorted(problem.protected(items))))

    # The cuts that need no circuit still give a bound. An estimate must not be its cutoff.
    with search.stoppable():
        search.clock.check()
        unsampled = Search(problem, clock=search.clock)
        relaxation = Relaxation(unsampled, base_model(problem, search.form), exact=False)
        rounds = relaxation.rounds(relaxation.lp.lower, relaxation.lp.upper, 1e-3, thorough=False)
        for solution in islice(rounds, _BOUND_ROUNDS):
            search.tighten(solution.bound)
