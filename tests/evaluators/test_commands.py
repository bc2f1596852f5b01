"""``apd-opt evaluate`` and ``apd-opt info``."""

from dataclasses import replace

import pytest

import apd_opt
from apd_opt.evaluators import lineages, planner
from tests.shapes import dense_network


def test_evaluate_prints_the_value(cli, figure1_file):
    outcome = cli("evaluate", figure1_file, "--taxa", "a,c,e", "--exact")
    assert outcome.code == 0
    assert outcome.out.split()[:4] == ["APD", "23.5", "exact", "47/2"]
    data = cli("evaluate", figure1_file, "--method", "scanwidth", "--exact", "--json").json
    assert (data["value"], data["exact"], data["method"]) == (27.1, "271/10", "scanwidth")
    assert "standard_error" not in data


def test_sampling_reports_its_error(cli, figure1_file):
    data = cli("evaluate", figure1_file, "--taxa", "c", "--method", "sampling", "--json").json
    low, high = data["confidence_interval"]
    assert low < 14.5 < high
    assert high - low == pytest.approx(3.92 * data["standard_error"], rel=1e-3)


def test_falling_back_on_sampling_is_a_warning(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "MAX_GATES", 2000)
    apd_opt.write(dense_network(0, width=70, depth=12), tmp_path / "tangle.csv")
    outcome = cli("evaluate", tmp_path / "tangle.csv", "--samples", 200, "--cross-check", "--json")
    assert (outcome.code, outcome.json["method"], outcome.json["agree"]) == (0, "sampling", None)
    assert "warning: no exact method is in reach" in outcome.err


def test_cross_check_runs_every_method(cli, figure1_file):
    outcome = cli("evaluate", figure1_file, "--taxa", "a,c,e", "--exact", "--cross-check", "--json")
    assert (outcome.code, outcome.json["agree"]) == (0, True)
    values = {method: row["exact"] for method, row in outcome.json["cross_check"].items()}
    assert values == dict.fromkeys(planner.EXACT_METHODS, "47/2")


def test_cross_check_catches_a_faulty_method(cli, figure1_file, monkeypatch):
    def faulty(induced):
        return replace(lineages.plan(induced), terms=lambda *_: [27.100001])

    monkeypatch.setitem(planner._DIRECT, "lineages", faulty)
    outcome = cli("evaluate", figure1_file, "--cross-check")
    assert outcome.code == 1
    assert "DISAGREE" in outcome.out


def test_an_extension_from_a_file(cli, figure1_file, tmp_path):
    network = apd_opt.read(figure1_file)
    edges = apd_opt.tree_extension(network).edges
    rows = [",".join(network.names[node] or f"node{node}" for node in edge) for edge in edges]
    path = tmp_path / "extension.csv"
    path.write_text("\n".join(["parent,child", *rows]))
    data = cli("evaluate", figure1_file, "--extension", path, "--exact", "--json").json
    assert data["exact"] == "271/10"
    assert "scanwidth" in data["method"]

    path.write_text("\n".join(["parent,child", *rows[:-1]]))
    outcome = cli("evaluate", figure1_file, "--extension", path)
    assert outcome.code == 2
    assert "extension.csv" in outcome.err
    assert "must hold every node" in outcome.err


def test_an_unknown_taxon_is_one_message(cli, figure1_file):
    outcome = cli("evaluate", figure1_file, "--taxa", "a,x")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error: unknown taxon 'x'")


def test_info(cli, figure1_file):
    data = cli("info", figure1_file, "--json").json
    keys = ["taxa", "reticulations", "level", "invisible_reticulations", "scanwidth"]
    assert [data[key] for key in keys] == [5, 2, 2, 1, 3]
    assert data["scanwidth_is_exact"] is True
    assert "scanwidth 3 tree-child no" in " ".join(cli("info", figure1_file).out.split())
