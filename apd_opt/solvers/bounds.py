"""Upper bounds that need no solver.

For any set S, submodularity gives APD(Z) <= APD(S) + the sum of the gains of Z against S. The best
such sum under k or a budget is a knapsack, bounded by its fractional relaxation. Further demands
only lower the optimum, so they may be left out.
"""

from collections.abc import Sequence

from apd_opt.evaluators.circuit import Circuit
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import Number
from apd_opt.solvers.selection import Selection
from apd_opt.solvers.trees import long_paths


def submodular_bound(selection: Selection) -> Number:
    """A bound on the optimum from the gains against the selection's items."""
    search, problem = selection.search, selection.problem
    value = search.oracle.value(problem.protected(selection.items))
    barred = {decision - problem.first_item for decision in problem.excluded}
    gains = [0 if item in barred else gain for item, gain in enumerate(selection.gain_bounds())]

    room = [sum(gains)]
    if problem.capacity is not None:
        room.append(_fractional_knapsack(gains, problem.prices, problem.capacity))
    shares = path_gains(selection).values() or gains
    room.append(sum(sorted(shares, reverse=True)[: problem.k]))
    return value + min(room)


def path_gains(selection: Selection) -> dict[int, Number]:
    """Bounds on the gains of taxa that count each shared anchor once; empty where there are none.

    No k taxa together gain more than the k largest of these.
    """
    search, problem, oracle = selection.search, selection.problem, selection.search.oracle
    if not isinstance(oracle, Circuit) or problem.sites is not None or len(problem.networks) > 1:
        return {}
    return long_paths(search.form, oracle.unclaimed(oracle.lift_bounds()), {*problem.excluded})


def total_bound(form: NodeForm) -> Number:
    """A bound on the APD of all taxa in linear time, by a union bound at each node."""
    hit = [form.one if sure else form.zero for sure in form.sure_hits(range(len(form.leaves[0])))]
    for blob in form.blobs:
        for node, edges in reversed(blob.below.items()):
            inflow = sum(probability * hit[child] for child, probability in edges)
            hit[node] = max(hit[node], min(form.one, inflow))
    return form.total(w * h for w, h in zip(form.weight, hit, strict=True))


def _fractional_knapsack(gains: Sequence[Number], prices: Sequence[int], capacity: int) -> Number:
    total = sum(gain for gain, price in zip(gains, prices, strict=True) if not price)
    offers = [
        (gain, price) for gain, price in zip(gains, prices, strict=True) if 0 < price <= capacity
    ]
    for gain, price in sorted(offers, key=lambda offer: offer[0] / offer[1], reverse=True):
        if price > capacity:
            return total + gain * capacity / price
        total += gain
        capacity -= price
    return total
