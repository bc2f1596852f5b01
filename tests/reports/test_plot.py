import itertools
from importlib.resources import files
from xml.etree import ElementTree

import matplotlib
import pytest

import apd_opt
from apd_opt import InputError, LimitError, Network
from apd_opt.cli import solve as solve_command
from apd_opt.reports import network_figure, plot
from apd_opt.reports.layout import lay_out
from apd_opt.reports.network_figure import kept_probabilities
from tests.naive import FIGURE_1, awkward_network, switchings
from tests.shapes import comb

NETWORK = apd_opt.parse(FIGURE_1)
ODD_NAMES = ["<script>", "$x$", r"$\frac$", "a & b_c", "鳥"]


def texts(path):
    return [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.parametrize("seed", range(30))
def test_shades_match_the_switchings(seed):
    network = awkward_network(seed)
    taxa = range(0, len(network.taxa), 2)
    expected = [0] * len(network.tails)
    for probability, kept in switchings(network):
        edges = set()
        for node in (network.leaves[taxon] for taxon in taxa):
            while node:
                edges.add(kept[node])
                node = network.tails[kept[node]]
        for edge in edges:
            expected[edge] += probability
    assert kept_probabilities(network, taxa) == (pytest.approx(list(map(float, expected))), False)


@pytest.mark.parametrize("seed", range(20))
def test_the_backbone_never_crosses_itself(seed):
    network = awkward_network(seed)
    layout = lay_out(network)
    below = [[layout.row[node]] for node in range(len(network.names))]
    for edge in reversed(layout.branches):
        below[network.tails[edge]] += below[network.heads[edge]]
    for a, b in itertools.combinations(layout.branches, 2):
        if network.tails[a] == network.tails[b]:
            upper, lower = sorted((below[network.heads[a]], below[network.heads[b]]))
            assert max(upper) < min(lower)
    rows = sorted(layout.row[leaf] for leaf in network.leaves)
    assert all(b - a > 0.999 for a, b in itertools.pairwise(rows))
    assert 0 < rows[0] <= rows[-1] < layout.height


def test_each_hybrid_is_drawn_between_its_parents():
    network = apd_opt.read(files("apd_opt") / "examples/islands.enewick")
    layout = lay_out(network)
    for node in network.reticulations:
        upper, lower = sorted(layout.row[network.tails[edge]] for edge in network.in_edges[node])
        assert upper < layout.row[node] < lower


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_files_repeat_whatever_the_users_style(kind, start, tmp_path, monkeypatch):
    first, second = tmp_path / f"1.{kind}", tmp_path / f"2.{kind}"
    for answer in (apd_opt.solve(NETWORK, 2), apd_opt.curve(NETWORK, require=["a"])):
        apd_opt.plot(NETWORK, answer, path=first)
        monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
        with matplotlib.rc_context({"font.size": 30, "text.usetex": True}):
            apd_opt.plot(NETWORK, answer, path=second)
            assert matplotlib.rcParams["font.size"] == 30
        monkeypatch.delenv("SOURCE_DATE_EPOCH")
        assert first.read_bytes() == second.read_bytes()
        assert first.read_bytes().startswith(start)


def test_names_show_as_typed(tmp_path):
    network = Network([(0, name, 1) for name in (*ODD_NAMES, "bell\a")])
    apd_opt.plot(network, ["$x$"], path=tmp_path / "p.svg")
    assert {*ODD_NAMES, r"bell\x07"} <= {*texts(tmp_path / "p.svg")}
    for kind in ("png", "pdf"):
        with pytest.warns(UserWarning, match="font lacks"):
            apd_opt.plot(network, ["$x$"], path=tmp_path / f"p.{kind}")


@pytest.mark.parametrize(
    "network",
    [
        Network([(0, "only", 0)]),
        Network([(0, "a", 1e-90), (0, "b", 3e-90)]),
        Network([(0, 1, 1e90, 0.5), (0, 1, 0, 0.25), (0, 1, 0, 0.25), (1, "a", 1)]),
        awkward_network(3),
        comb(130),
        comb(1500),
    ],
    ids=repr,
)
def test_everything_lies_inside_the_figure(network):
    for taxa in (network.taxa[:1], []):
        [axes] = apd_opt.plot(network, taxa).axes
        (left, bottom), (right, top) = axes.viewLim.get_points()
        assert all(axes.viewLim.contains(*corner) for corner in axes.dataLim.get_points())
        assert max(right - left, top - bottom) < 1500


def test_the_caption_says_what_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(network_figure, "_GATES", 0)
    networks = [NETWORK, NETWORK]
    apd_opt.plot(networks, apd_opt.solve(networks, 1), path=tmp_path / "p.svg")
    assert {
        "1 of 5 taxa: APD averaged over 2 networks 14.5 (optimal)",
        "The first of the 2 networks is drawn and shaded.",
        "The probabilities are estimates from sampled switchings.",
    } <= {*texts(tmp_path / "p.svg")}


def test_refusals(monkeypatch):
    with pytest.raises(InputError, match="infeasible"):
        apd_opt.plot(NETWORK, apd_opt.solve(NETWORK, 0, require=["a"]))
    with pytest.raises(InputError, match="unknown taxon"):
        apd_opt.plot(NETWORK, ["z"])
    with pytest.raises(InputError, match="needs a Result"):
        apd_opt.plot(NETWORK, 3)
    monkeypatch.setattr(plot, "MAX_EDGES", 5)
    with pytest.raises(LimitError, match="can show 5 edges"):
        apd_opt.plot(NETWORK, ["a"])


def test_the_commands_draw(cli, figure1_file, tmp_path):
    picture = tmp_path / "p.svg"
    assert cli("solve", figure1_file, "-k", 2, "--plot", picture).code == 0
    assert "2 of 5 taxa: APD 20.94 (optimal)" in texts(picture)
    assert cli("curve", figure1_file, "--plot", picture).code == 0
    assert {"Optimum", "Greedy", "Number of taxa, k"} <= {*texts(picture)}


def test_a_bad_suffix_fails_before_solving(cli, figure1_file, tmp_path, monkeypatch):
    monkeypatch.delattr(solve_command, "solve")
    outcome = cli("solve", figure1_file, "-k", 2, "--plot", tmp_path / "p.jpg")
    assert outcome.code == 2
    assert ".png, .svg or .pdf" in outcome.err
