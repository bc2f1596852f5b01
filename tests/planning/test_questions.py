"""Targets, decisions, alternatives and conflicts, against enumeration."""

from fractions import Fraction

import numpy as np
import pytest

import apd_opt
from apd_opt import Group, InputError, Network, Problem, solve
from apd_opt.solvers.settings import HEURISTICS, METHODS
from tests.naive import FIGURE_1
from tests.problems import Case

FIGURE = apd_opt.parse(FIGURE_1)
COSTS = {"a": 1, "b": 2, "c": "4.5", "d": 0, "e": 1}


@pytest.mark.parametrize("method", METHODS)
def test_a_target_is_met_at_the_least_cost(method):
    for seed in range(12 if method in ("compact", "cpsat") else 60):
        options = ["budget", "locks"][: seed % 3] if method in ("blob-dp", "enumeration") else None
        case = Case(seed, options, target=True)
        if method == "blob-dp" and {"k", "costs"} <= case.given.keys():
            continue
        allowed = case.allowed()
        try:
            result = solve(case.problem, method=method)
        except apd_opt.LimitError:
            assert method in HEURISTICS
            continue
        if not allowed:
            assert result.status == "infeasible"
            continue
        items, least = case.chosen(result), min(map(case.cost, allowed))
        assert case.allows(items)
        assert result.cost_bound <= float(least) <= result.cost == float(case.cost(items))
        assert result.status == "optimal" or method in HEURISTICS
        if result.status == "optimal":
            assert case.cost(items) == least
            assert case.value(items) == max(case.value(s) for s in allowed if case.cost(s) == least)


@pytest.mark.parametrize("method", ["auto", "blob-dp"])
def test_the_decision_is_exact_at_the_optimum(method):
    for seed in range(40):
        case = Case(seed, options=["locks"], wide=seed % 2)
        best = case.best()
        if best is None:
            assert solve(case.problem, method=method, at_least=0).answer == "no"
            continue
        for goal, answer in ((best / 2, "yes"), (best, "yes"), (best + Fraction(1, 10**40), "no")):
            result = solve(case.problem, method=method, at_least=goal)
            assert result.answer == answer
            assert (case.value(result.taxa) >= goal) == (answer == "yes")


def test_a_heuristic_may_leave_the_decision_open():
    assert solve(FIGURE, 3, method="greedy", at_least="25.11").answer == "undecided"
    assert solve(FIGURE, 3, at_least="25.11").answer == "no"


@pytest.mark.parametrize("differ", [1, 2])
@pytest.mark.parametrize("method", ["auto", "compact", "cpsat"])
def test_each_alternative_is_the_best_that_differs_enough(method, differ):
    for seed in range(50 if method == "auto" else 8):
        case = Case(seed)
        result = solve(case.problem, method=method, alternatives=3, differ=differ)
        left = case.allowed()
        if not left:
            continue
        for found in (result, *result.alternatives):
            items = {*case.chosen(found)}
            assert tuple(sorted(items)) in left
            assert case.value(items) == max(map(case.value, left))
            left = [other for other in left if len(items - {*other}) >= differ]
        assert len(result.alternatives) == 3 or not left


