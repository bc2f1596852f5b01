"""Every exact method against enumeration, in each kind of number."""

import csv
import random
from fractions import Fraction

import pytest
import sympy

import apd_opt
from apd_opt import LimitError, Network, evaluate
from apd_opt.evaluators.evaluate import assess, cross_check
from apd_opt.evaluators.planner import EXACT_METHODS
from tests.naive import FIGURE_1, apd_function, awkward_network
from tests.shapes import comb, dense_network, ladder

every_method = pytest.mark.parametrize("method", ["auto", *EXACT_METHODS])


def some_taxa(network, seed):
    rng = random.Random(seed)
    return rng.sample(network.taxa, rng.randint(1, len(network.taxa)))


@every_method
def test_figure_1(method):
    network = apd_opt.parse(FIGURE_1)
    value = evaluate(network, ["a", "c", "e"], method=method)
    assert type(value) is float
    assert value == pytest.approx(23.5, rel=1e-14)
    fraction = evaluate(network, ["a", "c", "e"], method=method, exact=True)
    assert isinstance(fraction, sympy.Rational)
    assert fraction == sympy.Rational(47, 2)
    assert evaluate(network, method=method, exact=True) == sympy.Rational(271, 10)
    assert repr(evaluate(network, [], method=method)) == "0.0"


@every_method
def test_a_lone_taxon_has_no_diversity(method):
    assert evaluate(apd_opt.parse("a;"), method=method, exact=True) == 0


@pytest.mark.parametrize("seed", range(150))
def test_awkward_networks_match_enumeration(seed):
    network = awkward_network(seed, wide=seed % 2)
    apd = apd_function(network)
    for names in (network.taxa, some_taxa(network, seed)):
        taxa, expected = network.find_taxa(names), apd(names)
        for method in ("auto", *EXACT_METHODS):
            assert assess(network, taxa, method=method, exact=True).value == expected, method
            rounded = assess(network, taxa, method=method).value
            assert rounded == pytest.approx(expected, rel=1e-13, abs=0), method


@pytest.mark.parametrize("seed", range(30))
def test_methods_agree_beyond_the_reach_of_enumeration(seed):
    network = awkward_network(seed, taxa=10, reticulations=22)
    taxa = network.find_taxa(some_taxa(network, seed))
    values = [assess(network, taxa, method=method).value for method in EXACT_METHODS[1:]]
    assert values == pytest.approx([values[0]] * 5, rel=1e-12)


@every_method
def test_a_long_edge_that_is_rarely_used_keeps_its_digits(method):
    rare = Fraction(1, 10**17)
    edges = [("root", "far", 10**30), ("far", "s", 0, rare), ("root", "s", 0), ("s", "v", 10**9)]
    for name in "ab":
        edges += [("v", name, 0, rare / 3), ("far", name, 0, rare / 7), ("root", name, 0)]
    network = Network(edges)
    expected = apd_function(network)("ab")
    assert evaluate(network, method=method) == pytest.approx(expected, rel=1e-14, abs=0)


@every_method
def test_edges_into_one_reticulation_exclude_each_other(method):
    """An invisible tree part with two of a reticulation's three parents, five times over."""
    edges = [("root", "u", 1), ("u", "v", 2), ("u", "w", 3)]
    for share, name in enumerate("abcde", 1):
        edges += [("v", name, 1, share / 10), ("w", name, 2, 0.25), ("root", name, 3)]
    network = Network(edges)
    assert evaluate(network, method=method, exact=True) == apd_function(network)("abcde")


@every_method
@pytest.mark.parametrize("seed", range(6))
def test_symbols_give_the_polynomial(method, seed):
    plain = awkward_network(seed, taxa=3, reticulations=3)
    keys = [name if node in plain.leaves else node for node, name in enumerate(plain.names)]
    edges = []
    for head, into in enumerate(plain.in_edges):
        for edge in into:
            share = None if edge == into[-1] else sympy.Symbol(f"p{edge}")
            length = sympy.Symbol(f"x{edge}") if edge % 2 else plain.lengths[edge]
            edges.append((keys[plain.tails[edge]], keys[head], length, share))
    network = Network(edges)
    names = some_taxa(network, seed)
    assert evaluate(network, names, method=method) == sympy.expand(apd_function(network)(names))


@every_method
def test_symbols_may_sit_inside_any_expression(method):
    t = sympy.Symbol("t")
    edges = [("r", "u", 0.1 * t), ("u", "a", 1 / t, sympy.exp(-t)), ("r", "a", sympy.sqrt(2) * t)]
    expected = sympy.exp(-t) * (t / 10 + 1 / t) + (1 - sympy.exp(-t)) * sympy.sqrt(2) * t
    assert evaluate(Network(edges), method=method) == sympy.expand(expected)


def test_a_polynomial_of_astronomical_size_is_refused():
    edges = [("root", "v", 1)]
    for taxon, share in enumerate(sympy.symbols("p:40")):
        edges += [("v", f"t{taxon}", 1, share), ("root", f"t{taxon}", 1)]
    with pytest.raises(LimitError, match="values in place of some probabilities"):
        evaluate(Network(edges))


@pytest.mark.parametrize("method", ["auto", *EXACT_METHODS[1:]])
def test_depth_is_no_obstacle(method):
    assert evaluate(comb(1500), method=method) == 2998
    # Each rail's edge counts unless every rung below it is switched to the other rail.
    expected = 1200 + 2 * sum(1 - 0.5**below for below in range(1, 1201))
    if method != "lineages":
        assert evaluate(ladder(1200), method=method) == pytest.approx(expected, rel=1e-12)


def test_lineages_follow_a_few_taxa_through_any_tangle():
    network = dense_network(0, width=8, depth=5)
    taxa = network.taxa[:3]
    expected = evaluate(network, taxa, method="node-scanwidth")
    assert evaluate(network, taxa, method="lineages") == pytest.approx(expected, rel=1e-12)


def test_known_values_of_all_taxa(shared):
    with (shared / "optima.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["k"] == row["taxa"]]
    assert len(rows) == 8
    for row in rows:
        network = apd_opt.read(shared / row["file"])
        taxa = network.find_taxa(None)
        if len(taxa) > 100:
            values = [assess(network, taxa, method=m).value for m in ("invisibility", "circuit")]
        else:
            check = cross_check(network, taxa, assess(network, taxa, exact=True), exact=True)
            assert check.agree
            assert set(check.skipped) <= {"switchings"}
            values = list(check.values.values())
        assert values == pytest.approx([float(row["optimum"])] * len(values), rel=1e-11)
