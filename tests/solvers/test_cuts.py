"""The parts of branch and cut, each against enumeration."""

import itertools
import math
import random

import numpy as np
import pytest

from apd_opt import Group, Network, Problem, solve
from apd_opt.evaluators.circuit import Circuit
from apd_opt.evaluators.frontiers import Allowance
from apd_opt.generators import braid, random_network
from apd_opt.models.base import base_model
from apd_opt.solvers import branching, cuts, greedy, presolve, rounding, separation
from apd_opt.solvers.penalties import penalties
from apd_opt.solvers.relaxation import Relaxation
from apd_opt.solvers.search import Search
from apd_opt.solvers.separation import Separator
from tests.naive import apd_function, awkward_network, optimum, subsets
from tests.problems import Case


def true_point(model, circuit, taxa):
    """The values that the columns take for a set of taxa, and a last 0."""
    hits, sure = circuit.hits(taxa), circuit.form.sure_hits(taxa)
    values = {
        "taxon": lambda taxon: taxon in taxa,
        "t": lambda node: sure[node],
        "u": lambda node: hits[node] - sure[node],
    }
    return np.array([*(values[kind](index) for kind, index in model.keys), 0.0])


def test_no_row_or_cut_removes_a_real_set():
    kinds = set()
    for seed in range(60):
        search = Search(Problem(awkward_network(seed, taxa=6, reticulations=12), k=6))
        model, rng = base_model(search.problem, search.form), random.Random(seed)
        separator = Separator(search.form, model, Allowance(10**6, None), exact=seed % 4 > 0)
        found = []
        for attempt in range(8):
            x = [rng.choice([0, 1, rng.random(), rng.random()]) for _ in model.keys]
            found += separator.cuts(np.array([*x, 0.0]), 0, thorough=attempt % 2)
        kinds |= {tuple(map(bool, cut.origin)) for cut in found}
        rows = [*model.rows, *(cut.row(model) for cut in found)]
        circuit = Circuit(search.form)
        for taxa in subsets(range(6)):
            x = true_point(model, circuit, taxa)
            assert x[:-1] @ model.objective == pytest.approx(circuit.value(taxa))
            assert all(
                sum(a * x[c] for c, a in row.terms.items()) <= row.upper + 1e-12 for row in rows
            )
    # Tangents, and submodular cuts with and without losses and exact gains.
    assert kinds >= {(True,), (True, False, False), (True, True, False), (True, False, True)}


def test_penalties_bound_every_set_and_beat_reduced_costs():
    stronger = 0
    for seed in range(60):
        case = Case(seed, options=[["budget"], ["average"], []][seed % 3])
        search = Search(case.problem)
        model = base_model(case.problem, search.form)
        relaxation = Relaxation(search, model)
        root = relaxation.solve(relaxation.lp.lower, relaxation.lp.upper, 0.01, thorough=True)
        costs, circuit = penalties(model, relaxation.lp, root), Circuit(search.form)
        whole = [column for column, key in enumerate(model.keys) if key[0] != "u"]
        for names in case.allowed():
            x = true_point(model, circuit, case.networks[0].find_taxa(names))
            for column in whole:
                penalty = (costs.on if x[column] else costs.off)[column]
                assert case.value(names) <= costs.bound - penalty + 1e-9
        stronger += any(max(costs.on[c], costs.off[c]) > abs(root.gains[c]) + 1e-6 for c in whole)
    assert stronger > 10


def test_presolve_keeps_an_optimal_set():
    fixed_in_all = 0
    for seed in range(150):
        network = awkward_network(seed, taxa=9, reticulations=seed % 5, wide=seed % 2)
        k, fixed, apd = 1 + seed % 5, {}, apd_function(network)
        presolve.fix_by_exchange(Search(Problem(network, k)), fixed)
        kept = [
            [network.taxa[taxon] for taxon in taxa]
            for taxa in subsets(range(9), k)
            if all((taxon in taxa) == value for taxon, value in fixed.items())
        ]
        assert max(map(apd, kept)) == optimum(network, k)
        fixed_in_all += len(fixed)
    assert fixed_in_all > 300


