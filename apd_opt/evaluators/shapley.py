"""Shapley values: each taxon's fair proportion, averaged over switchings.

In one switching, the weight w(v) is shared equally among the taxa of v's cluster C(v). Let c(v)
count the taxa that have v in their chain of anchors. They are in C(v) in every switching, and a
closed node has no others, so it gives each of them w(v) / c(v). That is all there is to a tree.

In a blob, C(v) also has the c(r) taxa of each reticulation r that descends from v. With s(r) =
x^c(r), the cluster's generating function is E[x^|C(v)|] = x^c(v) M(F(v)), where M follows the
recurrence of `frontiers`:

    M(F) = q s(r) M(F' + F(r)) + (1 - q) M(F'),      M({}) = 1.

Let L be the linear map that takes x^c to 1/c, and G the sum of w(v) x^c(v) M(F(v)) over the blob.
Then v gives w(v) L(x^c(v) M(F(v))) to each of its own taxa, and the blob gives L(s(r) dG/ds(r)) to
each taxon of r. One pass up the circuit and one back yield them all, so the cost is the size of the
whole circuit. A blob whose circuit is too large is sampled.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from apd_opt.errors import LimitError
from apd_opt.evaluators.frontiers import ReticulationEdges
from apd_opt.network.nodeform import BlobForm, NodeForm
from apd_opt.network.numbers import Number

# Of one blob. In floats each gate holds about 2 kB.
MAX_GATES = 200_000
# In fractions: the products of two coefficients in one blob's forward pass.
MAX_PRODUCTS = 2_000_000


@dataclass(frozen=True)
class Shapley:
    """Each taxon's value and, if any blob was sampled, its standard error."""

    values: list[Number]
    errors: list[float] | None


def shapley(form: NodeForm, seed: int = 0) -> Shapley:
    """The values in the arithmetic of `form`. Fractions are never sampled, but refused."""
    size = _anchored_taxa(form)
    # Each taxon under a node is given `credit` on its way from there up to just below `end`.
    credit = [w / c if c else form.zero for w, c in zip(form.weight, size, strict=True)]
    end, variance = list(form.anchor), [0.0] * len(size)
    rational, sampled = isinstance(form.zero, Fraction), False
    for blob in form.blobs:
        try:
            circuit = _Circuit(blob)
        except LimitError as error:
            if rational:
                raise LimitError(_TOO_LARGE) from error
            from apd_opt.evaluators.sampled_shapley import sampled_credits

            sampled = True
            for node, mean, spread in sampled_credits(form, blob, size, seed):
                end[node], credit[node], variance[node] = blob.top, mean, spread
        else:
            series = _Polynomials(circuit, size) if rational else _Quadrature(size[blob.top])
            for node, amount in _credits(circuit, series, form, size).items():
                credit[node] = amount
    errors = list(map(math.sqrt, _chain_sums(form, end, variance))) if sampled else None
    return Shapley(_chain_sums(form, end, credit), errors)


_TOO_LARGE = "Shapley values as fractions would take too long on this network; leave out --exact"


def _anchored_taxa(form: NodeForm) -> list[int]:
    size = [0] * len(form.anchor)
    for leaves in form.leaves:
        for leaf in leaves:
            size[leaf] = 1
    for node in reversed(range(len(size))):
        if form.anchor[node] >= 0:
            size[form.anchor[node]] += size[node]
    return size


def _chain_sums(form: NodeForm, end: list[int], terms: list[Number]) -> list[Number]:
    # The extra entry is that of anchor -1.
    total = [*terms, 0]
    for node, above in enumerate(end):
        total[node] += total[above]
    return [sum([total[leaf] for leaf in leaves]) for leaves in zip(*form.leaves, strict=True)]


class _Gate(NamedTuple):
    """``share * a + (1 - share) * b`` of two earlier values; without a share, ``a * b``."""

    a: int
    b: int
    share: Number | None = None


