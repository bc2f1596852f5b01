"""The three kinds of number that every exact method runs in: floats, rationals and polynomials."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from apd_opt.errors import LimitError
from apd_opt.evaluators.invisibility import Region, regions
from apd_opt.evaluators.plan import Plan, capped_product, magnitude
from apd_opt.network.induced import Induced
from apd_opt.network.numbers import Arithmetic, Number, exact, to_sympy

MAX_SYMBOLS = 1_000
MAX_MONOMIALS = 20_000


@dataclass(frozen=True)
class Numbers:
    """How to get into a kind of number and out of it, and the seconds that an operation adds."""

    enter: Arithmetic
    leave: Callable[[Number], Number]
    surcharge: float

    def seconds(self, plan: Plan) -> float:
        return plan.seconds + (self.surcharge and self.surcharge * plan.operations)


FLOATS = Numbers(float, float, 0.0)


def rationals(induced: Induced) -> Numbers:
    """Fractions. Reducing one is quadratic in its length, which grows with the network."""
    squares = sum(bits**2 for region in regions(induced) for bits in _bits(induced, region))
    return Numbers(exact, Fraction, 1.5e-6 + 0.5e-12 * squares / len(induced.nodes))


def _bits(induced: Induced, region: Region) -> Iterable[int]:
    """For each node, a bound on the bits of h(v): those of all the probabilities below it."""
    network = induced.network
    own = {
        edge: network.probabilities[edge].denominator.bit_length() - 1
        for node in (*region.nodes, *region.exits)
        for edge in region.exits.get(node, network.in_edges[node])
    }
    most, bits = sum(own.values()), dict.fromkeys(region.nodes, 0)
    for edge in sorted(own, reverse=True):
        if (tail := network.tails[edge]) in bits:
            bits[tail] = min(most, bits[tail] + own[edge] + bits.get(network.heads[edge], 0))
    return bits.values()


def polynomials(induced: Induced) -> Numbers:
    """Sparse polynomials in a network's symbols: nested expressions would be slow to expand."""
    import sympy

    network = induced.network
    given = {x: None for x in (*network.lengths, *network.probabilities) if type(x) is not Fraction}
    symbols = len(set().union(*(x.free_symbols for x in given)))
    if symbols > MAX_SYMBOLS:
        raise LimitError(
            f"the network has {symbols:,} symbols, and the limit is {MAX_SYMBOLS:,}; put values in "
            "place of some"
        )
    monomials = _count_monomials(induced)
    if monomials > MAX_MONOMIALS:
        raise LimitError(
            f"the polynomial may have {magnitude(monomials)} terms, and the limit is "
            f"{MAX_MONOMIALS:,}; put values in place of some probabilities"
        )
    ring, elements = sympy.sring([sympy.nsimplify(x, rational=True) for x in given], field=True)
    known = dict(zip(given, elements, strict=True))

    def enter(value: Number) -> Number:
        return ring(to_sympy(value)) if type(value) is Fraction else known[value]

    def leave(value: Number) -> Number:
        return ring(value).as_expr()

    return Numbers(enter, leave, 10e-6 + 0.2e-6 * (symbols + monomials))


def _count_monomials(induced: Induced) -> float:
    """How many monomials one h(v) can have: it is linear in each reticulation of v's region."""
    network, most = induced.network, 1.0
    for region in regions(induced):
        degree: Counter[Number] = Counter()
        for node in (*region.nodes, *region.exits):
            shares = [network.probabilities[edge] for edge in network.in_edges[node]]
            degree.update({s for p in shares for s in getattr(p, "free_symbols", ())})
        most = max(most, capped_product(1 + power for power in degree.values()))
    return most
