import csv
import math
from fractions import Fraction

import pytest
from sympy import Rational

import apd_opt
from apd_opt import InputError, LimitError, Network
from apd_opt.evaluators import shapley
from apd_opt.planning import rank as rank_module
from tests.naive import FIGURE_1, apd_function, awkward_network, subsets
from tests.problems import Case
from tests.shapes import comb, dense_network, ladder


def by_definition(apd, taxa):
    """Each taxon's gain against the taxa before it, averaged over all orders."""
    values = {frozenset(subset): apd(subset) for subset in subsets(taxa)}
    return {
        taxon: sum(
            (values[others | {taxon}] - value) / (len(taxa) * math.comb(len(taxa) - 1, len(others)))
            for others, value in values.items()
            if taxon not in others
        )
        for taxon in taxa
    }


def change(row):
    assert (row.gain is None) != (row.loss is None)
    return row.loss if row.gain is None else row.gain


@pytest.mark.parametrize("seed", range(80))
def test_values_match_their_definitions(seed):
    case = Case(seed, ["average"] * (seed % 4 == 0), wide=seed % 3 == 0)
    taxa = case.networks[0].taxa
    members = set(taxa[seed % 2 :: 2])
    expected = by_definition(case.apd, taxa)
    exact, floats = (apd_opt.rank(case.networks, members, exact=flag) for flag in (True, False))
    assert {row.taxon: row.shapley for row in exact.rows} == expected
    assert [row.taxon for row in exact.rows] == sorted(taxa, key=lambda taxon: -expected[taxon])
    assert exact.total == case.apd(taxa)
    assert isinstance(exact.total, Rational)
    for row in exact.rows:
        assert (row.loss is not None) == (row.taxon in members)
        assert change(row) == abs(case.apd(members ^ {row.taxon}) - case.apd(members))
    for row in floats.rows:
        assert row.shapley == pytest.approx(float(expected[row.taxon]), rel=1e-12, abs=0)
        difference = abs(case.apd(members ^ {row.taxon}) - case.apd(members))
        assert change(row) == pytest.approx(float(difference), abs=1e-13 * floats.total)
        assert row.shapley_error is None


def test_the_quadrature_holds_for_large_clusters():
    for size in (1, 2, 7, 1000, 10**7):
        series = shapley._Quadrature(10**7)
        assert series.harmonic(series.power(size)) == pytest.approx(1 / size, rel=1e-14, abs=0)


def test_depth_is_no_obstacle():
    best = apd_opt.rank(comb(5000)).rows[0]
    assert best.shapley == pytest.approx(sum(1 / size for size in range(1, 5000)))
    network = ladder(60)
    assert apd_opt.rank(network).total == pytest.approx(apd_opt.evaluate(network), rel=1e-12)


def test_sampled_values_lie_within_their_errors(monkeypatch):
    monkeypatch.setattr(shapley, "MAX_GATES", 0)
    monkeypatch.setattr(rank_module, "is_dense", lambda search: True)
    scores = []
    for seed in range(25):
        network = awkward_network(seed, 5, 5)
        apd, members = apd_function(network), {"t0", "t3"}
        expected = by_definition(apd, network.taxa)
        for row in apd_opt.rank(network, members, seed=seed).rows:
            miss = row.shapley - float(expected[row.taxon])
            assert abs(miss) <= 5 * (row.shapley_error or 0) + 1e-9
            scores += [miss / row.shapley_error] if (row.shapley_error or 0) > 1e-9 else []
            difference = abs(apd(members ^ {row.taxon}) - apd(members))
            assert abs(change(row) - difference) <= 6 * row.change_error + 1e-9
    # Errors that were too large would pass the checks above.
    assert len(scores) > 40
    assert 0.6 < math.sqrt(sum(score**2 for score in scores) / len(scores)) < 1.4


def test_a_dense_network_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr(shapley, "MAX_GATES", 1000)
    network = dense_network(0, 8, 6)
    ranking = apd_opt.rank(network, seed=1)
    assert any("Shapley values, so they are estimates" in text for text in ranking.warnings)
    assert ranking.total == pytest.approx(apd_opt.evaluate(network), rel=0.01)
    assert ranking == apd_opt.rank(network, seed=1) != apd_opt.rank(network, seed=2)
    with pytest.raises(LimitError, match="leave out --exact"):
        apd_opt.rank(network, exact=True)


def test_large_fractions_are_refused(monkeypatch):
    monkeypatch.setattr(shapley, "MAX_PRODUCTS", 10)
    with pytest.raises(LimitError, match="leave out --exact"):
        apd_opt.rank(ladder(8), exact=True)
    with pytest.raises(LimitError, match="at most 5,000 taxa"):
        apd_opt.rank(comb(5001), exact=True)


def test_bad_input():
    network = apd_opt.parse(FIGURE_1)
    with pytest.raises(InputError, match="unknown taxon 'z'"):
        apd_opt.rank(network, ["z"])
    with pytest.raises(InputError, match="seed"):
        apd_opt.rank(network, seed=-1)
    with pytest.raises(InputError, match="expected a Network"):
        apd_opt.rank("figure1.enewick")


def test_a_large_blob_is_not_sampled(shared):
    network = apd_opt.read(shared / "simulated/transfer_2000_200.enewick")
    ranking = apd_opt.rank(network)
    assert ranking.total == pytest.approx(apd_opt.evaluate(network), rel=1e-12)
    assert not ranking.warnings


def test_the_command(cli, figure1_file):
    data = cli("rank", figure1_file, "--taxa", "a,c", "--exact", "--json").json
    assert data["total_exact"] == "271/10"
    assert sum(Fraction(row["shapley_exact"]) for row in data["rows"]) == Fraction(271, 10)
    assert {row["taxon"] for row in data["rows"] if "loss" in row} == {"a", "c"}
    assert "sum to 27.1" in cli("rank", figure1_file).out


def test_the_table_runs_no_formula(cli, tmp_path):
    apd_opt.write(Network([(0, "=1+1", 2), (0, "b", 1)]), tmp_path / "n.nwk")
    assert cli("rank", tmp_path / "n.nwk", "--csv", tmp_path / "t.csv").code == 0
    rows = list(csv.reader((tmp_path / "t.csv").read_text().splitlines()))
    assert rows == [["taxon", "shapley", "loss"], ["'=1+1", "2.0", "2.0"], ["b", "1.0", "1.0"]]
