"""Networks on which the circuit is out of reach."""

import pytest

import apd_opt
from apd_opt import LimitError, solve
from apd_opt._clock import Clock
from apd_opt.evaluators.subsets import SubsetSweep, sets
from apd_opt.generators import random_network
from apd_opt.solvers import methods, sampled
from tests.naive import FIGURE_1, apd_function, awkward_network
from tests.problems import Case


def test_the_sweep_scores_every_small_set():
    for seed in range(80):
        network, k = awkward_network(seed, wide=seed % 2), 1 + seed % 4
        apd = apd_function(network)
        expected = [
            float(apd([network.taxa[taxon] for taxon in row]))
            for part in sets(len(network.taxa), k)
            for row in part
        ]
        assert SubsetSweep(network).values(k, Clock()) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.fixture
def everything_is_dense(monkeypatch):
    monkeypatch.setattr(sampled, "is_dense", lambda _: True)
    monkeypatch.setattr(methods, "_ENUMERATION_SECONDS", -1)


@pytest.mark.usefixtures("everything_is_dense")
def test_a_sampled_answer_is_never_called_optimal_and_its_interval_covers():
    covered = []
    for seed in range(300):
        case = Case(seed)
        result = solve(case.problem, seed=seed)
        if result.status == "infeasible" or not case.networks[0].blobs:
            continue
        assert result.status == "estimated"
        assert case.allows(case.chosen(result))
        assert result.bound >= case.best()
        # A standard error of mere round-off means that the sample had no variance.
        if result.standard_error > 1e-9:
            low, high = result.confidence_interval
            covered.append(low <= case.value(case.chosen(result)) <= high)
    assert len(covered) > 50
    assert 0.87 < sum(covered) / len(covered) < 1


def test_muller_2022_gets_an_answer_or_a_refusal(shared):
    network = apd_opt.read(shared / "published" / "muller_2022.phy")
    small = solve(network, 3)
    assert (small.status, small.method) == ("optimal", "enumeration")
    assert small.value == pytest.approx(3914.36381526)
    whole = solve(network, 40)
    assert whole.status == "estimated"
    assert whole.value == pytest.approx(5501, abs=30)
    for method, instead in (("cuts", "auto"), ("blob-dp", "cuts"), ("enumeration", "auto")):
        with pytest.raises(LimitError, match=f"use method '{instead}'"):
            solve(network, 10, method=method)


@pytest.mark.usefixtures("everything_is_dense")
def test_a_sampled_set_decides_only_by_its_exact_value():
    network = apd_opt.parse(FIGURE_1)
    assert solve(network, 3, at_least=20).answer == "yes"
    assert solve(network, 3, at_least="25.1001").answer != "yes"
    assert "an estimate has no exact value" in solve(network, 3, exact=True).warnings


def test_auto_enumerates_small_sets_at_a_high_level():
    network = random_network(30, 45, seed=2)
    result = solve(network, 2)
    assert (result.status, result.method) == ("optimal", "enumeration")
    assert result.value == pytest.approx(solve(network, 2, method="cuts").value)
    # Here the sweep itself is short, but ranking two million sets is not.
    assert solve(random_network(50, 50, seed=1), 5).method == "cuts"
