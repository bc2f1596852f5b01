"""From a cut's recipe to its exact coefficients: H_v(T) <= c + sum over r in T of g(r).

`models.cuts` explains both families. A certificate gives only the recipe, and every well-formed
recipe yields a true inequality, so there are no coefficients to forge.
"""

from fractions import Fraction
from functools import cache, lru_cache

from apd_opt._clock import Clock
from apd_opt.certificates.proof import Recipe, Rejected, SubmodularCut
from apd_opt.evaluators.circuit import MAX_GATES
from apd_opt.evaluators.frontiers import Allowance, BlobCircuit
from apd_opt.models.cuts import descent
from apd_opt.network.nodeform import NodeForm

Inequality = tuple[Fraction, dict[int, Fraction]]
"""c, and g for each reticulation."""


class Inequalities:
    """Derives cuts on a node form in rationals."""

    def __init__(self, form: NodeForm, clock: Clock | None = None) -> None:
        self._allowance = Allowance(MAX_GATES, clock)
        self._blob = {node: blob for blob in form.blobs for node in blob.below}
        self._circuit = cache(lambda blob: BlobCircuit(blob, form.zero, self._allowance))

    def derive(self, recipe: Recipe) -> Inequality:
        if recipe.node not in self._blob:
            raise Rejected("its node is closed")
        if isinstance(recipe, SubmodularCut):
            return self._submodular(recipe)
        return _tangent(self.descent(recipe.node), recipe.slope, recipe.bits)

    def descent(self, node: int) -> dict[int, Fraction]:
        """pi(node, r) for the reticulations of its blob below a node that is not closed."""
        return descent(self._blob[node], node)

    def hit(self, node: int, sure: frozenset[int]) -> Fraction:
        """H_v: the probability that one of the reticulations `sure` descends from a node."""
        circuit = self._circuit(self._blob[node])
        self._allowance.clock.check()
        self._allowance.renew()
        for reticulation in circuit.sure ^ sure:
            circuit.flip(reticulation)
        return Fraction(circuit.hit(node))

    def _submodular(self, recipe: SubmodularCut) -> Inequality:
        node, base, removable, exact = recipe
        blob, named = self._blob[node], base | removable | exact
        if not named <= blob.index.keys() - {node}:
            raise Rejected("it lists a node that is not another reticulation of its node's blob")
        if len(named) < len(base) + len(removable) + len(exact):
            raise Rejected("its three lists overlap")

        floor = self.hit(node, base)
        gains = {r: (1 - floor) * pi for r, pi in descent(blob, node, base).items()}
        gains |= {r: self.hit(node, base | {r}) - floor for r in exact}
        peak = self.hit(node, base | removable)
        losses = {r: peak - self.hit(node, (base | removable) - {r}) for r in removable}
        return peak - sum(losses.values()), gains | losses


def _tangent(shares: dict[int, Fraction], slope: Fraction, bits: int) -> Inequality:
    """For any P > 0, P >= s (1 + ln(1/s) + ln P); take P = the product of 1 - pi over T."""
    if not 0 < slope <= 1:
        raise Rejected("its slope is not above 0 and at most 1")
    constant = 1 - slope * (1 + logarithm(1 / slope, bits)[0])
    # H is at most 1, so no gain need exceed what is left.
    gains = dict.fromkeys(shares, 1 - constant)
    for r, pi in shares.items():
        if pi < 1:
            gains[r] = min(gains[r], slope * logarithm(1 / (1 - pi), bits)[1])
    return constant, gains


@lru_cache(maxsize=1 << 14)
def logarithm(x: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """Rationals below and above ln x, for x >= 1, from ln x = e ln 2 + ln m with 1 <= m < 2."""
    e = (x.numerator // x.denominator).bit_length() - 1
    low = e * _series(2, 1, bits) + _series(x.numerator, x.denominator << e, bits)
    return Fraction(low, 1 << bits), Fraction(low + (e + 1) * (2 * bits + 12), 1 << bits)


def _series(top: int, bottom: int, bits: int) -> int:
    """ln(top / bottom) = 2 (y + y^3 / 3 + ...) in units of 2 ** -bits, always rounding down.

    Here y <= 1/3, so there are at most bits / 3 + 1 terms. Each falls short by under 3 units, and
    so does the rest of the series. The result is therefore short by under 2 bits + 12.
    """
    power = ((top - bottom) << bits) // (top + bottom)
    square, total, odd = power * power >> bits, 0, 1
    while power:
        total += power // odd
        power, odd = power * square >> bits, odd + 2
    return 2 * total