class _Circuit:
    """M(F(v)) for the open nodes of a blob. Value 0 is 1, then come each s(r), then the gates."""

    def __init__(self, blob: BlobForm) -> None:
        self.blob = blob
        self.gates: list[_Gate] = []
        self._edges = edges = ReticulationEdges(blob)
        self._frontier = dict.fromkeys(blob.nodes, 0) | edges.out_of
        self._reach = dict.fromkeys(blob.nodes, 0) | edges.into
        for node, children in reversed(blob.below.items()):
            for child, _ in children:
                self._reach[node] |= self._reach[child]
                if child not in blob.index:
                    self._frontier[node] |= self._frontier[child]
        self._known = {0: 0}
        self.outputs = {node: self._build(self._frontier[node]) for node in reversed(blob.below)}

    def _build(self, frontier: int) -> int:
        """Run `_expand` on an explicit stack: frontiers nest as deep as the network."""
        stack = [] if frontier in self._known else [self._expand(frontier)]
        while stack:
            needed = next(stack[-1], None)
            if needed is None:
                stack.pop()
            elif needed not in self._known:
                stack.append(self._expand(needed))
        return self._known[frontier]

    def _expand(self, frontier: int) -> Iterator[int]:
        """The recurrence, which yields each frontier before it uses its value."""
        known, value = self._known, 0
        parts = self._edges.split(frontier, self._reach)
        if len(parts) > 1:
            for part, _ in parts:
                yield part
                value = self._product(value, known[part])
        else:
            head, own = self._edges.first(frontier)
            rest, share = frontier ^ own, self._edges.share(own)
            yield (taken := rest | self._frontier[head])
            value = self._product(1 + self.blob.index[head], known[taken])
            if share != 1:
                yield rest
                value = self._add(_Gate(value, known[rest], share))
        known[frontier] = value

    def _product(self, a: int, b: int) -> int:
        return self._add(_Gate(a, b)) if a and b else a or b

    def _add(self, gate: _Gate) -> int:
        if len(self.gates) >= MAX_GATES:
            raise LimitError(f"the circuit needs more than {MAX_GATES:,} gates")
        self.gates.append(gate)
        return len(self.blob.index) + len(self.gates)


class _Series(Protocol):
    """Polynomials in x, in some form that adds and multiplies."""

    def power(self, exponent: int) -> Any: ...

    def harmonic(self, polynomial: Any) -> Number:
        """L of a polynomial with no constant term."""


def _credits(
    circuit: _Circuit, series: _Series, form: NodeForm, size: list[int]
) -> dict[int, Number]:
    """What each open node and each reticulation gives to every taxon anchored under it."""
    blob = circuit.blob
    values = [series.power(0), *(series.power(size[r]) for r in blob.reticulations)]
    for a, b, q in circuit.gates:
        values.append(values[a] * values[b] if q is None else values[a] * q + values[b] * (1 - q))

    slopes = [values[0] * 0] * len(values)
    credits = {r: form.weight[r] / size[r] for r in blob.reticulations if size[r]}
    for node, output in circuit.outputs.items():
        own = series.power(size[node]) * form.weight[node]
        slopes[output] = slopes[output] + own
        if size[node]:
            credits[node] = series.harmonic(own * values[output])
    for a, b, q in reversed(circuit.gates):
        slope = slopes.pop()
        values.pop()
        slopes[a] = slopes[a] + slope * (values[b] if q is None else q)
        slopes[b] = slopes[b] + slope * (values[a] if q is None else 1 - q)
    for place, reticulation in enumerate(blob.reticulations, 1):
        if size[reticulation]:
            credits[reticulation] += series.harmonic(values[place] * slopes[place])
    return credits


class _Quadrature:
    """A polynomial as its values at about 200 points, however high its degree.

    1/c is the integral of exp(u - c exp(u)) over all u. With steps of 1/4, the trapezoid rule gets
    that to within 2 |Gamma(1 + 8 pi i)| < 2e-16 of itself, for every c. No coefficient or weight is
    negative, so L is as accurate.
    """

    def __init__(self, degree: int) -> None:
        import numpy as np

        self._exp = np.exp
        self._rates = np.exp(np.arange(3.75, -38 - math.log(degree), -0.25))

    def power(self, exponent: int) -> Any:
        return self._exp(-exponent * self._rates)

    def harmonic(self, polynomial: Any) -> float:
        return float((polynomial * self._rates).sum()) / 4


class _Polynomials:
    """Sparse polynomials with rational coefficients, if the circuit's products are few enough."""

    def __init__(self, circuit: _Circuit, size: list[int]) -> None:
        from sympy import QQ, ring

        degrees = [0, *(size[r] for r in circuit.blob.reticulations)]
        terms, products = [1] * len(degrees), 0
        for a, b, share in circuit.gates:
            if share is None:
                degree, most = degrees[a] + degrees[b], terms[a] * terms[b]
            else:
                degree, most = max(degrees[a], degrees[b]), terms[a] + terms[b]
            degrees.append(degree)
            terms.append(min(most, degree + 1))
            products += most
        if products > MAX_PRODUCTS:
            raise LimitError(_TOO_LARGE)
        _, self._x = ring("x", QQ)

    def power(self, exponent: int) -> Any:
        return self._x**exponent

    def harmonic(self, polynomial: Any) -> Fraction:
        total = sum(coefficient / power for (power,), coefficient in polynomial.items())
        return Fraction(int(total.numerator), int(total.denominator))
