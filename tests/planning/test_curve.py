import csv
import itertools
from fractions import Fraction
from importlib.resources import files

import pytest

import apd_opt
from apd_opt import InputError, LimitError, Problem
from apd_opt.generators import random_network
from apd_opt.planning import curve as curve_module
from apd_opt.planning.maximise import Maximiser
from apd_opt.solvers import sampled
from tests.naive import FIGURE_1, awkward_network
from tests.problems import Case
from tests.shapes import comb

NETWORK = apd_opt.parse(FIGURE_1)
COSTS = dict(zip("abcde", (10, 20, 30, 15, 25), strict=True))
EXAMPLES = files("apd_opt") / "examples"


def limits(curve):
    return [point.limit for point in curve.points]


def check_against_enumeration(case, name, values, method="auto"):
    curve = apd_opt.curve(case.problem, **{name: values}, method=method)
    assert curve.varies == name
    assert curve.total == pytest.approx(float(case.apd(case.networks[0].taxa)))
    for value, (limit, result, greedy) in zip(values, curve.points, strict=True):
        assert limit == float(value)
        case.given[name] = value
        if (best := case.best()) is None:
            assert (result.status, greedy) == ("infeasible", None)
            assert result.conflict
            continue
        assert result.status == "optimal"
        assert case.allows(case.chosen(result))
        assert float(case.value(case.chosen(result))) == pytest.approx(float(best), rel=1e-9)
        assert result.value == pytest.approx(float(best), rel=1e-9)
        assert result.bound >= float(best)
        assert greedy <= result.bound


@pytest.mark.parametrize("seed", range(70))
def test_every_point_matches_enumeration(seed):
    case = Case(seed, wide=seed % 5 == 0)
    if "costs" in case.given and seed % 3:
        budgets = [Fraction(tenths, 10) for tenths in (0, 1, 3, 20, 46, 95, 1000)]
        check_against_enumeration(case, "budget", budgets)
    else:
        check_against_enumeration(case, "k", range(len(case.items) + 2))


@pytest.mark.parametrize("method", ["blob-dp", "enumeration"])
@pytest.mark.parametrize("seed", range(5))
def test_other_methods(seed, method):
    check_against_enumeration(Case(seed, ["locks"]), "k", range(6), method)


@pytest.mark.parametrize("seed", range(30))
def test_a_tree_is_ranked_once_and_matches_solve(seed, monkeypatch):
    tree = awkward_network(seed, 7, 0)
    locks = {"require": tree.taxa[: seed % 3], "exclude": tree.taxa[1 + seed % 7 :: 3]}
    options = {"costs": {taxon: f"0.{i}" for i, taxon in enumerate(tree.taxa)}, **locks}
    expected = [apd_opt.solve(tree, k, **options) for k in range(9)]
    solved, maximise = [], Maximiser.maximise
    monkeypatch.setattr(
        Maximiser, "maximise", lambda *a, **k: solved.append(1) or maximise(*a, **k)
    )
    curve = apd_opt.curve(tree, range(9), **options)
    assert len(solved) == sum(result.status == "infeasible" for result in expected)
    for (_, result, _), twin in zip(curve.points, expected, strict=True):
        assert (result.status, result.taxa, result.cost) == (twin.status, twin.taxa, twin.cost)
        assert result.value == pytest.approx(twin.value, nan_ok=True)


@pytest.mark.parametrize("seed", range(3))
def test_reuse_changes_no_value(seed):
    network = random_network(24, 10, seed=seed)
    for k, result, _ in apd_opt.curve(network, "1..24:3").points:
        assert len(result.taxa) == k
        assert result.value == pytest.approx(apd_opt.solve(network, k).value, rel=2e-9)


def test_greedy_is_the_method_of_that_name():
    network = apd_opt.read(EXAMPLES / "islands.enewick")
    curve = apd_opt.curve(network, 8)
    for k, _, greedy in curve.points:
        assert greedy == pytest.approx(apd_opt.solve(network, k, method="greedy").value)
    assert curve.points[4].greedy < 0.97 * curve.points[4].result.value


