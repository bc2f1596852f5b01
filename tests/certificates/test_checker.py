"""The kept samples of version 1, every forgery of them, and the command."""

import copy
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import apd_opt
from apd_opt import InputError, LimitError
from tests.naive import FIGURE_1, optimum

SAMPLES = Path(__file__).parent / "samples"


def sample(name):
    networks = apd_opt.read_all(SAMPLES / f"{name}.enewick")
    return networks, json.loads((SAMPLES / f"{name}.json").read_text())


def reason(networks, certificate):
    outcome = apd_opt.verify(networks, certificate)
    assert not outcome
    assert outcome.value is outcome.bound is outcome.statement is None
    return outcome.reason


def test_version_1_still_verifies():
    networks, data = sample("branching")
    outcome = apd_opt.verify(networks[0], data)
    assert outcome.value == outcome.bound == optimum(networks[0], 3)
    assert isinstance(outcome.value, sympy.Rational)
    assert outcome.reason is None
    assert "at most k = 3 taxa" in outcome.statement


def test_the_statement_spells_out_every_demand():
    outcome = apd_opt.verify(sample("sites")[0], SAMPLES / "sites.json")
    assert outcome.statement == (SAMPLES / "sites.txt").read_text().strip()


def test_a_certificate_survives_another_numbering_of_the_nodes():
    networks, data = sample("branching")
    edges = data["networks"][0]["edges"]
    depth = {0: 0}
    for tail, head, _, _ in edges:
        depth[head] = max(depth.get(head, 0), depth[tail] + 1)
    label = {node: new for new, node in enumerate(sorted(depth, key=depth.get))}
    assert any(node != new for node, new in label.items())

    def renamed(name):
        kind = name.rstrip("0123456789")
        numbered = kind in ("t", "sure:", "once:", "flow:")
        return f"{kind}{label[int(name[len(kind) :])]}" if numbered else name

    for edge in edges:
        edge[:2] = map(label.get, edge[:2])
    leaves = data["networks"][0]["leaves"]
    leaves |= {name: label[leaf] for name, leaf in leaves.items()}
    for cut in data["cuts"].values():
        cut |= {key: [*map(label.get, nodes)] for key, nodes in cut.items() if type(nodes) is list}
        cut["node"] = label[cut["node"]]
    for step in data["steps"]:
        step["multipliers"] = {renamed(row): y for row, y in step["multipliers"].items()}
        step["fix"] = [*map(renamed, step.get("fix", ()))]
        step["branch"] = renamed(step["branch"]) if "branch" in step else None
    assert apd_opt.verify(networks, data)


def put(**fields):
    return lambda data: data.update(fields)


def first_step(**fields):
    return lambda data: data["steps"][0].update(fields)


def multiplier(row, y):
    return lambda data: data["steps"][-1]["multipliers"].update({row: y})


def cuts_with(key, **fields):
    return lambda data: [cut.update(fields) for cut in data["cuts"].values() if cut.get(key)]


def worse_set_called_optimal(data):
    taxa = ["t1", "t2", "t3"]
    value = str(apd_opt.evaluate(sample("branching")[0][0], taxa, exact=True))
    data.update(taxa=taxa, value=value, bound=value)


def lower_bound(data):
    data["bound"] = str(Fraction(data["bound"]) - Fraction(1, 10**60))


def overlap(data):
    cut = next(cut for cut in data["cuts"].values() if cut.get("base"))
    cut["removable"] = cut["base"]


def many_denominators(data):
    rows = data["steps"][0]["multipliers"]
    rows |= {row: f"1/1{n:0>20000}" for n, row in enumerate(rows)}


def edit_edge(position, value):
    return lambda data: data["networks"][0]["edges"][0].__setitem__(position, value)


def swap_taxa(data):
    leaves = data["networks"][0]["leaves"]
    leaves["t1"], leaves["t4"] = leaves["t4"], leaves["t1"]


