"""Max-APD on a tree under a limit k, where greedy is exact (Steel 2005; Pardi and Goldman 2005).

Split the tree into paths, each continuing into the child with the longest way down. Greedy takes
these paths in order of length, so the optimum is the k longest: O(n log n) in all.
"""

import heapq
from collections.abc import Collection, Sequence

from apd_opt.models.problem import Problem
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import Number
from apd_opt.solvers.search import Search


def applies(problem: Problem) -> bool:
    return problem.is_plain and len(problem.networks) == 1 and not problem.networks[0].blobs


def run(search: Search) -> None:
    problem = search.problem
    paths = paths_beyond_locks(problem, search.form)
    room = len(paths) if problem.k is None else problem.k - len(problem.required)
    value = search.offer([*problem.required, *heapq.nlargest(room, paths, key=paths.__getitem__)])
    search.tighten(-float("inf") if value is None else value)


def paths_beyond_locks(problem: Problem, form: NodeForm) -> dict[int, Number]:
    """What each unlocked taxon adds to the required ones, when its turn in greedy's order comes."""
    sure = form.sure_hits(problem.required)
    weight = [form.zero if hit else w for w, hit in zip(form.weight, sure, strict=True)]
    return long_paths(form, weight, {*problem.required, *problem.excluded})


def long_paths(
    form: NodeForm, weight: Sequence[Number], skip: Collection[int]
) -> dict[int, Number]:
    """The length of each taxon's path in the tree of anchors of one network, without `skip`.

    Where two ways down are equally long, the taxon that comes first by name continues upwards.
    """
    # The extra entry is that of anchor -1.
    heir = [-1] * (len(weight) + 1)
    length = {}
    for taxon, leaf in enumerate(form.leaves[0]):
        if taxon not in skip:
            heir[leaf], length[taxon] = taxon, form.zero
    for node in reversed(range(len(weight))):
        if (taxon := heir[node]) >= 0:
            length[taxon] += weight[node]
            rival = heir[form.anchor[node]]
            if rival < 0 or (length[taxon], rival) > (length[rival], taxon):
                heir[form.anchor[node]] = taxon
    return length
