"""`enumeration`: score every set of at most k taxa in one sweep, and take the best allowed.

It is for small k on networks too dense for the circuit.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from apd_opt.errors import InputError, LimitError
from apd_opt.evaluators.subsets import SubsetSweep, sets
from apd_opt.models.problem import Problem
from apd_opt.solvers.search import ROUNDING, Search

MAX_SECONDS = 120
MAX_ENTRIES = 3 * 10**8
_MAX_SLOTS = 30_000
# Building and ranking the sets costs far more for each entry than the sweep does for each read.
_SECONDS_PER_READ, _SECONDS_PER_ENTRY = 5e-9, 1.2e-7


def run(search: Search) -> None:
    problem = search.problem
    if problem.sites is not None:
        raise InputError("method 'enumeration' cannot honour sites; use method 'cuts'")
    if seconds(problem) > MAX_SECONDS:
        raise LimitError(
            f"method 'enumeration' would take too long for sets of {_largest(problem)} taxa; "
            "use method 'auto'"
        )
    size = _largest(problem)
    tables = (SubsetSweep(network).values(size, search.clock) for network in problem.networks)
    values = sum(tables, np.zeros(1)) / len(problem.networks)

    parts = sets(len(problem.taxa), size)
    ends = list(accumulate(map(len, parts), initial=0))

    def first_allowed(places: Iterable[int]) -> tuple[list[int], float] | None:
        for place in places:
            search.clock.check()
            count = bisect_right(ends, place) - 1
            taxa = parts[count][place - ends[count]].tolist()
            if problem.allows(taxa):
                return taxa, float(values[place])
        return None

    if best := first_allowed(np.argsort(-values, kind="stable")):
        # Of the sets that tie, a plain limit k wants the largest, and all else the smallest.
        ties = np.flatnonzero(values >= best[1] * (1 - ROUNDING / 10))
        search.record(*(first_allowed(ties[::-1] if problem.is_plain else ties) or best))
    search.tighten(-math.inf)


def seconds(problem: Problem) -> float:
    """Roughly how long the sweeps would take; infinite if their tables would not fit."""
    size = _largest(problem)
    if problem.sites is not None or size > 20 or len(problem.taxa) > _MAX_SLOTS:
        return math.inf
    sweeps = [SubsetSweep(network) for network in problem.networks]
    efforts = [sweep.effort(size) for sweep in sweeps]
    if any(s.width > _MAX_SLOTS for s in sweeps) or any(kept > MAX_ENTRIES for _, kept in efforts):
        return math.inf
    return sum(_SECONDS_PER_READ * read + _SECONDS_PER_ENTRY * kept for read, kept in efforts)


def _largest(problem: Problem) -> int:
    """The most taxa that an allowed set can have, and at least 1."""
    size = len(problem.taxa) if problem.k is None else min(problem.k, len(problem.taxa))
    if problem.capacity is not None:
        size = min(size, bisect_right(list(accumulate(sorted(problem.prices))), problem.capacity))
    return max(size, 1)
