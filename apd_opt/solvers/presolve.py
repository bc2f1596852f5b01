"""Decisions that can be fixed before any model is built, keeping at least one optimal set."""

import heapq
from collections.abc import Sequence

from apd_opt.evaluators.circuit import Circuit
from apd_opt.models.rows import Row
from apd_opt.network.nodeform import NodeForm
from apd_opt.solvers.search import Search
from apd_opt.solvers.trees import long_paths

# A comparison in floats fixes something only if it holds with this much to spare.
_MARGIN = 1 + 1e-9


def propagate(rows: Sequence[Row], fixed: dict[int, bool]) -> bool:
    """Fix what any single row forces, in place and exactly. False if some row cannot hold."""
    changed = True
    while changed:
        changed = False
        for row in rows:
            slack = row.upper - sum(a for d, a in row.terms.items() if fixed.get(d, a < 0))
            if slack < 0:
                return False
            for decision, coefficient in row.terms.items():
                if abs(coefficient) > slack and decision not in fixed:
                    fixed[decision] = coefficient < 0
                    changed = True
    return True


def fix_impossible(search: Search, fixed: dict[int, bool]) -> bool:
    """Drop any taxa worth more alone than the bound. Their weight would swamp every tolerance."""
    search.oracle.select(())
    alone = enumerate(search.oracle.gain_bounds())
    impossible = [t for t, value in alone if value > 2 * search.bound and t not in fixed]
    fixed |= dict.fromkeys(impossible, False)
    return bool(impossible)


def fix_by_exchange(search: Search, fixed: dict[int, bool]) -> None:
    """Under a plain limit k, fix the taxa that a swap would always bring in or always push out."""
    problem, circuit = search.problem, search.oracle
    if not problem.is_plain or len(problem.networks) > 1 or not isinstance(circuit, Circuit):
        return
    while True:
        search.clock.check()
        chosen = [taxon for taxon, value in fixed.items() if value]
        free = [taxon for taxon in range(len(problem.taxa)) if taxon not in fixed]
        room = len(free) if problem.k is None else problem.k - len(chosen)
        if not 0 < room < len(free):
            fixed |= dict.fromkeys(free, room > 0)
            return
        circuit.select(chosen)
        gains = circuit.gain_bounds()
        fixed |= dict.fromkeys(_dominated(circuit, fixed, gains, room), False)

        # A taxon is forced if its own edge outweighs all that the weakest member could lose.
        weakest = heapq.nlargest(room + 1, (gains[taxon] for taxon in free))[-1]
        own = [search.form.weight[leaf] for leaf in search.form.leaves[0]]
        forced = [taxon for taxon in free if own[taxon] > weakest * _MARGIN]
        if not forced:
            return
        fixed |= dict.fromkeys(forced, True)


def _dominated(
    circuit: Circuit, fixed: dict[int, bool], gains: Sequence[float], room: int
) -> list[int]:
    """The taxa whose loss would be less than what any set with a place left can gain.

    Closed nodes form a weighted tree, and a set with a place left can gain that tree's `room`-th
    longest path. A taxon loses at most its gain. Within a pendant tree the best choice is greedy,
    so there each taxon but the first loses at most its own path.
    """
    form = circuit.form
    weight = circuit.unclaimed({})
    for blob in form.blobs:
        for node in blob.below:
            weight[node] = 0.0
    floor = heapq.nlargest(room, long_paths(form, weight, fixed).values())[-1]

    for node in _pendant_roots(form):
        weight[node] = float("inf")
    paths = long_paths(form, weight, fixed)
    return [taxon for taxon, path in paths.items() if min(path, gains[taxon]) * _MARGIN < floor]


def _pendant_roots(form: NodeForm) -> list[int]:
    """The highest nodes that have no blob at or below them."""
    tangled = [False] * len(form.anchor)
    for blob in form.blobs:
        for node in (blob.top, *blob.below):
            while node >= 0 and not tangled[node]:
                tangled[node] = True
                node = form.anchor[node]
    return [
        node
        for node, anchor in enumerate(form.anchor)
        if not tangled[node] and (anchor < 0 or tangled[anchor])
    ]
