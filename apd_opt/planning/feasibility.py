"""Whether a problem's demands can hold together, whatever the APD."""

from fractions import Fraction

from apd_opt._clock import Clock
from apd_opt.models.problem import Problem
from apd_opt.network.network import Network
from apd_opt.solvers.search import Search


def allowed_set(problem: Problem, clock: Clock) -> frozenset[int] | None:
    """Some set of items that the problem allows, or None if there is none."""
    first = problem.first_item
    locked = frozenset(decision - first for decision in problem.required if decision >= first)
    if problem.allows(locked):
        return locked
    if problem.sites is None and not problem.extra:
        return None

    from apd_opt.solvers import cuts

    # On a star with no length every set is worth 0, and only the demands are left.
    star = Network([(0, taxon, 0) for taxon in problem.taxa])
    search = Search(problem.replace(networks=(star,)), clock=clock, goal=Fraction(0))
    with clock.grace():
        cuts.run(search)
    return search.items
