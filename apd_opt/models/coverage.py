"""The coverage model: APD as a weighted sum of disjunctions.

In one switching, a node v lies above a chosen taxon exactly when v or one of the reticulations
that descend from it is a sure hit. Call their columns of t a *cluster*, and let W(C) be the sum
over nodes of w(v) times the probability that C is v's cluster. With the rows `sure` of the base
model, and 0/1 columns only:

    maximise    sum of W(C) y(C)
    cover:      y(C) <= sum of t over C

A node with m reticulations below it has up to 2^m clusters. A *wide* node, which has too many,
keeps its u(v) instead, under the rows of `cuts` for each set that a solver has proposed. Wide nodes
lie high in a blob and are sure hits of most good sets, so few such rows are needed.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from apd_opt._clock import Clock
from apd_opt.models.base import BaseModel, base_model
from apd_opt.models.cuts import Cut, Submodular, descent, hazard, product_cut
from apd_opt.models.gates import EMPTY, Gate, unfold
from apd_opt.models.problem import Problem
from apd_opt.models.rows import ZERO
from apd_opt.network.nodeform import BlobForm, NodeForm
from apd_opt.network.numbers import Number

MAX_CLUSTERS = 32
"""A node that may have more clusters than this is wide."""

Clusters = dict[frozenset[int], Number]


@dataclass
class CoverageModel(BaseModel):
    """A model that is exact but for its `wide` nodes, which are listed with their blobs."""

    wide: dict[int, BlobForm] = field(default_factory=dict)
    _tight_at: set[tuple[int, frozenset[int]]] = field(default_factory=set)

    def refine(self, sure: Sequence[bool], hits: Sequence[Number], clock: Clock) -> bool:
        """Make the model exact at the set with these t and h. False if it already was."""
        before = len(self.rows)
        for node, blob in self.wide.items():
            if not sure[node]:
                clock.check()
                below = descent(blob, node)
                base = frozenset(r for r in below if sure[r])
                if (node, base) not in self._tight_at:
                    self._tight_at.add((node, base))
                    self._add_cuts(node, base, hits[node], sum(hazard(below[r]) for r in base))
        return len(self.rows) > before

    def _add_cuts(self, node: int, base: frozenset[int], hit: Number, exponent: float) -> None:
        blob = self.wide[node]
        gains = {r: (1 - hit) * pi for r, pi in descent(blob, node, base).items()}
        cuts = [Cut(node, hit, gains, Submodular(base, frozenset(), frozenset()))]
        if len(base) > 1 and exponent < math.inf:
            cuts.append(product_cut(blob, node, exponent))
        self.rows += [cut.row(self) for cut in cuts]


def coverage_model(
    problem: Problem,
    form: NodeForm,
    fixed: dict[int, bool],
    clock: Clock,
    most_clusters: int = MAX_CLUSTERS,
) -> CoverageModel:
    """Build the model, given the decisions that are `fixed`."""
    model = CoverageModel(**vars(base_model(problem, form, fixed, flow=False)))
    gates, of_node = unfold(model, form, clock)
    below = _clusters_below(gates, most_clusters, clock)
    blobs = {node: blob for blob in form.blobs for node in blob.below}
    weights: Clusters = defaultdict(int)
    for node, index in of_node.items():
        clock.check()
        t, weight = model.t[node], form.weight[node]
        if index not in below:
            model.wide[node] = blobs[node]
            model.u[node] = model.add_column(("u", node), weight)
            if t != ZERO:
                model.add_row(("once", node), [(t, 1), (model.u[node], 1)], 1)
            continue
        if t != ZERO:
            # The node's clusters all hold t, and now carry its weight.
            model.objective[t] -= weight
        for cluster, probability in below[index].items():
            weights[cluster | {t} - {ZERO}] += weight * probability
    _add_clusters(model, weights)
    model.refine([False] * len(form.weight), [form.zero] * len(form.weight), clock)
    return model


def _add_clusters(model: BaseModel, weights: Clusters) -> None:
    for index, (cluster, weight) in enumerate(weights.items()):
        members = sorted(t for t in cluster if t in model.fixed)[:1] or sorted(cluster)
        if len(members) == 1:
            model.objective[members[0]] += weight
        elif members:
            y = model.add_column(("y", index), weight, binary=True)
            model.add_row(("cover", index), [(y, 1), *((t, -1) for t in members)])


def _clusters_below(gates: list[Gate], most: int, clock: Clock) -> dict[int, Clusters]:
    """The probability of each set of reticulations that a gate leads to, where they are few."""
    below: dict[int, Clusters] = {EMPTY: {frozenset(): 1}}
    for index, (t, q, kept, dropped) in enumerate(gates):
        clock.check()
        if kept in below and dropped in below:
            clusters: Clusters = defaultdict(int)
            for cluster, probability in below[kept].items():
                clusters[cluster | {t} - {ZERO}] += q * probability
            if q < 1:
                for cluster, probability in below[dropped].items():
                    clusters[cluster] += (1 - q) * probability
            if len(clusters) <= most:
                below[index] = clusters
    return below
