from fractions import Fraction

import pytest

import apd_opt
from apd_opt.formats.side_tables import read_costs
from tests.naive import apd_function, optimum


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tree.nwk").write_text("((x:1,y:2):0.5,z:3);")
    (tmp_path / "short.nwk").write_text("((x:0.01,y:0.02):0.005,z:0.03);")
    (tmp_path / "survival.csv").write_text("taxon,survival\nx,0.5\ny,1\nz,0.2\nw,1\n")


@pytest.mark.parametrize(("tree", "scale", "unit"), [("tree", 1, "1"), ("short", 100, "1/100")])
def test_gadget_from_files(cli, tree, scale, unit):
    words = f"--tree {tree}.nwk --survival survival.csv -k 2 --threshold 1/3 -o out.enewick --json"
    outcome = cli("generate", "gadget", *words.split())
    data, offset = outcome.json, Fraction(117, 2 * scale)
    assert (data["k"], data["offset"], data["exact_unit"]) == (5, float(offset), unit)
    assert Fraction(data["exact_offset"]) == offset
    assert Fraction(data["exact_threshold"]) == offset + Fraction(1, 3)
    assert optimum(apd_opt.read("out.enewick"), 5) == offset + Fraction(31, 10 * scale)
    assert "unknown taxa: w" in outcome.err
    assert ("rescaled by a factor of 0.01;" in outcome.err) == (unit != "1")


def test_planted(cli):
    data = cli("generate", "planted", "--taxa", 6, "--seed", 1, "-o", "out.csv", "--json").json
    assert data["k"] == len(data["planted_taxa"]) == 9
    apd = apd_function(apd_opt.read("out.csv"))
    assert apd(data["planted_taxa"]) == Fraction(data["planted_value"])


def test_random_with_costs(cli):
    words = "--taxa 20 --level 2 --reticulations 6 --costs costs.csv -o out.enewick --json"
    data = cli("generate", "random", *words.split()).json
    assert (data["taxa"], data["reticulations"], data["level"]) == (20, 6, 2)
    assert tuple(read_costs("costs.csv")) == apd_opt.read("out.enewick").taxa


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("gadget --tree tree.nwk -k 1", "--survival"),
        ("gadget --taxa 3 -k 4", "only 3 taxa"),
        ("gadget --taxa 3 -k 1 --threshold much", "not a finite number"),
        ("gadget --taxa 3 -k 1 --threshold 1e400", "beyond"),
        ("planted --taxa 0", "at least 2"),
        ("random --taxa 9 --comb --reticulations 1", "leave --reticulations out"),
        ("random --taxa 9 --costs out.enewick", "would be overwritten"),
    ],
)
def test_a_refusal_writes_nothing(cli, tmp_path, words, cause):
    outcome = cli("generate", *words.split(), "-o", "out.enewick")
    assert outcome.code == 2
    assert cause in outcome.err
    assert not (tmp_path / "out.enewick").exists()
