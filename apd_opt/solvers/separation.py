"""Finding the cuts that an LP point violates: for each node, the most violated of a few."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from apd_opt.backends.highs import Floats
from apd_opt.evaluators.frontiers import Allowance, BlobCircuit
from apd_opt.models.base import BaseModel
from apd_opt.models.cuts import Cut, Submodular, descent, hazard, product_cut
from apd_opt.models.rows import ZERO
from apd_opt.network.nodeform import BlobForm, NodeForm

# The point is rounded up from each of these values to give a set S; the first gives B.
_THRESHOLDS = (0.999, 0.5, 0.25, 1e-6)
# A violation that the LP's own tolerance could leave standing is no reason for a cut.
_NOISE = 3e-10

# A node, the bound on its H at the point, and a way to build the cut that gives it.
Candidate = tuple[int, float, Callable[[], Cut]]


class Separator:
    """Separates over all the blobs of one model."""

    def __init__(self, form: NodeForm, model: BaseModel, allowance: Allowance) -> None:
        self._allowance = allowance
        self._blobs = [
            _BlobSeparator(blob, form, model, allowance)
            for blob in form.blobs
            if any(node in model.u for node in blob.below)
        ]

    def cuts(self, x: Floats, tolerance: float, thorough: bool) -> list[Cut]:
        """Cuts whose violation, times their node's weight, is above `tolerance`.

        If t is 0 or 1 on all reticulations and none is returned, the point's value is its APD.
        A `thorough` search computes exact gains and losses for the fractional reticulations.
        """
        point = x.tolist()
        cuts = []
        for blob in self._blobs:
            self._allowance.renew()
            cuts += blob.cuts(point, tolerance, thorough)
        return cuts


class _BlobSeparator:
    def __init__(
        self, blob: BlobForm, form: NodeForm, model: BaseModel, allowance: Allowance
    ) -> None:
        self._blob, self._model, self._weight = blob, model, form.weight
        self._allowance = allowance
        self._circuit = BlobCircuit(blob, 0.0, allowance)
        self._upwards = [node for node in reversed(blob.below) if node in model.u]
        self._reticulations = [r for r in blob.reticulations if model.t[r] != ZERO]
        self._satisfied: object = None

    def cuts(self, x: list[float], tolerance: float, thorough: bool) -> list[Cut]:
        t, u = self._model.t, self._model.u
        y = {r: x[t[r]] for r in self._reticulations if x[t[r]] > 1e-12}
        # Each node that could be overstated: its u, and its 1 - t.
        claims = {
            node: (claim, 1 - x[t[node]])
            for node in self._upwards
            if (claim := x[u[node]]) > _NOISE and claim * self._weight[node] > tolerance
        }
        if (y, claims, thorough) == self._satisfied:
            return []

        best: dict[int, tuple[float, Callable[[], Cut]]] = {}
        for node, allowed, build in self._candidates(y, claims, thorough):
            excess = claims[node][0] - allowed
            least = best[node][0] + 1e-12 if node in best else tolerance / self._weight[node]
            if excess > max(least, _NOISE):
                best[node] = excess, build
        if not best:
            self._satisfied = y, claims, thorough
        cuts = []
        for _, build in best.values():
            self._allowance.clock.check()
            cuts.append(build())
        return cuts

    def _candidates(
        self, y: dict[int, float], claims: dict[int, tuple[float, float]], thorough: bool
    ) -> Iterator[Candidate]:
        """Each cut to try, with the most that it allows its node's u at the point."""
        sets = dict.fromkeys(frozenset(r for r in y if y[r] >= least) for least in _THRESHOLDS)
        base_hit: dict[int, float] = {}
        for step, chosen in enumerate(sets):
            hit = self._hits(chosen, claims)
            outside = [r for r in y if r not in chosen]
            gains = self._gains(outside, hit) if thorough else {}
            spread = {} if thorough else self._spread(y, chosen)
            for node, (_, room) in claims.items():
                exact = gains.get(node, {})
                rest = _dot(exact, y) if thorough else (1 - hit[node]) * spread[node]
                build = partial(self._submodular_cut, node, chosen, hit[node], hit[node], exact, {})
                yield node, hit[node] * room + rest, build

            if not step:
                base, base_hit, base_gains = chosen, hit, gains
            elif thorough:
                for node, losses in self._losses(chosen - base, hit).items():
                    exact = {r: g for r, g in base_gains.get(node, {}).items() if r not in chosen}
                    constant = hit[node] - sum(losses.values())
                    allowed = constant * claims[node][1] + _dot(exact, y) + _dot(losses, y)
                    build = partial(
                        self._submodular_cut, node, base, base_hit[node], constant, exact, losses
                    )
                    yield node, allowed, build

        if len(sets) > 1:
            yield from self._tangents(y, claims)

    def _submodular_cut(
        self,
        node: int,
        base: frozenset[int],
        base_hit: float,
        constant: float,
        exact: dict[int, float],
        losses: dict[int, float],
    ) -> Cut:
        gains = {r: (1 - base_hit) * pi for r, pi in descent(self._blob, node, base).items()}
        origin = Submodular(base, frozenset(losses), frozenset(exact))
        return Cut(node, constant, gains | exact | losses, origin)

    def _tangents(
        self, y: dict[int, float], claims: dict[int, tuple[float, float]]
    ) -> Iterator[Candidate]:
        below: dict[int, dict[int, float]] = {}
        for node in self._upwards:
            below[node] = pi = {}
            for child, probability in self._blob.below[node]:
                if child in y:
                    pi[child] = pi.get(child, 0.0) + probability
                for r, share in below.get(child, {}).items():
                    pi[r] = pi.get(r, 0.0) + probability * share
            if node in claims and (room := claims[node][1]) > 1e-9:
                exponent = sum(hazard(share) * y[r] for r, share in pi.items()) / room
                if exponent < 30:
                    build = partial(product_cut, self._blob, node, exponent)
                    yield node, -room * math.expm1(-exponent), build

    def _hits(
        self, chosen: frozenset[int], nodes: dict[int, tuple[float, float]]
    ) -> dict[int, float]:
        for reticulation in self._circuit.sure ^ chosen:
            self._circuit.flip(reticulation)
        return {node: self._circuit.hit(node) for node in nodes}

    def _spread(self, y: dict[int, float], chosen: frozenset[int]) -> dict[int, float]:
        """For each node, the sum of pi(node, r) y(r) by paths that avoid `chosen`."""
        spread: dict[int, float] = {}
        for node in self._upwards:
            total = 0.0
            for child, probability in self._blob.below[node]:
                if child not in chosen:
                    total += probability * (y.get(child, 0.0) + spread.get(child, 0.0))
            spread[node] = total
        return spread

    def _gains(self, outside: list[int], hit: dict[int, float]) -> dict[int, dict[int, float]]:
        """For each node, what each of the reticulations `outside` the sure set would add."""
        gains: dict[int, dict[int, float]] = {}
        for r in outside:
            with self._circuit.supposing(r) as above:
                for node in hit.keys() & above:
                    gains.setdefault(node, {})[r] = max(self._circuit.hit(node) - hit[node], 0.0)
        return gains

    def _losses(self, inside: frozenset[int], hit: dict[int, float]) -> dict[int, dict[int, float]]:
        """For each node, what it would lose without each of the reticulations `inside`."""
        losses: dict[int, dict[int, float]] = {}
        for r in sorted(inside):
            with self._circuit.supposing(r) as above:
                for node in hit.keys() & above:
                    losses.setdefault(node, {})[r] = max(hit[node] - self._circuit.hit(node), 0.0)
        return losses


def _dot(coefficients: dict[int, float], y: dict[int, float]) -> float:
    return sum(coefficient * y[r] for r, coefficient in coefficients.items())