@pytest.mark.parametrize(
    ("options", "varies", "expected"),
    [
        ({}, "k", [0, 1, 2, 3, 4, 5]),
        ({"k": 2}, "k", [0, 1, 2]),
        ({"k": 99}, "k", [0, 1, 2, 3, 4, 5]),
        ({"k": "2..5:2"}, "k", [2, 4, 5]),
        ({"k": "4, 1..2,1"}, "k", [1, 2, 4]),
        ({"k": "0..100%:50%"}, "k", [0, 2, 5]),
        ({"k": [3]}, "k", [3]),
        ({"costs": COSTS}, "budget", list(range(0, 101, 5))),
        ({"costs": COSTS, "budget": "0.1..0.3:0.1"}, "budget", [0.1, 0.2, 0.3]),
        ({"costs": COSTS, "budget": "7..7"}, "budget", [7]),
        ({"costs": COSTS, "budget": "10%..30%:10%", "k": 1}, "budget", [10, 20, 30]),
        ({"costs": COSTS, "budget": 30, "k": "1..2"}, "k", [1, 2]),
    ],
)
def test_ranges(options, varies, expected):
    curve = apd_opt.curve(NETWORK, **options)
    assert (curve.varies, limits(curve)) == (varies, expected)


def test_the_other_limit_holds_at_every_point():
    curve = apd_opt.curve(NETWORK, "1..5", budget=30, costs=COSTS)
    assert max(point.result.cost for point in curve.points) <= 30
    curve = apd_opt.curve(NETWORK, 1, budget="50,100", costs=COSTS)
    assert [point.result.taxa for point in curve.points] == [("c",), ("c",)]


def test_a_large_range_takes_round_steps():
    assert limits(apd_opt.curve(comb(1234))) == [*range(0, 1234, 20), 1234]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"k": "3..1"}, InputError, "backwards"),
        ({"k": "1..3:0"}, InputError, "step of 0"),
        ({"k": "1...3"}, InputError, "two dots"),
        ({"k": "1..x"}, InputError, "not a finite number"),
        ({"k": "1..50%"}, InputError, "both ends"),
        ({"k": "1..2.5"}, InputError, "whole number"),
        ({"k": []}, InputError, "empty"),
        ({"k": itertools.count()}, LimitError, "larger steps"),
        ({"k": "1,1e300"}, LimitError, "beyond"),
        ({"budget": "0..5"}, InputError, "needs costs"),
        ({"k": "1..2", "budget": "0..5", "costs": COSTS}, InputError, "either k or the budget"),
    ],
)
def test_bad_ranges(options, error, message):
    with pytest.raises(error, match=message):
        apd_opt.curve(NETWORK, **options)


def test_a_problem_takes_no_further_demands():
    with pytest.raises(InputError, match="not beside it"):
        apd_opt.curve(Problem(NETWORK, 2), require=["a"])
    with pytest.raises(InputError, match="no target"):
        apd_opt.curve(Problem(NETWORK, target="50%"))


def test_stopping_keeps_the_points_so_far(monkeypatch):
    stopped = apd_opt.curve(NETWORK, "2..5", time_limit=0)
    assert limits(stopped) == [2]
    assert stopped.warnings == ("the curve has 1 of 4 points: stopped at the time limit",)
    assert stopped.points[0].result.bound >= 20.94

    result_of = curve_module.result_of

    def interrupt(search):
        if search.problem.k == 3:
            raise KeyboardInterrupt
        return result_of(search)

    monkeypatch.setattr(curve_module, "result_of", interrupt)
    stopped = apd_opt.curve(NETWORK)
    assert limits(stopped) == [0, 1, 2]
    assert stopped.warnings == ("the curve has 3 of 6 points: stopped by an interrupt",)


def test_a_dense_network_says_what_was_sampled(monkeypatch):
    monkeypatch.setattr(sampled, "is_dense", lambda search: True)
    curve = apd_opt.curve(NETWORK, "1..3")
    assert [point.result.value for point in curve.points] == pytest.approx([14.5, 20.94, 25.1])
    assert "greedy's values are estimates from sampled switchings" in curve.warnings


def test_known_optima_lie_on_the_curve(shared):
    network = apd_opt.read(shared / "simulated/transfer_500_55.enewick")
    curve = apd_opt.curve(network, "3..5,48..50,250,500")
    values = {point.limit: point.result.value for point in curve.points}
    expected = [29.92935068, 180.321512763, 469.868083799, 561.529454412]
    assert [values[k] for k in (5, 50, 250, 500)] == pytest.approx(expected, rel=1e-9)


def test_the_command(cli, figure1_file, tmp_path):
    table = tmp_path / "curve.csv"
    data = cli("curve", figure1_file, "--require", "a", "--json", "--csv", table).json
    assert data["points"][0]["status"] == "infeasible"
    assert [data["points"][5]["value"], data["total"]] == pytest.approx([27.1, 27.1])
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert rows[0]["conflict"] == "at most 0 taxa; requiring a"
    assert rows[2]["taxa"] == "a; c"
    assert "+c" in cli("curve", figure1_file).out
    assert cli("curve", figure1_file, "--require", "a", "--exclude", "a").code == 1
