"""The decision problem: does some allowed set reach a given APD? Compared in rationals."""

from fractions import Fraction
from typing import Literal

from apd_opt.errors import LimitError
from apd_opt.evaluators.sampling import Estimate
from apd_opt.models.problem import Problem
from apd_opt.planning.maximise import Maximiser, exact_value
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import DEFAULT_GAP, HEURISTICS

Answer = Literal["yes", "no", "undecided"]


def decide(
    maximiser: Maximiser, problem: Problem, goal: Fraction, final: bool = True
) -> tuple[Answer, Search]:
    """The answer, and the search that holds the set or the bound behind it.

    A yes is confirmed in rationals, unless it is not `final` and is far beyond any rounding.
    """
    # Floats settle all but a goal within rounding of the optimum.
    for gap in (DEFAULT_GAP, 0):
        search = maximiser.at_gap(gap).maximise(problem, goal)
        sampled = isinstance(search.value, Estimate)
        if not (final or sampled) and search.value * (1 - DEFAULT_GAP) > goal:
            return "yes", search
        answer = answer_of(search, goal)
        if (
            answer != "undecided"
            or sampled
            or not search.done
            or maximiser.settings.method in HEURISTICS
        ):
            break
    return answer, search


def answer_of(search: Search, goal: Fraction) -> Answer:
    if search.bound < goal:
        return "no"
    if search.items is None or search.value * (1 + DEFAULT_GAP) < goal:
        return "undecided"
    try:
        value = search.value if search.rational else exact_value(search.problem, search.items)
    except LimitError:
        return "undecided"
    return "yes" if value >= goal else "undecided"
