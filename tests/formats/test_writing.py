"""Writing and reading back is the identity, whatever the names and numbers."""

import csv
import random
from fractions import Fraction

import pytest
import sympy

from apd_opt import InputError, LimitError, Network, parse, read, write
from apd_opt.formats.csv_output import to_csv
from apd_opt.formats.rows import text_rows
from apd_opt.formats.writer import to_newick
from tests.naive import FIGURE_1, awkward_network

PIECES = [
    *"'\"()[],;:#=+-@ \t\n\r|_\\`\xa0é中1a",
    *("#H1", "# ", "h#0.7", "[&gamma=1]", "NA", "node1", "parent", "sep=;", "1,234", "e\u0301"),
]


def hostile(rng):
    return "".join(rng.choices(PIECES, k=rng.randint(1, 3)))


def hostile_network(seed):
    """Taxa with distinct hostile names, inner names that may repeat, and lengths such as 1/3."""
    rng = random.Random(seed)
    graph = awkward_network(seed, wide=seed % 3 == 0).to_networkx()
    names = set()
    for node, attributes in graph.nodes(data=True):
        while (name := hostile(rng)) in names:
            pass
        names.add(name)
        attributes["name"] = rng.choice([None, "95", name]) if graph.out_degree(node) else name
    for *_, attributes in graph.edges(data=True):
        attributes["length"] /= rng.choice([1, 1, 1, 3, 7])
    return Network.from_networkx(graph)


@pytest.mark.parametrize("name", ["n.enewick", "n.csv", "n.TSV", "n.csv.gz"])
def test_round_trip(tmp_path, name):
    for seed in range(150):
        network = hostile_network(seed)
        write(network, tmp_path / name)
        again = read(tmp_path / name)
        assert again == network
        assert all(old in (None, new) for old, new in zip(network.names, again.names, strict=True))


def shuffled_newick(network, rng):
    """A naive writer that orders children at random and puts a subtree under any one parent."""
    holder = [rng.choice(edges) if edges else None for edges in network.in_edges]

    def clade(node, expand):
        edges = list(network.out_edges[node]) if expand else []
        rng.shuffle(edges)
        children = ",".join(
            f"{clade(network.heads[e], holder[network.heads[e]] == e)}"
            f":{network.lengths[e]}::{network.probabilities[e]}"
            for e in edges
        )
        tag = f"#H{node}" if node in network.reticulations else ""
        return (f"({children})" if children else "") + network.names[node] + tag

    return clade(0, True) + ";"


def test_the_order_of_children_does_not_matter():
    for seed in range(200):
        network = awkward_network(seed)
        assert parse(shuffled_newick(network, random.Random(seed))) == network


def test_numbers_are_plain_decimals_for_other_programs():
    network = parse("((a:1e-3)#H1:1/3::0.333333,#H1:2.50::0.666666);")
    assert to_newick(network) == (
        "((a:0.001)#H1:0.33333333333333333::0.3333333333333[&exact=1/3],#H1:2.5::0.6666666666666);"
    )
    assert not parse(to_newick(network)).notes


@pytest.mark.parametrize("suffix", ["nwk", "csv"])
@pytest.mark.parametrize("text", ["a;", "(a:1)NA;", "(a:1e-400,b:1e100);"])
def test_extreme_networks(tmp_path, text, suffix):
    write(parse(text), tmp_path / f"n.{suffix}")
    assert read(tmp_path / f"n.{suffix}") == parse(text)


def test_what_cannot_be_written_leaves_no_file(tmp_path):
    for network, name, error in [
        (Network([("r", "a", sympy.Symbol("x"))]), "n.nwk", InputError),
        (Network([("r", "a", 1 + Fraction(1, 3**3000))]), "n.nwk", LimitError),
        (parse(FIGURE_1), "n.xlsx", InputError),
        (parse(FIGURE_1), "absent/n.nwk", InputError),
    ]:
        with pytest.raises(error):
            write(network, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_csv_is_safe_and_reads_back():
    row = ["=1+1", -2, None, Fraction(-1, 4), 0.5, "@a,b"]
    assert to_csv(list("uvwxyz"), [row]) == "u,v,w,x,y,z\n'=1+1,-2,,-0.25,0.5,\"'@a,b\"\n"
    rng = random.Random(0)
    rows = [[hostile(rng), hostile(rng)] for _ in range(2000)]
    text = to_csv(["x", "y"], rows)
    assert [row.cells for row in text_rows(text, ",")[1:]] == rows
    cells = [cell for row in csv.reader(text.splitlines(keepends=True)) for cell in row]
    assert not any(cell.startswith(tuple("=+-@\t\r")) for cell in cells)


def test_convert(cli, figure1_file, tmp_path):
    assert parse(cli("convert", figure1_file).out) == parse(FIGURE_1)
    assert cli("convert", figure1_file, "--to", "tsv").out.startswith("parent\tchild\tlength\t")
    outcome = cli("convert", figure1_file, "-o", tmp_path / "edges.csv")
    assert outcome.out.startswith("wrote 5 taxa and 2 reticulations")
    assert read(tmp_path / "edges.csv") == parse(FIGURE_1)


def test_convert_reports_each_repair_once_and_in_the_json(cli, tmp_path):
    (tmp_path / "n").write_text("(x:1,y:1);\n(a,b:-1);")
    options = ["--network", 2, "--missing-length", 2, "--clip-negative", "--json"]
    outcome = cli("convert", tmp_path / "n", *options)
    assert outcome.json["text"] == "(a:2,b:0);\n"
    assert outcome.json["warnings"] == ["set 1 missing length to 2", "set 1 negative length to 0"]
    assert outcome.err.count("warning:") == 2
