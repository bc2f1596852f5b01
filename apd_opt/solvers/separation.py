"""Finding the cuts that an LP point violates: for each node, the most violated of a few."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from apd_opt.backends.highs import Floats
from apd_opt.evaluators.frontiers import Allowance, BlobCircuit, TooDear
from apd_opt.models.base import BaseModel
from apd_opt.models.cuts import Cut, Submodular, descent, hazard, product_cut
from apd_opt.models.rows import ZERO
from apd_opt.network.nodeform import BlobForm, NodeForm

# The point is rounded up from each of these values to give a set S; the first gives B.
_THRESHOLDS = (0.999, 0.5, 0.25, 1e-6)
# A violation that the LP's own tolerance could leave standing is no reason for a cut.
_NOISE = 3e-10
# The gates that exact gains, or exact values at a fractional point, may take in one round.
_GATES = 10_000
# In a blob of so few reticulations, exact gains always pay.
_SMALL = 12

PerNode = dict[int, float]
Coefficients = dict[int, dict[int, float]]
"""For each node, a number for each of some reticulations below it."""
Candidate = tuple[int, float, Callable[[], Cut]]
"""A node, the most that a cut allows its u at the point, and a way to build that cut."""


class _Point(NamedTuple):
    """An LP point in one blob: t where it is positive; u and 1 - t where u may be too high."""

    t: PerNode
    u: PerNode
    room: PerNode

    def dot(self, coefficients: PerNode) -> float:
        return sum(coefficient * self.t[r] for r, coefficient in coefficients.items())


class Separator:
    """Separates over all the blobs of one model.

    With `exact` false it builds no gates. Its cuts still hold, but no longer make the model exact.
    """

    def __init__(
        self, form: NodeForm, model: BaseModel, allowance: Allowance, exact: bool = True
    ) -> None:
        self._allowance = allowance
        self._blobs = [
            _BlobSeparator(blob, form, model, allowance, exact)
            for blob in form.blobs
            if any(node in model.u for node in blob.below)
        ]

    def cuts(self, x: Floats, tolerance: float, thorough: bool) -> list[Cut]:
        """Cuts whose violation, times their node's weight, is above `tolerance`.

        If t is 0 or 1 on all reticulations and none is returned, the point's value is its APD.
        A `thorough` search computes exact gains and losses for the fractional reticulations.
        """
        values = x.tolist()
        cuts = []
        for blob in self._blobs:
            self._allowance.renew()
            cuts += blob.cuts(values, tolerance, thorough)
        return cuts


class _BlobSeparator:
    def __init__(
        self, blob: BlobForm, form: NodeForm, model: BaseModel, allowance: Allowance, exact: bool
    ) -> None:
        self._blob, self._model, self._weight = blob, model, form.weight
        self._allowance, self._exact = allowance, exact
        self._circuit = BlobCircuit(blob, 0.0, allowance)
        self._upwards = [node for node in reversed(blob.below) if node in model.u]
        self._reticulations = [r for r in blob.reticulations if model.t[r] != ZERO]
        self._gains_affordable = exact
        self._satisfied: tuple[_Point, bool] | None = None

    def cuts(self, x: list[float], tolerance: float, thorough: bool) -> list[Cut]:
        t, u, weight = self._model.t, self._model.u, self._weight
        nodes = [v for v in self._upwards if x[u[v]] > _NOISE and x[u[v]] * weight[v] > tolerance]
        point = _Point(
            {r: x[t[r]] for r in self._reticulations if x[t[r]] > 1e-12},
            {node: x[u[node]] for node in nodes},
            {node: 1 - x[t[node]] for node in nodes},
        )
        thorough = self._gains_affordable and (thorough or len(self._reticulations) <= _SMALL)
        if (point, thorough) == self._satisfied:
            return []

        excess = {node: max(tolerance / weight[node], _NOISE) for node in nodes}
        builders = {}
        for node, allowed, build in self._candidates(point, thorough):
            if point.u[node] - allowed > excess[node] + 1e-12:
                excess[node], builders[node] = point.u[node] - allowed, build
        if not builders:
            self._satisfied = point, thorough
        cuts = []
        for build in builders.values():
            self._allowance.clock.check()
            cuts.append(build())
        return cuts

    def _candidates(self, point: _Point, thorough: bool) -> Iterable[Candidate]:
        rounded = (frozenset(r for r, t in point.t.items() if t >= low) for low in _THRESHOLDS)
        sets = list(dict.fromkeys(rounded))
        if len(sets) == 1:
            return self._harris_cuts(point, sets[0], needed=True)
        if thorough:
            try:
                with self._allowance.within(_GATES):
                    return [*self._exact_cuts(point, sets), *self._tangents(point)]
            except TooDear:
                self._gains_affordable = False
        families = [self._harris_cuts(point, chosen, needed=False) for chosen in sets]
        return chain(*families, self._tangents(point))

    def _harris_cuts(
        self, point: _Point, chosen: frozenset[int], needed: bool
    ) -> Iterator[Candidate]:
        """The cuts at one set. Unless they are `needed` exactly, a bound on H may stand in."""
        hit = None
        if self._exact:
            with suppress(TooDear), self._allowance.within(math.inf if needed else _GATES):
                hit = self._hits(chosen, point.u)
        if hit is None:
            descents = self._descents(chosen, avoiding=chosen)
            hit = {v: 1 - math.prod(1 - pi for pi in descents[v].values()) for v in point.u}

        # For each node, the sum of pi(node, r) t(r) by paths that avoid the set.
        spread: PerNode = {}
        for node in self._upwards:
            spread[node] = sum(
                probability * (point.t.get(child, 0.0) + spread.get(child, 0.0))
                for child, probability in self._blob.below[node]
                if child not in chosen
            )
        for node, c in hit.items():
            allowed = c * point.room[node] + (1 - c) * spread[node]
            yield node, allowed, partial(self._submodular_cut, node, chosen, c, c, {}, {})

    def _exact_cuts(self, point: _Point, sets: list[frozenset[int]]) -> Iterator[Candidate]:
        """With exact gains: the cuts at each set, and those from the first set to each other."""

        def candidate(
            node: int, base: frozenset[int], hit: float, top: float, gains: PerNode, losses: PerNode
        ) -> Candidate:
            constant = top - sum(losses.values())
            allowed = constant * point.room[node] + point.dot(gains) + point.dot(losses)
            build = partial(self._submodular_cut, node, base, hit, constant, gains, losses)
            return node, allowed, build

        first: tuple[PerNode, Coefficients] | None = None
        for chosen in sets:
            hit = self._hits(chosen, point.u)
            gains = self._differences(point.t.keys() - chosen, hit)
            for node, c in hit.items():
                yield candidate(node, chosen, c, c, gains.get(node, {}), {})
            base_hit, base_gains = first = first or (hit, gains)
            for node, losses in self._differences(chosen - sets[0], hit).items():
                outside = {r: g for r, g in base_gains.get(node, {}).items() if r not in chosen}
                yield candidate(node, sets[0], base_hit[node], hit[node], outside, losses)

    def _submodular_cut(
        self,
        node: int,
        base: frozenset[int],
        base_hit: float,
        constant: float,
        exact: PerNode,
        losses: PerNode,
    ) -> Cut:
        gains = {r: (1 - base_hit) * pi for r, pi in descent(self._blob, node, base).items()}
        origin = Submodular(base, frozenset(losses), frozenset(exact))
        return Cut(node, constant, gains | exact | losses, origin)

    def _tangents(self, point: _Point) -> Iterator[Candidate]:
        descents = self._descents(point.t)
        for node, room in point.room.items():
            total = sum(hazard(pi) * point.t[r] for r, pi in descents[node].items())
            if total < 30 * room:
                build = partial(product_cut, self._blob, node, total / room)
                yield node, -room * math.expm1(-total / room), build

    def _descents(self, targets: Collection[int], avoiding: Collection[int] = ()) -> Coefficients:
        """pi(node, r) for every node and each target r, by paths that pass none of `avoiding`."""
        descents: Coefficients = {}
        for node in self._upwards:
            pi = descents.setdefault(node, {})
            for child, probability in self._blob.below[node]:
                if child in targets:
                    pi[child] = pi.get(child, 0.0) + probability
                if child in descents and child not in avoiding:
                    for r, share in descents[child].items():
                        pi[r] = pi.get(r, 0.0) + probability * share
        return descents

    def _hits(self, chosen: frozenset[int], nodes: Collection[int]) -> PerNode:
        for reticulation in self._circuit.sure ^ chosen:
            self._circuit.flip(reticulation)
        return {node: self._circuit.hit(node) for node in nodes}

    def _differences(self, flipped: Collection[int], hit: PerNode) -> Coefficients:
        """For each node, by how much H changes when each reticulation alone is flipped."""
        differences: Coefficients = {}
        for r in sorted(flipped):
            with self._circuit.supposing(r) as above:
                for node in hit.keys() & above:
                    differences.setdefault(node, {})[r] = abs(self._circuit.hit(node) - hit[node])
        return differences
