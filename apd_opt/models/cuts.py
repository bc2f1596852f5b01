"""The cuts that make the base model exact.

Each says that H_v(t) <= c + sum of g(r) t(r) for all 0/1 values t of the reticulations below a
node v, with every g(r) >= 0. Since u(v) = (1 - t(v)) H_v, that lifts to the row

    u(v) <= c (1 - t(v)) + sum of g(r) t(r).

Write pi_B(v, r) for the probability that r descends from v by a path that avoids the set B.

*Submodular cuts.* H_v is monotone and submodular. So for sets B within S,

    H_v(T) <= H_v(S) - sum over r in S - B - T of [H_v(S) - H_v(S - r)] + sum over T - S of g(r),

where g(r) is at least H_v(B + r) - H_v(B). By Harris's inequality (1 - H_v(B)) pi_B(v, r) will do,
and takes one pass for all r. With B = S the cut is tight at S, which makes the model exact.

*Product cuts.* By the same inequality H_v <= 1 - exp(-sum of a(r) t(r)), with a = -ln(1 - pi).
That is concave, so its tangent at any exponent z is a cut.
"""

import heapq
import math
from collections.abc import Collection
from typing import NamedTuple

from apd_opt.models.base import BaseModel
from apd_opt.models.rows import Row, collect
from apd_opt.network.nodeform import BlobForm
from apd_opt.network.numbers import Number


class Submodular(NamedTuple):
    """Where a submodular cut comes from: B, S - B, and the r outside S whose g(r) is exact."""

    base: frozenset[int]
    removable: frozenset[int]
    exact: frozenset[int]


class Tangent(NamedTuple):
    """Where a product cut comes from: its exponent z."""

    exponent: float


class Cut(NamedTuple):
    """c and g for one node. It holds whatever the problem's demands, and so can be reused."""

    node: int
    constant: Number
    gains: dict[int, Number]
    origin: Submodular | Tangent

    def row(self, model: BaseModel) -> Row:
        terms = [(model.u[self.node], 1), (model.t[self.node], self.constant)]
        terms += [(model.t[r], -gain) for r, gain in self.gains.items() if gain]
        return Row(("cut", self.node), collect(terms), self.constant)


def descent(blob: BlobForm, node: int, avoiding: Collection[int] = ()) -> dict[int, Number]:
    """pi(node, r) for each reticulation r below a node, by paths that miss `avoiding`."""
    reached: dict[int, Number] = {node: 1}
    queue = [node]
    while queue:
        parent = heapq.heappop(queue)
        for child, probability in blob.below.get(parent, ()):
            if child not in reached:
                if child in avoiding:
                    continue
                reached[child] = 0
                heapq.heappush(queue, child)
            reached[child] += reached[parent] * probability
    return {r: pi for r, pi in reached.items() if r in blob.index and r != node}


def hazard(probability: float) -> float:
    """a = -ln(1 - pi), allowing for a pi that was rounded down."""
    probability *= 1 + 1e-14
    return -math.log1p(-probability) if probability < 1 else math.inf


def product_cut(blob: BlobForm, node: int, exponent: float) -> Cut:
    """The tangent at `exponent`, in floats. No g(r) need take the bound past 1."""
    slope = math.exp(-exponent)
    constant = -math.expm1(-exponent) - slope * exponent
    gains = {r: min(slope * hazard(pi), 1 - constant) for r, pi in descent(blob, node).items()}
    return Cut(node, constant, gains, Tangent(exponent))
