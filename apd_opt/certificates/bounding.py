"""Multipliers for one box: HiGHS's own where they will do, and exact ones where it is close."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from apd_opt.backends.highs import Floats, LinearProgram, Solution
from apd_opt.certificates.grid import Grid
from apd_opt.certificates.inequalities import Inequalities
from apd_opt.certificates.proof import MAX_BITS, Recipe, SubmodularCut, TangentCut
from apd_opt.certificates.simplex import Simplex
from apd_opt.certificates.system import FREE, Bound, Box, System
from apd_opt.models.base import BaseModel
from apd_opt.models.cuts import Cut, Tangent
from apd_opt.models.rows import Row
from apd_opt.network.numbers import Number
from apd_opt.solvers.relaxation import Relaxation
from apd_opt.solvers.rounding import Rounding
from apd_opt.solvers.search import ROUNDING, Search

_ROOT_STALL = 0.01
_STALL = 0.3
# A bound this near the cutoff, relatively, may owe the difference to HiGHS's tolerances.
_CLOSE = 1e-11
# Such near misses are solved exactly only while that settles enough of them: each try costs 1.
_FIRST_CREDIT, _CREDIT_PER_BOX, _CREDIT_PER_SUCCESS = 4.0, 0.01, 2.0
MANY_CUTS = 50
"""This many cuts make a basis dense, and slow to solve in rationals."""
_FRACTIONAL_ROUNDS = 2
_FLOAT_BITS = 64


class Bounded(NamedTuple):
    """Multipliers for a box, what they prove, and the LP's point.

    Attributes
    ----------
    distance
        How far each column of the point is above 0, and below 1.
    doubtful
        Whether rounding errors may be all that keeps the box open.
    """

    multipliers: dict[str, Fraction]
    bound: Bound
    distance: Floats
    doubtful: bool = False


class Bounder:
    """Bounds the boxes of a system, and offers the search each good set that it meets.

    Parameters
    ----------
    search, shadow
        A search in rationals, and its twin in floats on which the LP and the heuristics run.

    Attributes
    ----------
    cuts
        The name of each cut that has become a row of the system.
    """

    def __init__(self, search: Search, shadow: Search, system: System) -> None:
        self._search, self._shadow, self._system = search, shadow, system
        self.grid = Grid(search.problem.networks, search.form)
        self._base = list(system.rows)
        self._model = _float_model(system, search)
        self._relaxation = Relaxation(shadow, self._model)
        self._rounding = Rounding(shadow)
        self._offered, self._credit = shadow.items, _FIRST_CREDIT
        self._inequalities = Inequalities(search.form, search.clock)
        self._below: dict[int, frozenset[int]] = {}
        self.cuts: dict[Recipe, str] = {}

    @property
    def cutoff(self) -> Number:
        """A bound that rounds down to the search's cutoff or below."""
        cutoff, denominator = self._search.cutoff, self.grid.denominator
        if self._search.items is None or denominator is None:
            return cutoff
        return max(cutoff, self.grid.floor(Fraction(cutoff)) + Fraction(1, 2 * denominator))

    def settles(self, bound: Fraction) -> bool:
        """Whether a box with this bound needs no more work: it is empty, or within the gap."""
        return bool(bound < 0 or bound <= self.cutoff)

    def uncut(self, box: Box) -> Bounded:
        """Bound a box by the LP as it stands."""
        return self._bounded(self._relaxation.lp.solve(*_ends(box)), box)

    def in_floats(self, box: Box) -> Bounded:
        """Bound a box after some rounds of cuts."""
        root = box == self._system.root
        solution = self._relaxation.solve(*_ends(box), _ROOT_STALL if root else _STALL, root)
        if solution.bound > self._shadow.cutoff:
            self._rounding.consider(solution.x, self._relaxation.is_fractional(solution.x))
        if self._shadow.items is not None and self._shadow.items != self._offered:
            self._offered = self._shadow.items
            self._search.offer(self._offered)
        return self._bounded(solution, box)

    def estimate(self, box: Box) -> float:
        """A quick bound in floats, which proves nothing."""
        return self._relaxation.lp.solve(*_ends(box)).bound

    def _bounded(self, solution: Solution, box: Box) -> Bounded:
        multipliers = self._rounded(solution, box)
        self._credit += _CREDIT_PER_BOX
        close = solution.bound <= self._shadow.cutoff * (
            1 + (_CLOSE if self._credit > 0 else ROUNDING)
        )
        return Bounded(
            multipliers,
            self._system.bound(multipliers, box),
            np.stack([solution.x, 1 - solution.x]),
            doubtful=close or not self._relaxation.is_fractional(solution.x),
        )

    def _rounded(self, solution: Solution, box: Box) -> dict[str, Fraction]:
        """The LP's multipliers as they are. A ray is stretched until its bound is negative."""
        rows = np.flatnonzero(solution.multipliers > 0).tolist()
        multipliers = {self._name(row): Fraction(solution.multipliers[row]) for row in rows}
        if solution.bound > -math.inf:
            return multipliers
        fall = -self._system.bound(multipliers, box, weight=0).value
        if fall <= 0:
            return {}
        stretch = 1 << (sum(self._system.objective) // fall + 1).bit_length()
        return {name: y * stretch for name, y in multipliers.items()}

    def _simplex(self, box: Box, names: list[str]) -> Simplex:
        """Start from HiGHS's basis. That of a new LP, without the fixed columns, is sparser."""
        system, shadow = self._system, self._shadow
        fixed = {column: bool(state) for column, state in enumerate(box) if state != FREE}
        lp = self._relaxation.lp
        if fixed and len(self._relaxation.cuts) >= MANY_CUTS:
            model = replace(self._model, fixed=fixed, rows=list(lp.rows))
            lp = LinearProgram(model, max(shadow.value, 0) or shadow.bound, shadow.clock)
        high = np.flatnonzero(lp.solve(*_ends(box)).x[:-1] > 0.5).tolist()
        rows = (system.rows[name] for name in names)
        return Simplex(system.objective, rows, box, lp.basis(), high, shadow.clock)

    def exactly(self, box: Box) -> Bounded:
        """Solve in rationals, until the box is settled or its point is fractional."""
        bounded = self._solve_exactly(box)
        self._credit += _CREDIT_PER_SUCCESS * self.settles(bounded.bound.value) - 1
        return bounded

    def _solve_exactly(self, box: Box) -> Bounded:
        system = self._system
        names = [self._name(row) for row in range(len(self._relaxation.lp.rows))]
        simplex = self._simplex(box, names)
        rounds = 0
        while True:
            by_row, x = simplex.solve(self.cutoff)
            multipliers: dict[str, Fraction] = {}
            for row, y in by_row.items():
                multipliers[names[row]] = multipliers.get(names[row], 0) + y
            bound = system.bound(multipliers, box)
            if x is None:
                return Bounded(multipliers, bound, np.zeros((2, len(box))))

            if any(0 < x[j] < 1 for j, binary in enumerate(self._model.binary) if binary):
                rounds += 1
            else:
                self._offer(x)
            if self.settles(bound.value) or rounds > _FRACTIONAL_ROUNDS:
                return Bounded(multipliers, bound, _distance(x))
            if not (violated := self._separate(x)):
                return Bounded(multipliers, bound, _distance(x))
            for name in violated:
                simplex.add_row(system.rows[name])
            names += violated

    def _offer(self, x: list[Number]) -> None:
        problem = self._search.problem
        items = [item for item, one in enumerate(x[problem.first_item : problem.size]) if one]
        if (value := self._search.offer(items)) is not None:
            self._shadow.record(items, float(value))

    def _separate(self, x: list[Number]) -> list[str]:
        """The cuts that a point violates. A whole point that violates none is not overstated."""
        violated = []
        for name in dict.fromkeys(map(self._cut, self._candidates(x))):
            row = self._system.rows[name]
            if sum(a * x[j] for j, a in row.terms.items() if x[j]) > row.upper:
                violated.append(name)
        return violated

    def _candidates(self, x: list[Number]) -> Iterator[Recipe]:
        """Cuts that are tight at the best set so far, or at the point's rounding."""
        search, t, u = self._search, self._system.t, self._system.u
        best = search.form.sure_hits(search.problem.protected(search.items or ()))
        for blob in search.form.blobs:
            held = frozenset(r for r in blob.reticulations if best[r])
            rounded = frozenset(r for r in blob.reticulations if 2 * x[t[r]] > 1)
            for sure in dict.fromkeys((held, rounded)):
                for node in reversed(blob.below):
                    if not (x[u[node]] and search.form.weight[node]):
                        continue
                    hit = self._inequalities.hit(node, sure)
                    if x[u[node]] > hit * (1 - x[t[node]]):
                        yield from self._tight_at(node, sure & self._reticulations(node), hit)

    def _tight_at(self, node: int, sure: frozenset[int], hit: Fraction) -> Iterator[Recipe]:
        """The submodular cut, and where the product bound is exact a tangent too.

        Interchangeable reticulations can tie exponentially many sets. The tangent touches them all
        at once, if its logarithms are so precise that the grid rounds their error away.
        """
        yield SubmodularCut(node, sure)
        shares = self._inequalities.descent(node)
        if self.grid.denominator and 0 < hit < 1 and len(shares) > 2:
            total = math.ceil(sum(self._system.objective) * self.grid.denominator)
            if math.prod(1 - shares[r] for r in sure) == 1 - hit:
                yield TangentCut(node, 1 - hit, min(total.bit_length() + _FLOAT_BITS, MAX_BITS))

    def _name(self, row: int) -> str:
        """The system's name for a row of the LP."""
        if row < len(self._base):
            return self._base[row]
        return self._cut(self._recipe(self._relaxation.cuts[row - len(self._base)]))

    def _recipe(self, cut: Cut) -> Recipe:
        if isinstance(cut.origin, Tangent):
            return TangentCut(cut.node, Fraction(math.exp(-cut.origin.exponent)), _FLOAT_BITS)
        below = self._reticulations(cut.node)
        return SubmodularCut(cut.node, *(part & below for part in cut.origin))

    def _reticulations(self, node: int) -> frozenset[int]:
        if node not in self._below:
            self._below[node] = frozenset(self._inequalities.descent(node))
        return self._below[node]

    def _cut(self, recipe: Recipe) -> str:
        if recipe not in self.cuts:
            name = f"cut:{len(self.cuts)}"
            self._system.add_cut(name, recipe.node, *self._inequalities.derive(recipe))
            self.cuts[recipe] = name
        return self.cuts[recipe]


def _float_model(system: System, search: Search) -> BaseModel:
    model = BaseModel(u=system.u, sources=system.sources)
    model.t = [system.t[node] for node in range(len(system.t))]
    binary = {system.t[r] for blob in search.form.blobs for r in blob.reticulations}
    for column, (name, weight) in enumerate(zip(system.names, system.objective, strict=True)):
        whole = column < search.problem.size or column in binary
        model.add_column((name, 0), float(weight), binary=whole)
    for key, terms, upper in system.rows.values():
        model.rows.append(Row(key, {j: float(a) for j, a in terms.items()}, float(upper)))
    return model


def _ends(box: Box) -> tuple[Floats, Floats]:
    states = np.frombuffer(box, np.uint8)
    return (states % FREE).astype(float), (states > 0).astype(float)


def _distance(x: list[Number]) -> Floats:
    """Rounding to floats must not make a fractional value look whole."""
    sides = (x, [1 - value for value in x])
    return np.array([[max(float(gap), 1e-300) if gap else 0.0 for gap in side] for side in sides])
