"""Branch and bound that keeps its tree, so that the tree is the proof.

Floats choose the multipliers and the branches, but a box is closed only by the checker's own
arithmetic. A box that is still open is covered by the bound of the box around it, so the tree is a
proof at every moment.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from apd_opt.certificates.bounding import MANY_CUTS, Bounded, Bounder
from apd_opt.certificates.document import question_of
from apd_opt.certificates.proof import Proof, Recipe, Rejected, Step
from apd_opt.certificates.system import FREE, Bound, Box, System
from apd_opt.errors import LimitError
from apd_opt.solvers.sampled import is_dense
from apd_opt.solvers.search import Search

# Keeps the tree to about a gigabyte in memory, and its file to a fifth of that.
_MOST_MULTIPLIERS = 4_000_000
_PROBES = 6
_RELIABLE = 2
_SHRINK_SHARE = 0.05
# A negative bound says that a box holds no allowed set.
_EMPTY = Fraction(-1)


class _Work(NamedTuple):
    """A step, the bound of its multipliers, that of what its fixings cut off, and its children."""

    step: Step
    bound: Fraction
    discarded: Fraction = _EMPTY
    children: tuple["_Node", ...] = ()


@dataclass
class _Node:
    """The bound that a box inherits, and what has been done with it since.

    `work` is only ever replaced whole, so an interrupt cannot leave the tree half changed.
    """

    inherited: Fraction
    work: _Work | None = None

    @property
    def residue(self) -> Fraction:
        """The bound on the part of the box that is not handed on to children."""
        if self.work is None:
            return self.inherited
        return min(self.inherited, self.work.discarded if self.work.children else self.work.bound)


def prove(search: Search) -> Proof:
    """Bound a search in rationals until it is done or stopped, improving its set on the way."""
    root = _Node(search.form.total(search.form.weight))
    cuts: dict[Recipe, str] = {}
    with search.stoppable():
        if not search.done:
            shadow = _in_floats(search)
            if is_dense(shadow):
                raise LimitError("the network is too dense for a proof in exact arithmetic")
            search.clock.check()
            try:
                prover = _Prover(search, shadow)
                cuts = prover.bounder.cuts
                prover.grow(root)
            except LimitError:
                search.warnings.append("stopped early: the network is too dense for the proof")
            except Rejected as error:
                raise LimitError(f"{error}; round the input") from None
    proof = _flatten(root, cuts)
    search.tighten(-math.inf if proof.bound is None else proof.bound)
    return proof


def _in_floats(search: Search) -> Search:
    shadow = Search(search.problem, clock=search.clock, goal=search.goal)
    shadow.gap = search.gap
    if search.items is not None:
        shadow.record(search.items, float(search.value))
    return shadow


class _Prover:
    def __init__(self, search: Search, shadow: Search) -> None:
        self._search, self._shadow = search, shadow
        labels = range(len(search.form.weight))
        self._system = System(question_of(search.problem), search.form, labels)
        self.bounder = Bounder(search, shadow, self._system)
        self._size = 0
        # For each direction and column: the fall in the bound per unit, summed, and how often.
        self._falls = np.zeros((2, len(self._system.whole)))
        self._trials = np.zeros_like(self._falls)

    def grow(self, root: _Node) -> None:
        """Work on the box with the highest bound, and among equals on the newest."""
        search, order, box = self._search, itertools.count(0, -1), self._system.root
        self._note(root, self.bounder.uncut(box))
        waiting = [(-root.inherited, next(order), root, box)]
        closed = _EMPTY
        while waiting and not search.done and not self.bounder.settles(-waiting[0][0]):
            if self._size > _MOST_MULTIPLIERS:
                search.warnings.append("stopped early: the proof grew too large")
                return
            search.clock.check()
            _, _, node, box = heapq.heappop(waiting)
            for child, part in self._process(node, box):
                heapq.heappush(waiting, (-child.inherited, next(order), child, part))
            closed = max(closed, node.residue)
            if (overall := max([closed, *(-entry[0] for entry in waiting[:1])])) >= 0:
                search.tighten(overall)

    def _note(self, node: _Node, bounded: Bounded) -> bool:
        """Make a node a leaf, which it stays if we are stopped. Returns whether that will do."""
        bound = bounded.bound.value
        node.work = _Work(Step(bounded.multipliers), self.bounder.grid.floor(bound))
        self._size += len(bounded.multipliers)
        return self.bounder.settles(bound) or self._search.done

    def _process(self, node: _Node, box: Box) -> list[tuple[_Node, Box]]:
        """Bound a node, and return its children with their boxes."""
        bounded = self.bounder.in_floats(box)
        if self._note(node, bounded):
            return []
        if bounded.doubtful and not self._shrinks_first(bounded, box):
            bounded = self.bounder.exactly(box)
            if self._note(node, bounded):
                return []

        system, floor = self._system, self.bounder.grid.floor
        fixed, discarded = self._fixings(bounded.bound, box)
        parts, branch = [box := system.narrowed(box, fixed)], None
        if not bounded.doubtful and (column := self._branching_column(bounded, box)) is not None:
            parts = [system.narrowed(box, {column: value}) for value in (0, 1)]
            branch = system.names[column]
        assert fixed or branch
        step = Step(bounded.multipliers, tuple(system.names[j] for j in fixed), branch)
        children = tuple(_Node(node.residue) for _ in parts)
        node.work = _Work(step, floor(bounded.bound.value), floor(discarded), children)
        return list(zip(children, parts, strict=True))

    def _shrinks_first(self, bounded: Bounded, box: Box) -> bool:
        """Many cuts make a basis dense, and its exact solution slow: fix what can be fixed."""
        if sum(name.startswith("cut") for name in bounded.multipliers) < MANY_CUTS:
            return False
        free = box[: len(self._system.whole)].count(FREE)
        return len(self._fixings(bounded.bound, box)[0]) > _SHRINK_SHARE * free

    def _fixings(self, bound: Bound, box: Box) -> tuple[dict[int, int], Fraction]:
        """The columns that need not go against their reduced costs, and a bound if one did."""
        if self._search.items is None:
            return {}, _EMPTY
        needed = (bound.value - Fraction(self.bounder.cutoff)) * bound.scale
        free = (column for column in self._system.whole.values() if box[column] == FREE)
        sizes = {j: size for j in free if (size := abs(bound.gains[j])) >= needed}
        if not sizes:
            return {}, _EMPTY
        nearest = min(sizes, key=sizes.__getitem__)
        return {column: int(bound.gains[column] > 0) for column in sizes}, bound.flipped(nearest)

    def _branching_column(self, bounded: Bounded, box: Box) -> int | None:
        """Reliability branching: try the most promising columns until their records suffice."""
        count = len(self._system.whole)
        distance, bound = bounded.distance[:, :count], float(bounded.bound.value)
        least = np.where(np.frombuffer(box, np.uint8)[:count] == FREE, distance.min(axis=0), 0)
        if not least.any():
            return None
        candidates = np.flatnonzero(least > 1e-7)
        reach = bound - max(self._shadow.cutoff, 0)
        if len(candidates) <= 1 or reach <= 1e-13 * bound:
            return int(least.argmax())

        average = self._falls.sum() / self._trials.sum() if self._trials.any() else 1.0
        rates = np.where(self._trials > 0, self._falls / np.maximum(self._trials, 1), average)
        scores = np.clip(rates * distance / reach, 1e-6, 1e6).prod(axis=0)[candidates]
        tried = {}
        for column in candidates[np.argsort(-scores, kind="stable")][:_PROBES].tolist():
            parts = (self._system.narrowed(box, {column: value}) for value in (0, 1))
            falls = np.clip([bound - self.bounder.estimate(p) for p in parts], 1e-6 * reach, reach)
            self._falls[:, column] += falls / distance[:, column]
            self._trials[:, column] += 1
            tried[column] = (falls / reach).prod()
            if falls.max() >= reach or self._trials[0, column] > _RELIABLE:
                break
        return int(max(tried, key=tried.__getitem__))


def _preorder(root: _Node) -> Iterator[_Node]:
    stack = [root]
    while stack:
        yield (node := stack.pop())
        stack += reversed(node.work.children if node.work else ())


def _flatten(root: _Node, cuts: dict[Recipe, str]) -> Proof:
    """The tree as steps, without the multipliers and cuts that its final bound does not need."""
    nodes = list(_preorder(root))
    bound = max(node.residue for node in nodes)
    steps = []
    for node in nodes:
        if node.work is None:
            steps.append(Step({}))
        elif node.work.step.fix or node.work.bound <= bound or node.work.bound < 0:
            steps.append(node.work.step)
        else:
            steps.append(node.work.step._replace(multipliers={}))
    used = {name for step in steps for name in step.multipliers}
    recipes = {name: recipe for recipe, name in cuts.items() if name in used}
    return Proof(None if bound < 0 else bound, steps, recipes)