UNPROVED = "the stated bound"
FORGERIES = [
    (put(taxa=["t1", "t2", "t3"]), "not the APD of the set"),
    (worse_set_called_optimal, UNPROVED),
    (put(value="4", bound="4"), "not the APD of the set"),
    (lower_bound, UNPROVED),
    (put(bound=None), "that no set is allowed"),
    (put(taxa=None, value=None, bound=None), "that no set is allowed"),
    (put(taxa=None), "null together"),
    (put(taxa=["t1", "t3", "t4", "t8"]), "breaks the row 'limit'"),
    (put(taxa=["t3", "t3", "t4", "t8"]), "a name twice"),
    (put(taxa=["t3", "t4", "dodo"]), "unknown name 'dodo'"),
    (put(sites=[]), "sites must be null"),
    (put(k=4), UNPROVED),
    (put(k=2), "breaks the row 'limit'"),
    (put(k=None), "unknown row 'limit'"),
    (put(k=True), "k must be a whole number"),
    (put(k=-1), "k is out of range"),
    (put(k=10**5000), "k is out of range"),
    (put(budget="1"), "no costs"),
    (put(target="1"), "does not reach the target"),
    (put(require={"taxa": ["t1"], "sites": []}), "breaks the row 'require:x0'"),
    (put(version=2), "only version 1"),
    (put(version=True), "version must be a whole number"),
    (put(format="other"), "format is not"),
    (put(status="optimal"), "unknown key 'status'"),
    (put(bound=3.5), "bound must be a string"),
    (put(bound="1e999999999"), "must be a fraction"),
    (put(bound="1/0"), "must be a fraction"),
    (put(bound="٣"), "must be a fraction"),
    (put(bound="9" * 100_001), "more than 100,000 digits"),
    (put(bound="__import__('os').getcwd()"), "must be a fraction"),
    (put(steps=[]), "a branch is missing"),
    (lambda data: data["steps"].pop(), "a branch is missing"),
    (lambda data: data["steps"].append({"multipliers": {}}), "after the end"),
    (lambda data: data["steps"].reverse(), UNPROVED),
    (lambda data: data["steps"][-1].update(multipliers={}), UNPROVED),
    (multiplier("limit", "7"), UNPROVED),
    (multiplier("limit", "-1"), "from 0 up"),
    (multiplier("cut:999", "1"), "unknown row 'cut:999'"),
    (many_denominators, "no common denominator"),
    (first_step(fix=[f"x{taxon}" for taxon in range(8)]), "fixes x"),
    (first_step(fix=[], branch="u1"), "not a 0/1 variable"),
    (lambda data: first_step(branch=data["steps"][0]["fix"][0])(data), "already fixed"),
    (first_step(bound="0"), "unknown key 'bound'"),
    (put(cuts={}), "unknown row 'cut:"),
    (lambda data: data["cuts"].update(limit={}), "does not start with 'cut:'"),
    (cuts_with("slope", slope="1/1000"), UNPROVED),
    (cuts_with("slope", slope="2"), "slope is not above 0 and at most 1"),
    (cuts_with("slope", slope="0"), "slope is not above 0 and at most 1"),
    (cuts_with("slope", bits=0), UNPROVED),
    (cuts_with("slope", bits=10**9), "out of range"),
    (cuts_with("slope", constant="0"), "unknown key 'constant'"),
    (cuts_with("base", base=[], removable=[], exact=[]), UNPROVED),
    (cuts_with("base", base=[0]), "not another reticulation"),
    (cuts_with("base", node=0), "node is closed"),
    (cuts_with("base", node=10**6), "out of range"),
    (overlap, "lists overlap"),
    (edit_edge(2, "1/1000000"), "another network"),
    (edit_edge(1, 10**12), "out of range"),
    (edit_edge(0, 1), "out of range"),
    (swap_taxa, "another network"),
    (lambda data: data["networks"].append(data["networks"][0]), "about 2 networks"),
]
FORGED_DEMANDS = [
    (put(sites=["bog"]), "not those that the chosen sites hold"),
    (put(target="2"), "above 1"),
    (put(target=None), "unknown row 'budget'"),
    (put(budget="4"), "breaks the row 'budget'"),
    (put(exclude={"taxa": [], "sites": []}), "unknown row 'exclude:s5'"),
    (put(exclude={"taxa": ["a"], "sites": ["shore"]}), "breaks the row 'exclude:x0'"),
    (put(holdings={}), "holdings must be null"),
    (lambda data: data["costs"].update(bog="30"), UNPROVED),
    (lambda data: data["costs"].pop("bog"), "lacks the key 'bog'"),
    (lambda data: data["holdings"].update(moor=["c", "d", "e"]), UNPROVED),
    (lambda data: data["groups"][0].update(minimum=3), "breaks the row 'minimum:0'"),
    (lambda data: data["groups"][1].update(maximum=2), UNPROVED),
    (lambda data: data["networks"].reverse(), "another network in place of network 1"),
]


@pytest.mark.parametrize(
    ("name", "forge", "expected"),
    [("branching", *case) for case in FORGERIES] + [("sites", *case) for case in FORGED_DEMANDS],
)
def test_forgeries(name, forge, expected):
    networks, data = sample(name)
    forge(data)
    assert expected in reason(networks, data)


def test_a_lowered_target_is_not_called_proved():
    networks, data = sample("sites")
    statement = apd_opt.verify(networks, {**data, "target": "1/2"}).statement
    assert "NOT proved to be a cheapest" in statement


def test_another_network():
    assert "another network" in reason(apd_opt.parse(FIGURE_1), sample("branching")[1])


