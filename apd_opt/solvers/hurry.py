"""A decent set in a few passes, for when there is no time or no gates left for greedy."""

import math
from collections.abc import Iterable
from contextlib import suppress

from apd_opt._clock import OutOfTime
from apd_opt.errors import LimitError
from apd_opt.evaluators.frontiers import TooDear
from apd_opt.solvers import greedy
from apd_opt.solvers.bounds import path_gains, submodular_bound
from apd_opt.solvers.search import Search
from apd_opt.solvers.selection import Selection

_GATES = 40_000


def complete(search: Search) -> bool:
    """After an early stop, complete the fallback in a moment. False if the circuit is too dear."""
    selection = Selection(search)
    selection.place(search.fallback or ())
    with search.clock.grace(0.2), suppress(OutOfTime, LimitError):
        selection.reset(selection.items)
        greedy.meet_demands(selection)
        if search.goal is None:
            greedy.fill(selection)
    # This much is linear in the network unless that is dense, so it is limited by gates, not time.
    gates = _GATES + len(search.form.anchor)
    with (
        search.clock.grace(math.inf),
        suppress(OutOfTime, LimitError, TooDear),
        search.within(gates),
    ):
        selection.reset(selection.items)
        search.tighten(submodular_bound(selection))
        top_up(selection)
        return True
    return False


def top_up(selection: Selection, order: Iterable[int] | None = None) -> None:
    """Add what fits in the given order, or by one look at the gains, and offer the result."""
    if order is None:
        gains = path_gains(selection) or dict(enumerate(selection.gain_bounds()))
        sizes = selection.sizes
        order = sorted(filter(gains.get, gains), key=lambda item: -gains[item] / sizes[item])
    search, look_at = selection.search, len(selection.items)
    for item in order:
        if selection.full:
            break
        if search.goal is not None and len(selection.items) >= look_at:
            search.offer(selection.items)
            if search.reaches_goal(search.value):
                return
            look_at += 1 + look_at // 4
        if item not in selection.items and selection.fits(item):
            selection.toggle(item)
    search.offer(selection.items)
