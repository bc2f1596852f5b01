"""Gadgets that hide a Subset Sum, with an optimum that is known and survives rounding.

The tree is a star below one stem of length Q. Taxon i has a weight a(i), proportional to its Subset
Sum number, dies with probability e^-a(i), and has an edge whose expected length is c(i). Then

    EPD(S) = c(S) + Q (1 - e^-a(S))

Let P be the hidden set, and r = Q e^-a(P). With c(i) = A - r a(i) + e(i), a set S of k taxa with
d = a(S) - a(P) has

    EPD(P) - EPD(S) = r (e^-d - 1 + d) + e(P) - e(S)

The first term is about d^2 / 2, never negative, and 0 only where the sums agree. The file holds
decimals, so the probabilities and Q are rounded first, and a and r are *defined* by the rounded
values. That leaves e, the rounding of the lengths. It goes up on P and down elsewhere, so
e(P) > e(S), and P is the only optimum of the numbers as written.
"""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction

from apd_opt.generators.draws import Draws, checked_size
from apd_opt.generators.gadget import Gadget
from apd_opt.generators.nap import NoahsArk
from apd_opt.generators.sketch import taxon_names
from apd_opt.network.network import Network

# The exact optimum has about 20 digits for each taxon.
MAX_TAXA = 2000
MAX_BITS = 48

# a(P) lies between half of this and all of it. Less would flatten the peak of EPD, and more would
# lengthen the stem and with it the offset; either narrows the relative gaps between sets.
_WEIGHT = 6
_GUARD_DIGITS = 20


@dataclass(frozen=True, repr=False)
class Planted:
    """A gadget with a known optimum.

    Attributes
    ----------
    gadget
        The instance: choose ``gadget.k`` taxa of ``gadget.network``.
    taxa
        The only optimal set of the network.
    value
        Its exact APD.
    numbers
        The Subset Sum number of each taxon of the gadget's tree.
    target
        The sum of the numbers of the hidden half of those taxa.
    """

    gadget: Gadget
    taxa: tuple[str, ...]
    value: Fraction
    numbers: dict[str, int]
    target: int

    def __repr__(self) -> str:
        return f"<Planted Subset Sum of {len(self.numbers):,} numbers>"


def planted(taxa: int, *, bits: int | None = None, seed: int = 0) -> Planted:
    """A binary gadget on which finding the optimum means solving a random Subset Sum.

    Parameters
    ----------
    taxa
        The size of the Subset Sum, from 2 to 2,000. The network has three times as many taxa.
    bits
        The length of each of its numbers, from 2 to 48; by default `taxa`, where Subset Sum is
        hardest. A decoy, disjoint from the hidden set, misses the target by 1, so each further bit
        brings the two best sets four times closer. Short numbers give the Subset Sum several
        solutions, which then differ only by rounding.
    seed
        The same seed gives the same instance everywhere.
    """
    taxa = checked_size(taxa, "the number of taxa", 2, MAX_TAXA)
    bits = checked_size(min(taxa, MAX_BITS) if bits is None else bits, "--bits", 2, MAX_BITS)
    numbers, hidden = _subset_sum(Draws(seed, "planted"), taxa, bits)
    gadget = Gadget(_star(numbers, hidden, bits), binary=True)
    value = gadget.nap.expected_diversity(hidden) + gadget.offset
    return Planted(gadget, gadget.encode(hidden), value, numbers, sum(numbers[x] for x in hidden))


def _subset_sum(draws: Draws, size: int, bits: int) -> tuple[dict[str, int], set[str]]:
    """Random numbers, and a hidden half of them. The other half sums to 1 more."""
    names, k = taxon_names(size), size // 2
    low, high = 2 ** (bits - 1), 2**bits - 1
    numbers = {name: draws.between(low, high - 1) for name in names}
    shuffled = [names[position] for position in draws.shuffled(size)]
    hidden, decoy = shuffled[:k], shuffled[-k:]
    shortfall = sum(numbers[x] for x in hidden) + 1 - sum(numbers[x] for x in decoy)
    while shortfall:
        x = decoy[draws.below(k)]
        change = draws.between(low, high) - numbers[x]
        if change * shortfall > 0:
            change = min(change, shortfall, key=abs)
            numbers[x] += change
            shortfall -= change
    return numbers, set(hidden)


def _star(numbers: dict[str, int], hidden: set[str], bits: int) -> NoahsArk:
    """The instance in decimals, whose `exp` and `ln` are correctly rounded on every platform."""
    k = len(hidden)
    # Missing the target by 1 costs about half the square of the weight of 1. All rounding together
    # stays far below that.
    places = len(str(k * (k << bits) ** 2)) + 2
    with localcontext(Context(places + _GUARD_DIGITS, ROUND_HALF_EVEN)):
        last = Decimal(1).scaleb(-places)
        step = Decimal(_WEIGHT) / (k << bits)
        death = {x: (-step * number).exp().quantize(last) for x, number in numbers.items()}
        all_lost = math.prod(death[x] for x in numbers if x in hidden)
        stem = (Decimal(1) / all_lost).quantize(last)
        rate, base = stem * all_lost, Decimal(_WEIGHT + 1) / k
        edges = [("root", "hub", stem)]
        for x, q in death.items():
            length = ((base + rate * q.ln()) / (1 - q)).quantize(last)
            edges.append(("hub", x, length + (last if x in hidden else -last)))
    return NoahsArk(Network(edges), {x: 1 - Fraction(q) for x, q in death.items()}, k)