@pytest.mark.parametrize("most_waiting", [0, 200_000])
def test_branching_alone_finds_the_optimum(most_waiting, monkeypatch):
    """With no heuristic to find it first, a tree that lost a branch would miss it."""
    monkeypatch.setattr(branching, "_MOST_WAITING", most_waiting)
    monkeypatch.setattr(cuts.Rounding, "warm_start", lambda _: None)
    monkeypatch.setattr(cuts.Rounding, "round", lambda *_: None)
    for seed in range(150):
        case = Case(seed, options=["budget", *(["groups"], ["sites"], ["average"])[seed % 3]])
        search = Search(case.problem)
        cuts.run(search)
        assert search.done
        assert search.value == pytest.approx(-math.inf if (best := case.best()) is None else best)


def test_cuts_and_the_blob_dp_agree_beyond_enumeration():
    for seed in range(12):
        network, rng = awkward_network(seed, taxa=40, reticulations=7), random.Random(seed)
        costs = {taxon: rng.randint(1, 30) for taxon in network.taxa}
        for problem in (Problem(network, 9), Problem(network, budget="20%", costs=costs)):
            results = [solve(problem, method=method) for method in ("cuts", "blob-dp")]
            assert {result.status for result in results} == {"optimal"}
            assert results[0].value == pytest.approx(results[1].value, rel=1e-9)


def test_a_deep_network_needs_no_recursion():
    edges = [(0, 1, 1)]
    for node in range(1, 4000, 2):
        edges += [(node, f"t{node}", node % 7), (node, node + 1, 1, "1/2"), (node, node + 1, 2)]
        edges.append((node + 1, node + 2, 1))
    network = Network([*edges, (4001, "last", 1)])
    for method in ("cuts", "blob-dp"):
        assert solve(network, 3, method=method).value == pytest.approx(1 + 2000 * 2.5 + 1 + 12)


def test_auto_hands_a_hard_knapsack_over():
    star = Network([("root", f"t{i}", i + 100) for i in range(60)])
    problem = Problem(star, budget="50%", costs={f"t{i}": i + 90 for i in range(60)})
    result = solve(problem)
    assert (result.status, result.method) == ("optimal", "compact")
    assert result.value == solve(problem, method="blob-dp").value


def test_handing_over_at_once_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(cuts.handover, "is_due", lambda *_: True)
    methods = set()
    for seed in range(60):
        case = Case(seed, options=["budget", *(["groups"], ["sites"], ["locks"])[seed % 3]])
        result = solve(case.problem)
        if (best := case.best()) is not None:
            assert (result.status, result.value) == ("optimal", pytest.approx(best))
            assert result.bound >= best
            methods.add(result.method)
    assert "compact" in methods


def test_the_optimum_does_not_need_the_optional_work(monkeypatch):
    """With no gates to spare, heuristics are cut short and bounds stand in for exact values."""
    monkeypatch.setattr(rounding, "_GATES", 0)
    monkeypatch.setattr(separation, "_GATES", 0)
    for seed in range(25):
        network = awkward_network(seed, taxa=8, reticulations=12)
        result = solve(network, 3, method="cuts")
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum(network, 3)))


@pytest.mark.parametrize("presolve", [True, False])
def test_a_huge_edge_that_no_allowed_set_has_does_not_stop_pruning(presolve, monkeypatch):
    graph = random_network(60, 8, seed=3).to_networkx()
    for *_, attributes in graph.in_edges("t01", data=True):
        attributes["length"] = 10**9
    network = Network.from_networkx(graph)
    nodes, real = itertools.count(), branching.Tree._process

    def process(*arguments):
        assert next(nodes) < 100
        return real(*arguments)

    monkeypatch.setattr(branching.Tree, "_process", process)
    groups = [Group("rest", network.taxa[1:45], minimum=12)]
    assert solve(network, 12, groups=groups, presolve=presolve).status == "optimal"


def test_only_correlated_lineages_are_handed_over_early():
    for network, expected in ((braid(40, 3, seed=1), True), (random_network(40, 20), False)):
        search = Search(Problem(network, 4))
        greedy.run(search)
        assert cuts.handover.is_due(search, cuts.handover._CORRELATED_NODES) == expected
