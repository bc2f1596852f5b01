import itertools
import json
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

import apd_opt
from apd_opt.batch.manifest import read_manifest
from apd_opt.formats.side_tables import read_costs
from apd_opt.generators import planted
from tests.naive import optimum

LIBRARY = Path(__file__).parents[2] / "instances"
ENTRIES = {e["name"]: e for e in json.loads((LIBRARY / "manifest.json").read_text())["instances"]}
SMALL = [name for name, entry in ENTRIES.items() if entry["taxa"] + entry["reticulations"] < 200]


def test_the_manifest_lists_every_file():
    instances = read_manifest(LIBRARY / "manifest.json")
    listed = {file for each in instances for file in (each.file, each.costs) if file}
    assert listed == {*LIBRARY.glob("*.enewick"), *LIBRARY.glob("*.csv")}
    assert sum(file.stat().st_size for file in LIBRARY.iterdir()) < 2_000_000


@pytest.mark.parametrize("name", ENTRIES)
def test_the_command_makes_the_files(cli, tmp_path, monkeypatch, name):
    entry = ENTRIES[name]
    monkeypatch.chdir(tmp_path)
    report = cli(*shlex.split(entry["command"])[1:], "--json").json
    for file in filter(None, (entry["file"], entry.get("costs"))):
        assert Path(file).read_bytes() == (LIBRARY / file).read_bytes()
    assert report.get("k") in (None, entry.get("k"))
    assert report.get("planted_value") in (None, entry.get("optimum"))
    assert ("optimum" in entry) == (entry["known"] in ("construction", "exact proof"))


@pytest.mark.parametrize("name", SMALL)
def test_the_solution_is_allowed_and_has_its_value(name):
    entry = ENTRIES[name]
    network, taxa = apd_opt.read(LIBRARY / entry["file"]), entry["solution"].split(",")
    if "k" in entry:
        assert len(taxa) <= entry["k"]
    else:
        assert sum(map(read_costs(LIBRARY / entry["costs"]).get, taxa)) <= entry["budget"]
    assert apd_opt.evaluate(network, taxa) == pytest.approx(entry["value"], rel=1e-12)
    if "optimum" in entry:
        assert apd_opt.evaluate(network, taxa, exact=True) == Fraction(entry["optimum"])


@pytest.mark.parametrize("name", [name for name in SMALL if ENTRIES[name]["difficulty"] == "easy"])
def test_the_quick_optima_hold(name):
    entry = ENTRIES[name]
    costs = read_costs(LIBRARY / entry["costs"]) if "costs" in entry else None
    network = apd_opt.read(LIBRARY / entry["file"])
    problem = apd_opt.Problem(network, entry.get("k"), budget=entry.get("budget"), costs=costs)
    assert apd_opt.solve(problem).value == pytest.approx(entry["value"], rel=2e-9)


@pytest.mark.parametrize("name", ["gadget_4", "hybrid_12_6"])
def test_the_smallest_agree_with_enumeration(name):
    entry = ENTRIES[name]
    best = optimum(apd_opt.read(LIBRARY / entry["file"]), entry["k"])
    assert float(best) == pytest.approx(entry["value"], rel=1e-12)
    assert Fraction(entry.get("optimum", best)) == best


def test_one_instance_is_too_close_for_floats():
    entry, gadget = ENTRIES["planted_12_close"], planted(12, bits=24, seed=1).gadget
    assert gadget.network == apd_opt.read(LIBRARY / entry["file"])
    choices = itertools.combinations(gadget.nap.tree.taxa, gadget.nap.k)
    *_, second, best = sorted(gadget.nap.expected_diversity(x) + gadget.offset for x in choices)
    assert best == Fraction(entry["optimum"])
    assert 0 < best - second < best / 10**18
