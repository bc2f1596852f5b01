"""The decision problem: does some allowed set reach a given APD? Compared in rationals."""

from dataclasses import replace
from fractions import Fraction
from typing import Literal

from apd_opt.errors import LimitError
from apd_opt.evaluators.sampling import Estimate
from apd_opt.models.problem import Problem
from apd_opt.planning.maximise import Maximiser, exact_value
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import DEFAULT_GAP, HEURISTICS

Answer = Literal["yes", "no", "undecided"]


def decide(maximiser: Maximiser, problem: Problem, goal: Fraction) -> tuple[Answer, Search]:
    """The answer, and the search that holds the set or the bound behind it."""
    settings = maximiser.settings
    # Floats settle all but a goal within rounding of the optimum.
    for gap in (DEFAULT_GAP, 0):
        search = replace(maximiser, settings=replace(settings, gap=gap)).maximise(problem, goal)
        answer = answer_of(search, goal)
        if answer != "undecided" or not search.done or settings.method in HEURISTICS:
            break
    return answer, search


def answer_of(search: Search, goal: Fraction) -> Answer:
    if search.bound < goal:
        return "no"
    if search.items is None or isinstance(search.value, Estimate):
        return "undecided"
    if search.rational:
        return "yes" if search.value >= goal else "undecided"
    if search.value * (1 + DEFAULT_GAP) < goal:
        return "undecided"
    try:
        return "yes" if exact_value(search.problem, search.items) >= goal else "undecided"
    except LimitError:
        return "undecided"
