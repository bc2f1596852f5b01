"""One suite over every method: the value, a valid bound, and the right status."""

import csv
import itertools
import math
from fractions import Fraction

import pytest

import apd_opt
from apd_opt import InputError, LimitError, Network, Problem, solve
from apd_opt._clock import Clock
from apd_opt.formats.side_tables import read_costs
from apd_opt.generators import random_network
from apd_opt.solvers.settings import HEURISTICS, METHODS
from tests.naive import FIGURE_1, apd_function, awkward_network, optimum, subsets
from tests.problems import OPTIONS, Case

# These rest on another solver's tolerances, and may stop short of 1e-9 on lengths of every size.
DELEGATED = ("compact", "cpsat")
HONOURED = {"blob-dp": {"budget", "locks"}, "enumeration": {*OPTIONS} - {"sites"}}


def check(result, value, best, method, wide=False):
    assert result.value == pytest.approx(float(value), rel=1e-12, abs=0)
    assert Fraction(result.bound) >= best
    assert result.gap == pytest.approx(1 - result.value / result.bound if result.bound else 0)
    if method not in HEURISTICS and not (wide and method in DELEGATED):
        assert result.status == "optimal"
    assert result.status == ("optimal" if result.gap <= 1e-9 else "feasible")


@pytest.mark.parametrize("method", METHODS)
def test_figure_1(method):
    network = apd_opt.parse(FIGURE_1)
    for k, best in enumerate(map(Fraction, ["0", "14.5", "20.94", "25.1", "26.1", "27.1"])):
        result = solve(network, k, method=method, exact=True)
        check(result, result.exact, best, method)
        assert len(result.taxa) == k
        assert method == "greedy" or result.exact == best


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_awkward_networks_match_enumeration(method, presolve):
    for seed in range(16 if method in DELEGATED else 70):
        network = awkward_network(seed, wide=seed % 2)
        apd, n = apd_function(network), len(network.taxa)
        for k in {0, 1, 2, n // 2, n, n + 2}:
            result = solve(network, k, method=method, presolve=presolve)
            assert len(result.taxa) == min(k, n)
            best = max(map(apd, subsets(network.taxa, k)))
            check(result, apd(result.taxa), best, method, wide=seed % 2)


@pytest.mark.parametrize("options", [*([option] for option in OPTIONS), None], ids=str)
@pytest.mark.parametrize("method", METHODS)
def test_each_option_and_random_mixes_match_enumeration(method, options):
    for seed in range(12 if method in DELEGATED else 50):
        case = Case(seed, options, wide=seed % 4 == 0)
        try:
            result = solve(case.problem, method=method, presolve=seed % 3 > 0)
        except InputError as refusal:
            assert method in HONOURED and "cannot honour" in str(refusal)
            assert not options or options[0] not in HONOURED[method] or "k" in case.given
            continue
        if (best := case.best()) is None:
            assert result.status == "infeasible"
            continue
        items = case.chosen(result)
        assert case.allows(items)
        assert {*result.taxa} == case.protected(items)
        check(result, case.value(items), best, method, wide=seed % 4 == 0)
        if "budget" in case.given:
            for rest in itertools.combinations(items, max(len(items) - 1, 0)) if items else ():
                assert not case.allows(rest) or case.value(rest) < case.value(items)


@pytest.mark.parametrize("method", METHODS)
def test_a_budget_holds_beyond_any_tolerance(method):
    network = Network([("r", "a", 5), ("r", "b", 5), ("r", "c", 1)])
    costs = {"a": "0.500000000001", "b": "0.5", "c": "0.25"}
    if method == "blob-dp":
        with pytest.raises(LimitError, match="use method 'cuts'"):
            solve(network, budget=1, costs=costs, method=method)
    else:
        result = solve(network, budget=1, costs=costs, method=method)
        assert result.value == 6
        assert result.cost <= 1


@pytest.mark.parametrize("method", METHODS)
def test_no_time_at_all_still_gives_a_set_and_a_bound(method):
    network = awkward_network(5, taxa=12, reticulations=8)
    result = solve(network, 4, method=method, time_limit=0)
    assert result.status == "feasible"
    assert "stopped at the time limit" in result.warnings
    assert len(result.taxa) == 4
    assert result.value == pytest.approx(float(apd_function(network)(result.taxa)))
    assert result.bound >= optimum(network, 4)


@pytest.mark.parametrize("method", [m for m in METHODS if m not in DELEGATED])
def test_ctrl_c_at_any_moment_gives_a_set_and_a_bound(method, monkeypatch):
    network = awkward_network(5, taxa=12, reticulations=8)
    apd, best = apd_function(network), optimum(network, 4)
    real, stopped = Clock.check, 0
    for moment in range(0, 120, 3):
        calls = itertools.count()

        def check_or_interrupt(clock, calls=calls, moment=moment):
            if next(calls) == moment:
                raise KeyboardInterrupt
            real(clock)

        monkeypatch.setattr(Clock, "check", check_or_interrupt)
        result = solve(network, 4, method=method)
        stopped += "stopped by an interrupt" in result.warnings
        assert len(result.taxa) == 4
        assert result.value == pytest.approx(float(apd(result.taxa)))
        assert result.bound >= best
    assert stopped


@pytest.mark.parametrize("method", ["auto", "blob-dp", "greedy"])
def test_trees_and_the_blob_dp_close_the_gap_in_rationals(method):
    for seed in range(30):
        network = awkward_network(seed, reticulations=5 * (method == "blob-dp"), wide=True)
        result = solve(network, 3, method=method, gap=0, exact=True)
        assert (result.status, result.gap) == ("optimal", 0)
        assert result.exact == optimum(network, 3)


def test_greedy_is_the_plain_greedy():
    for seed in range(60):
        network = awkward_network(seed, taxa=8)
        apd, chosen = apd_function(network), []
        for _ in range(4):
            values = sorted((apd([*chosen, x]), x) for x in network.taxa if x not in chosen)
            if values[-1][0] == values[-2][0]:
                break
            chosen.append(values[-1][1])
        assert solve(network, len(chosen), method="greedy").taxa == tuple(sorted(chosen))


def test_local_search_leaves_no_swap_that_helps():
    for seed in range(40):
        network = awkward_network(seed, taxa=10, reticulations=8)
        apd = apd_function(network)
        taxa = {*solve(network, 3, method="local-search", seed=seed).taxa}
        assert all(apd(taxa - {x} | {y}) <= apd(taxa) for x in taxa for y in network.taxa)


def test_progress_never_shows_an_invalid_bound():
    network, seen = awkward_network(5, taxa=12, reticulations=8), []
    solve(network, 4, progress=seen.append)
    bounds = [progress.bound for progress in seen]
    assert len(bounds) > 2
    assert min(bounds) >= optimum(network, 4)


def test_every_known_optimum(shared):
    with (shared / "optima.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    slow = ("10000_1000", "100_100")
    for row in rows:
        if any(name in row["file"] for name in slow) or row["known_by"] == "best known":
            continue
        network = apd_opt.read(shared / row["file"])
        costs = read_costs(shared / row["costs"]) if row["costs"] else None
        result = solve(
            Problem(network, row["k"] or None, budget=row["budget"] or None, costs=costs)
        )
        assert result.status == "optimal", row
        assert math.isclose(result.value, float(row["optimum"]), rel_tol=1e-9), row


def test_a_sparse_network_is_never_sampled_for_want_of_time(monkeypatch):
    network = random_network(600, level=4)
    real = Clock.grace
    # A finite grace is used up at once, as it is on a very large network.
    monkeypatch.setattr(Clock, "grace", lambda clock, s=0: real(clock, s if s == math.inf else 0))
    result = solve(network, 200, time_limit=0)
    assert (result.status, len(result.taxa)) == ("feasible", 200)