@pytest.mark.parametrize(
    ("given", "conflict"),
    [
        (
            {"k": 1, "require": ["a", "b"], "exclude": ["e"]},
            ["at most 1 taxon", "requiring a and b"],
        ),
        ({"k": 3, "require": ["a", "b"], "exclude": ["b"]}, ["requiring b", "excluding b"]),
        ({"k": 4, "budget": 4, "costs": COSTS, "require": "c"}, ["a budget of 4", "requiring c"]),
        (
            {"k": 5, "exclude": ["a", "e"], "groups": [Group("west", ["a", "b"], minimum=2)]},
            ["excluding a", "at least 2 of group west"],
        ),
        ({"target": "90%", "exclude": ["c"], "require": ["a"]}, ["excluding c", "a target of 90%"]),
        (
            {"k": 1, "sites": {"x": ["a"]}, "require": ["b"]},
            ["requiring b", "the taxa that the sites hold"],
        ),
    ],
)
def test_an_infeasible_problem_names_just_the_demands_that_collide(given, conflict):
    result = solve(FIGURE, **given)
    assert (result.status, list(result.conflict)) == ("infeasible", conflict)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "give k, a budget or a target"),
        ({"k": -1}, "must not be negative"),
        ({"k": 1.5}, "whole number"),
        ({"k": True}, "not a finite number"),
        ({"k": 2, "require": ["z"]}, "unknown taxon 'z'"),
        ({"k": 2, "method": "magic"}, "unknown method"),
        ({"k": 2, "gap": float("nan")}, "gap"),
        ({"k": 2, "time_limit": -1}, "time limit"),
        ({"k": 2, "solver": "cbc", "method": "greedy"}, "takes no --solver"),
        ({"k": 2, "differ": 2}, "goes with --alternatives"),
        ({"budget": 3}, "needs costs"),
        ({"budget": 3, "costs": {"a": 1, "b": 1, "c": 1, "d": 1}}, "no cost for e"),
        ({"budget": 3, "costs": {**COSTS, "a": -1}}, "cost of a"),
        ({"target": 90}, "such as 90%"),
        ({"target": "50%", "alternatives": 1}, "different questions"),
    ],
)
def test_bad_options_name_their_fault(given, message):
    with pytest.raises(InputError, match=message):
        solve(FIGURE, **given)


def test_percentages():
    assert Problem(FIGURE, "59%").k == 2
    assert Problem(FIGURE, budget="10%", costs=COSTS).budget == Fraction(85, 100)


def test_networks_to_average_need_the_same_taxa():
    with pytest.raises(InputError, match="differ in b, c, d and e"):
        solve([FIGURE, Network([("r", "a", 1)])], 1)


def test_a_problem_takes_no_further_demands():
    with pytest.raises(InputError, match="not beside it"):
        solve(Problem(FIGURE, 2), 3)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"k": 2, "groups": {"g": ["a"]}}, "must be a Group"),
        ({"budget": 2, "costs": [1, 2]}, "dictionary or a path"),
        ({"k": 2, "require": 5}, "list of names"),
        ({"k": 2, "require": "a,b"}, "as a list"),
        ({"k": 2, "progress": True}, "must be a function"),
        ({"k": 2, "certificate": True}, "name of a file"),
        ({"k": 1, "sites": {"a": ["c"], "x": ["a"]}, "require": ["a"]}, "both a site and a taxon"),
        ({"k": 2, "method": "blob-dp", "alternatives": 1}, "cannot honour alternatives"),
        ({"budget": 1, "costs": {**COSTS, "a": "1e-250", "b": "1e100"}}, "round them"),
    ],
)
def test_python_values_of_the_wrong_kind_are_refused(given, message):
    with pytest.raises(apd_opt.ApdError, match=message):
        solve(FIGURE, **given)


def test_options_come_in_many_forms(tmp_path):
    (tmp_path / "costs.csv").write_text("taxon,cost\na,1\nb,2\nc,4.5\nd,0\ne,1\n")
    assert solve(FIGURE, budget=2, costs=tmp_path / "costs.csv").taxa == ("a", "d", "e")
    assert solve(FIGURE, 2, require=np.array(["a", "d"])).taxa == ("a", "d")
    assert solve(FIGURE, 1, groups=Group("g", ["d"], 1)).taxa == ("d",)
    assert solve(FIGURE, 1, sites={1: None, 2: ["d"]}).sites == ("2",)
    assert solve(FIGURE, 3, at_least="1e400").answer == "no"
    assert "1% of 5 taxa rounds down to 0" in solve(FIGURE, "1%").warnings


def test_a_decision_keeps_the_users_gap():
    for gap in (0, 1e-9, 0.9):
        result = solve(FIGURE, 3, at_least=20, gap=gap)
        assert (result.status == "optimal") == (result.gap <= gap)