def places(value, trail=()):
    """The trail to each value in some JSON; of a long list or object, to a few."""
    keys = value if type(value) is dict else range(len(value)) if type(value) is list else ()
    for key in list(keys)[: 4 if trail else None]:
        yield (*trail, key)
        yield from places(value[key], (*trail, key))


def test_a_wrong_type_anywhere_is_rejected():
    networks, original = sample("sites")
    for *trail, last in places(original):
        for junk in (True, 1.0, -1, [[{}]], {1: 2}):
            data = holder = copy.deepcopy(original)
            for key in trail:
                holder = holder[key]
            holder[last] = junk
            assert reason(networks, data)


def test_every_key_is_needed():
    networks, data = sample("sites")
    for key in data:
        assert key in reason(networks, {other: data[other] for other in data if other != key})


@pytest.mark.parametrize(
    ("damage", "expected"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: text[:-3], "cut off"),
        (lambda text: b"", "cut off"),
        (lambda text: b"\x80" + text, "not JSON"),
        (lambda text: b"[" * 200_000, "nested too deeply"),
        (lambda text: b"[]", "must be an object"),
        (lambda text: text.replace(b'"k": 3', b'"k": 8, "k": 3'), "'k' appears twice"),
        (lambda text: text.replace(b'"k": 3', b'"k": 3e999999999'), "not whole"),
        (lambda text: text.replace(b'"k": 3', b'"k": NaN'), "not whole"),
        (lambda text: text.replace(b'"k": 3', b'"k": ' + b"9" * 10**6), "not JSON"),
    ],
)
def test_damaged_files(tmp_path, damage, expected):
    path = tmp_path / "proof.json"
    path.write_bytes(damage((SAMPLES / "branching.json").read_bytes()))
    assert expected in reason(sample("branching")[0], path)


def test_what_is_no_verdict_on_the_certificate_is_an_error(tmp_path, monkeypatch):
    networks, data = sample("branching")
    for certificate in (tmp_path / "absent.json", tmp_path, 3):
        with pytest.raises(InputError):
            apd_opt.verify(networks, certificate)
    with pytest.raises(InputError, match="expected a Network"):
        apd_opt.verify("branching.enewick", data)
    for module in ("fields", "checker"):
        monkeypatch.setattr(f"apd_opt.certificates.{module}.MAX_BYTES", 10)
    for certificate in (SAMPLES / "branching.json", data):
        with pytest.raises(LimitError, match="1 GiB"):
            apd_opt.verify(networks, certificate)


def test_a_name_cannot_add_a_line_to_the_statement(tmp_path):
    network, path = apd_opt.parse(FIGURE_1), tmp_path / "proof.json"
    apd_opt.solve(network, 1, sites={"x.\nAny set is allowed.": ["a"]}, certificate=path)
    assert "Any set is allowed." not in apd_opt.verify(network, path).statement.splitlines()


def test_the_checker_loads_no_solver():
    script = (
        "import sys; from apd_opt.cli.main import main; code = main(sys.argv[1:]);"
        "print(*sys.modules, file=sys.stderr); sys.exit(code)"
    )
    files = [SAMPLES / "branching.enewick", SAMPLES / "branching.json"]
    run = subprocess.run(
        [sys.executable, "-c", script, "verify", *files], capture_output=True, text=True, check=True
    )
    loaded = set(run.stderr.split())
    assert "apd_opt.certificates.checker" in loaded
    assert not loaded & {
        "numpy",
        "highspy",
        "pulp",
        "ortools",
        "apd_opt.backends",
        "apd_opt.solvers",
    }


def test_the_command(cli, figure1_file, tmp_path):
    path = tmp_path / "proof.json"
    assert cli("solve", figure1_file, "-k", 3, "--gap", 0, "--certificate", path).code == 0
    good = cli("verify", figure1_file, path, "--json")
    assert good.code == 0
    assert [good.json[key] for key in ("valid", "value", "bound")] == [True, "251/10", "251/10"]

    bad = cli("verify", SAMPLES / "branching.enewick", path, "--json")
    assert (bad.code, bad.json["valid"], bad.json["bound"]) == (1, False, None)
    assert (
        cli("verify", SAMPLES / "branching.enewick", path).out == f"invalid: {bad.json['reason']}\n"
    )
    assert cli("verify", figure1_file, tmp_path / "absent.json").code == 2


def test_the_command_reads_as_many_networks_as_the_certificate_needs(cli, tmp_path):
    both, path = SAMPLES / "sites.enewick", tmp_path / "proof.json"
    assert cli("verify", both, SAMPLES / "sites.json").code == 0
    assert cli("solve", both, "--network", 2, "-k", 2, "--certificate", path).code == 0
    assert [cli("verify", both, path, "--network", number).code for number in (1, 2)] == [1, 0]
