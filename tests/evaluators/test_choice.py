"""What `auto` picks, what is refused, and what the refusals advise."""

import re
from fractions import Fraction

import pytest
import sympy

import apd_opt
from apd_opt import InputError, LimitError, Network, evaluate
from apd_opt._clock import Clock, OutOfTime
from apd_opt.evaluators import frontiers, planner
from apd_opt.evaluators.evaluate import METHODS, assess
from tests.naive import FIGURE_1
from tests.shapes import dense_network, ladder


@pytest.fixture
def tangle(monkeypatch):
    """A network beyond every exact method, with the circuit given up early to save time."""
    monkeypatch.setattr(planner, "MAX_GATES", 2000)
    return dense_network(0, width=70, depth=12)


def test_auto_samples_a_tangle_and_says_so(tangle):
    with pytest.warns(UserWarning, match="no exact method is in reach"):
        value = evaluate(tangle, samples=500)
    assert value == evaluate(tangle, method="sampling", samples=500)
    assert value.standard_error > 0


def test_auto_never_samples_for_an_exact_value(tangle):
    with pytest.raises(LimitError, match="no exact method is in reach; leave out 'exact'"):
        evaluate(tangle, exact=True)


def test_auto_names_the_exact_method_that_it_had_no_patience_for():
    network = dense_network(0, width=6, depth=5)
    answer = assess(network, range(6), patience=-1)
    assert answer.method == "sampling"
    [method] = re.findall("method '(.*)' would give it exactly", answer.warning)
    assert abs(evaluate(network, method=method) - answer.value) < 4 * answer.standard_error


def test_auto_follows_the_structure(tangle):
    assert assess(tangle, [0, 1]).method == "lineages"
    assert assess(ladder(300), range(300)).method == "invisibility"
    assert assess(dense_network(0, width=9, depth=30), range(9)).method == "node-scanwidth"


@pytest.mark.parametrize("method", ["switchings", "scanwidth", "node-scanwidth", "invisibility"])
def test_a_refusal_names_a_method_that_works(method):
    network = dense_network(0, width=70, depth=16)
    taxa = network.taxa[:2]
    with pytest.raises(LimitError, match=f"method '{method}' would take too long") as refusal:
        evaluate(network, taxa, method=method)
    [other] = re.findall("use method '(.*)'", str(refusal.value))
    estimate = evaluate(network, taxa, method="sampling", samples=1000)
    assert abs(evaluate(network, taxa, method=other) - estimate) < 4 * estimate.standard_error


@pytest.mark.parametrize("method", ["circuit", "lineages"])
def test_a_refusal_falls_back_on_naming_sampling(tangle, method):
    with pytest.raises(LimitError, match="'sampling' for a quick estimate"):
        evaluate(tangle, method=method)


def test_a_blob_too_large_for_the_circuit_leaves_the_other_methods(monkeypatch):
    monkeypatch.setattr(frontiers, "MAX_MASK_BITS", 10)
    network = dense_network(0, width=9, depth=30)
    assert assess(network, range(9)).method == "node-scanwidth"
    with pytest.raises(LimitError, match="a blob of too many reticulations; use method"):
        evaluate(network, method="circuit")


@pytest.mark.parametrize("method", METHODS)
def test_every_method_heeds_the_clock(method):
    with pytest.raises(OutOfTime):
        assess(ladder(5), range(5), method=method, clock=Clock(0))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "unknown method 'fast'; the choices are auto, switchings"),
        ({"method": "sampling", "exact": True}, "sampling gives an estimate"),
        ({"samples": 5}, "from 100 up"),
        ({"samples": 1e4}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"taxa": ["z"]}, "unknown taxon 'z'"),
        ({"method": "circuit", "extension": []}, "uses no tree extension"),
        ({"extension": "tree.csv"}, r"is \(parent, child\)"),
        ({"extension": apd_opt.tree_extension(ladder(2))}, "another network"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        evaluate(apd_opt.parse(FIGURE_1), **options)


def test_symbols_cannot_be_sampled():
    with pytest.raises(InputError, match="sampling needs numbers"):
        evaluate(Network([("r", "a", sympy.Symbol("x"))]), method="sampling")


def test_a_pair_of_taxa_in_a_dense_published_network(shared):
    network = apd_opt.read(shared / "published" / "muller_2022.phy")
    answer = assess(network, [3, 17])
    assert answer.method == "lineages"
    sampled = assess(network, [3, 17], method="sampling")
    assert abs(answer.value - sampled.value) < 4 * sampled.standard_error


def test_fractions_of_very_many_digits_are_refused():
    edges = [(node, node + 1, 1) for node in range(1000)]
    for node in range(1, 1001):
        edges += [(node, f"t{node}", 1, Fraction(1, 10**300 + node)), (0, f"t{node}", 1)]
    with pytest.raises(LimitError, match="leave out 'exact'"):
        evaluate(Network(edges), exact=True)
