"""The cheapest set that keeps a share of the total: a bisection over decision problems.

Costs are whole multiples of one unit, so cost c is the least when a set of cost c reaches the goal
and the optimum under a budget of c - 1 does not. Every method can answer that.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from apd_opt.errors import LimitError
from apd_opt.models.problem import Problem
from apd_opt.planning.decision import answer_of, decide
from apd_opt.planning.maximise import Maximiser, NoSetYet, exact_apd
from apd_opt.planning.results import result_of
from apd_opt.solvers.result import Result, relative_gap
from apd_opt.solvers.search import Search


@dataclass
class Cheapest:
    """A `search` whose set reaches the goal, and the least price that any such set can have."""

    search: Search
    least_price: int

    def result(self, exact: bool = False) -> Result:
        """Optimal only if both the price and the APD at that price are proved."""
        result, price = result_of(self.search, exact), price_of(self.search)
        if self.least_price < price and result.status == "optimal":
            stopped = filter(None, [self.search.clock.stopped])
            result = replace(result, status="feasible", warnings=(*result.warnings, *stopped))
        unit, gap = self.search.problem.cost_unit, relative_gap(self.least_price, price)
        cost, least = float(price * unit), float(self.least_price * unit)
        return replace(result, gap=gap or result.gap, cost=cost, cost_bound=least)


def goal_of(problem: Problem) -> Fraction:
    """The APD that the problem's target asks for."""
    assert problem.target is not None
    try:
        return problem.target * exact_apd(problem, range(len(problem.taxa)))
    except LimitError as error:
        raise LimitError(
            "a target needs the exact APD of all taxa, and the network is too dense for that; "
            "give k or a budget instead"
        ) from error


def capped(problem: Problem, price: int) -> Problem:
    """The problem without its target, and with at most `price` units to spend."""
    if problem.costs is None:
        return problem.replace(target=None, k=price)
    return problem.replace(target=None, budget=price * problem.cost_unit)


def price_of(search: Search) -> int:
    return sum(search.problem.prices[item] for item in search.items or ())


def cheapest(maximiser: Maximiser, problem: Problem, goal: Fraction) -> Cheapest | None:
    """None if no allowed set reaches the goal. Among the cheapest sets, the highest APD."""
    answer, best = decide(maximiser, problem, goal)
    if answer == "no":
        return None
    if answer == "undecided":
        raise LimitError(
            f"{maximiser.clock.stopped or 'the method ended'} before any set reached the target; "
            "allow more time, or use method 'auto'"
        )

    # A heuristic may fail at a price without proving that it is too low.
    low = proved = 0
    # The first set is usually close, so step down from it at a growing pace.
    step = max(1, price_of(best) // 256)
    while low < price_of(best) and not maximiser.clock.expired():
        middle = max((low + price_of(best) - 1) // 2, price_of(best) - step)
        step *= 4
        try:
            answer, search = decide(maximiser, capped(problem, middle), goal, final=False)
        except NoSetYet:
            break
        if answer == "yes":
            best = search
        else:
            low = middle + 1
            proved = low if answer == "no" else proved

    assert best.items is not None
    final = maximiser.maximise(capped(problem, price_of(best)), starts=[best.items])
    if answer_of(final, goal) != "yes":
        # Within rounding of each other, the set that floats prefer may fall short.
        final.restate(best.items)
    return Cheapest(final, proved)
