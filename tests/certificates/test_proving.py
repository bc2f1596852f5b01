"""Certificates against enumeration, on ties and near ties, and when the prover is stopped."""

import csv
import json
from fractions import Fraction

import pytest

import apd_opt
from apd_opt import LimitError, Network, Problem
from apd_opt._clock import Clock, OutOfTime
from apd_opt.certificates import prover
from apd_opt.certificates.document import write_certificate
from apd_opt.generators.birth import random_network
from apd_opt.generators.subset_sum import planted
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import Settings
from tests.naive import FIGURE_1, optimum
from tests.problems import Case


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.json"


def certified(problem, path, **options):
    result = apd_opt.solve(problem, certificate=path, **options)
    outcome = apd_opt.verify(problem.networks, path)
    assert outcome, outcome.reason
    return result, outcome


def proved_from_nothing(problem, path, clock=None):
    """The prover alone, with no set to start from."""
    search = Search(problem, Settings(gap=0), clock, rational=True)
    proof = prover.prove(search)
    write_certificate(path, problem, search.items, proof)
    outcome = apd_opt.verify(problem.networks, path)
    assert outcome, outcome.reason
    return search, outcome


@pytest.mark.parametrize("wide", [False, True])
def test_the_prover_finds_and_proves_the_optimum(path, wide):
    infeasible = 0
    for seed in range(70):
        case = Case(seed, wide=wide)
        search, outcome = proved_from_nothing(case.problem, path)
        assert outcome.value == outcome.bound == case.best(), seed
        assert search.done
        infeasible += search.infeasible
    assert 0 < infeasible < 35


@pytest.mark.parametrize("gap", [0, 1e-9, 0.2])
def test_solve_writes_the_bound_that_it_reports(path, gap):
    for seed in range(100, 125):
        case = Case(seed, wide=seed % 2)
        result, outcome = certified(case.problem, path, gap=gap)
        if case.best() is None:
            assert result.status == "infeasible"
            assert outcome.statement.startswith("There is no allowed set.")
            continue
        assert result.status == "optimal"
        assert outcome.value == case.value(case.chosen(result))
        assert outcome.value <= case.best() <= outcome.bound
        assert outcome.bound - outcome.value <= Fraction(gap) * outcome.bound
        assert result.bound == pytest.approx(float(outcome.bound), rel=1e-15)


def test_targets(path):
    seen = set()
    for seed in range(50):
        case = Case(seed, target=True, wide=seed % 2)
        result, outcome = certified(case.problem, path)
        if not (allowed := case.allowed()):
            assert "So no allowed set reaches it." in outcome.statement
        else:
            assert case.cost(case.chosen(result)) == min(map(case.cost, allowed))
            assert "est one that reaches it." in outcome.statement
        seen.add((outcome.value is None, outcome.bound is None))
    assert len(seen) == 4


def test_a_target_whose_proof_runs_out_of_time_says_so(path, monkeypatch):
    def out_of_time(*_):
        raise OutOfTime

    monkeypatch.setattr(prover._Prover, "grow", out_of_time)
    result, outcome = certified(Problem(apd_opt.parse(FIGURE_1), target="90%"), path)
    assert "NOT proved to be a smallest" in outcome.statement
    assert any("certificate does not prove" in warning for warning in result.warnings)


def test_a_decision_keeps_its_evidence(path):
    problem, best = Problem(apd_opt.parse(FIGURE_1), 3), Fraction(251, 10)
    result, outcome = certified(problem, path, at_least=best + Fraction(1, 10**30))
    assert (result.answer, outcome.bound) == ("no", best)
    result, outcome = certified(problem, path, at_least=best)
    assert (result.answer, outcome.value) == ("yes", best)


def test_two_best_sets_closer_than_floats_can_tell(path):
    instance = planted(6, bits=36, seed=1)
    problem = Problem(instance.gadget.network, instance.gadget.k)
    result, outcome = certified(problem, path, gap=0)
    assert result.taxa == instance.taxa
    assert outcome.value == outcome.bound == instance.value
    runner_up = apd_opt.solve(problem, gap=0, alternatives=1, exact=True).alternatives[0]
    assert 0 < instance.value - runner_up.exact < instance.value / 10**16


@pytest.mark.parametrize("shares", [["0.1"], ["0.1", "0.2"]])
def test_millions_of_tied_sets_take_few_steps(path, shares):
    edges = [("root", "v", 20), ("root", "w", 0)]
    for i in range(30):
        p = Fraction(shares[i % len(shares)])
        edges += [("v", i, 0, p), ("w", i, 0, 1 - p), (i, f"t{i}", 1)]
    _, outcome = certified(Problem(Network(edges), 10), path, gap=0, time_limit=60)
    assert outcome.value == outcome.bound == 30 - 20 * (1 - Fraction(shares[-1])) ** 10
    assert len(json.loads(path.read_text())["steps"]) < 500


class FailingClock(Clock):
    """Raises `error` at its nth check."""

    def __init__(self, checks, error):
        super().__init__()
        self.left, self.error = checks, error

    def check(self):
        self.left -= 1
        if self.left < 0:
            raise self.error


@pytest.mark.parametrize("error", [OutOfTime, KeyboardInterrupt])
def test_a_proof_stopped_anywhere_is_valid(path, error):
    network = random_network(8, 8, seed=108)
    best, bounds = optimum(network, 3), set()
    for checks in [0, *(round(1.6**power) for power in range(17))]:
        search, outcome = proved_from_nothing(
            Problem(network, 3), path, FailingClock(checks, error)
        )
        assert search.bound == outcome.bound >= best
        bounds.add(outcome.bound)
    assert len(bounds) > 2


def test_no_time_at_all(path):
    result, outcome = certified(Problem(random_network(30, 9), 4), path, time_limit=0)
    assert result.status == "feasible"
    assert outcome.value < outcome.bound
    assert "optimal" not in outcome.statement


def test_a_proof_stops_growing_at_its_size_limit(path, monkeypatch):
    monkeypatch.setattr(prover, "_MOST_MULTIPLIERS", 0)
    result, outcome = certified(Problem(random_network(8, 8, seed=108), 3), path, gap=0)
    assert "stopped early: the proof grew too large" in result.warnings
    assert outcome.value < outcome.bound


def test_small_published_networks_at_every_k(shared, path):
    networks = [
        apd_opt.read(file)
        for file in sorted((shared / "published").iterdir())
        if file.stat().st_size < 2000
    ]
    assert len(networks) >= 6
    for network in networks:
        for k in range(len(network.taxa) + 1):
            _, outcome = certified(Problem(network, k), path, gap=0)
            assert outcome.value == outcome.bound


@pytest.mark.parametrize("name", ["neureiter_2022", "transfer_500_55", "gadget_100"])
def test_larger_networks_with_gap_zero(shared, path, name):
    with (shared / "optima.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if f"/{name}." in row["file"]]
    row = rows[len(rows) // 2]
    _, outcome = certified(Problem(apd_opt.read(shared / row["file"]), row["k"]), path, gap=0)
    assert outcome.value == outcome.bound
    assert float(outcome.value) == pytest.approx(float(row["optimum"]), rel=1e-9)


def test_a_dense_network_is_refused(shared, path):
    with pytest.raises(LimitError, match="too dense"):
        apd_opt.solve(apd_opt.read(shared / "published/muller_2022.phy"), 1, certificate=path)
    assert not path.exists()
