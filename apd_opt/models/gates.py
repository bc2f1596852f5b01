"""The circuit of `evaluators.frontiers`, unfolded for all sets at once and without products.

A gate stands for H(F), the probability that a frontier F leads to a sure hit. With r a head in F
that no other edge of F leads to, q the probability of its edges in F, and F' the other edges,

    H(F) = q [t(r) or H(F' + F(r))] + (1 - q) H(F').

An evaluator multiplies the independent parts of a frontier, which a linear model cannot. Here the
smallest part is expanded first while the others wait, so sizes add up rather than multiply.
"""

from typing import NamedTuple

from apd_opt._clock import Clock
from apd_opt.errors import LimitError
from apd_opt.evaluators.frontiers import ReticulationEdges
from apd_opt.models.base import BaseModel
from apd_opt.models.rows import ZERO
from apd_opt.network.nodeform import BlobForm, NodeForm
from apd_opt.network.numbers import Number

MAX_GATES = 100_000

EMPTY = -1
"""Stands for the gate of the empty frontier, whose value is 0."""

_TOO_LARGE = (
    f"a static model of this network needs more than {MAX_GATES:,} gates; "
    "solve it with method 'cuts' or 'auto'"
)


class Gate(NamedTuple):
    """The column of t(r), q, and the positions of the gates of F' + F(r) and of F'."""

    sure: int
    share: Number
    kept: int
    dropped: int


class Gates(NamedTuple):
    """Gates, each after those that it reads, and the position of F(v) for each node that counts."""

    gates: list[Gate]
    of_node: dict[int, int]


def unfold(model: BaseModel, form: NodeForm, clock: Clock) -> Gates:
    """The gates for the nodes that have weight and that `model` does not fix as sure hits."""
    unfolded = Gates([], {})
    for blob in form.blobs:
        frontiers = _Frontiers(blob, model)
        for node in reversed(blob.below):
            if form.weight[node] and frontiers.of[node] and model.t[node] not in model.fixed:
                unfolded.of_node[node] = frontiers.gate(frontiers.of[node], unfolded.gates, clock)
    return unfolded


class _Frontiers:
    """The frontiers of one blob, without the edges that cannot lead to a sure hit."""

    def __init__(self, blob: BlobForm, model: BaseModel) -> None:
        try:
            self._edges = edges = ReticulationEdges(blob)
        except LimitError as error:
            raise LimitError(_TOO_LARGE) from error
        self._t, self._fixed = model.t, model.fixed
        self._positions = {0: EMPTY}
        self.of = dict.fromkeys(blob.nodes, 0)
        self._reach = dict.fromkeys(blob.nodes, 0)
        for node in reversed(blob.nodes):
            frontier = reach = 0
            if model.t[node] not in model.fixed:
                for child, _ in blob.below.get(node, ()):
                    reach |= self._reach[child]
                    frontier |= 0 if child in blob.index else self.of[child]
                self.of[node] = frontier | edges.out_of.get(node, 0) & reach
            if reach or model.t[node] != ZERO:
                self._reach[node] = reach | edges.into.get(node, 0)

    def gate(self, root: int, gates: list[Gate], clock: Clock) -> int:
        """The position of a frontier's gate, after adding to `gates` whatever it needs."""
        positions = self._positions
        stack: list[tuple[int, Gate | None]] = [(root, None)]
        while stack:
            frontier, step = stack.pop()
            if step is not None:
                positions[frontier] = len(gates)
                kept, dropped = positions[step.kept], positions[step.dropped]
                gates.append(Gate(step.sure, step.share, kept, dropped))
                if len(gates) > MAX_GATES:
                    raise LimitError(_TOO_LARGE)
            elif frontier not in positions:
                clock.check()
                step = self._step(frontier)
                stack += (frontier, step), (step.kept, None), (step.dropped, None)
        return positions[root]

    def _step(self, frontier: int) -> Gate:
        """One step of the recurrence, with frontiers in place of positions."""
        parts = self._edges.split(frontier, self._reach)
        head, own = self._edges.first(min(parts, key=lambda part: part[1].bit_count())[0])
        rest, share = frontier ^ own, min(self._edges.share(own), 1)
        kept = 0 if self._t[head] in self._fixed else rest | self.of[head]
        return Gate(self._t[head], share, kept, rest if share < 1 else 0)
