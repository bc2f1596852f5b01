import itertools
import math
import random
from fractions import Fraction

import pytest
import sympy

import apd_opt
from apd_opt import InputError, Network
from apd_opt.generators import Gadget, NoahsArk, gadget_unit
from tests.naive import apd_function, awkward_network, subsets

SURVIVALS = [Fraction(p) for p in ("0", "1/100", "1/20", "1/3", "9/10", "1")]


def awkward_nap(seed):
    """Polytomies, lone children, zero lengths, short trees, and trees that are nearly one path."""
    rng = random.Random(seed)
    shape = awkward_network(seed, taxa=rng.choice([1, 2, 2, 3, 3, 3]), reticulations=0)
    scale = rng.choice([1, Fraction(1, 5), Fraction(1, 10), Fraction(1, 20), Fraction(1, 1000)])
    lengths = [length * scale for length in shape.lengths]
    lengths[rng.randrange(len(lengths))] += rng.choice([Fraction(1, 100), 1, 1, 10])
    heads = [shape.names[head] for head in shape.heads]
    tree = Network(zip([shape.names[tail] for tail in shape.tails], heads, lengths, strict=True))
    survival = {taxon: rng.choice(SURVIVALS[1:]) for taxon in tree.taxa}
    if len(tree.taxa) > 1 and all(lengths):
        survival[tree.taxa[0]] = rng.choice(SURVIVALS)
    return NoahsArk(tree, survival, rng.randint(0, len(tree.taxa)))


def naive_epd(nap, taxa):
    diversity = apd_function(nap.tree)
    return sum(
        diversity(alive)
        * math.prod(nap.survival[x] if x in alive else 1 - nap.survival[x] for x in taxa)
        for alive in subsets(taxa)
    )


def best_epd(nap):
    return max(naive_epd(nap, taxa) for taxa in itertools.combinations(nap.tree.taxa, nap.k))


def best_apd(network, k):
    return max(map(apd_function(network), itertools.combinations(network.taxa, k)))


def as_printed(nap):
    """Construction 1 to the letter, whether or not it is a reduction."""
    tree, total = nap.tree, sum(nap.tree.lengths)
    edges = []
    for tail, head, length in zip(tree.tails, tree.heads, tree.lengths, strict=True):
        edges += [(tail, head, length), (-tail, -head, length)]
    for x, leaf in zip(tree.taxa, tree.leaves, strict=True):
        p, gamma = nap.survival[x], f"gamma_{x}"
        edges += [(leaf, gamma, 1, p), (-leaf, gamma, 1, 1 - p), (gamma, f"delta_{x}", total - 1)]
        edges += [(leaf, f"alpha_{x}", 1), (-leaf, f"beta_{x}", 2 * total)]
    return Network(edges)


def check_reduction(nap, gadget):
    apd = apd_function(gadget.network)
    values = {taxa: apd(taxa) for taxa in itertools.combinations(gadget.network.taxa, gadget.k)}
    assert max(values.values()) == best_epd(nap) + gadget.offset
    for taxa, value in values.items():
        if value > gadget.offset:
            decoded = gadget.decode(taxa)
            assert len(decoded) <= nap.k
            assert nap.expected_diversity(decoded) >= value - gadget.offset


def test_the_reduction_holds_and_rescales_only_where_the_printed_one_fails():
    outcomes = set()
    for seed in range(200):
        nap = awkward_nap(seed)
        gadget = Gadget(nap, binary=seed % 2)
        check_reduction(nap, gadget)
        long_enough = sum(nap.tree.lengths) >= 1
        holds = long_enough and best_apd(as_printed(nap), gadget.k) == best_epd(nap) + gadget.offset
        assert (gadget.unit == 1) == holds == (not gadget.warnings)
        outcomes.add((long_enough, holds))
    assert outcomes == {(True, True), (True, False), (False, False)}


def test_the_reduction_holds_where_enumeration_is_too_dear(monkeypatch):
    units = [Gadget(awkward_nap(seed)).unit for seed in range(400)]
    monkeypatch.setattr(gadget_unit, "_MOST_STEPS", 0)
    changed = [seed for seed, unit in enumerate(units) if Gadget(awkward_nap(seed)).unit != unit]
    assert changed
    for seed in changed:
        check_reduction(awkward_nap(seed), Gadget(awkward_nap(seed)))


@pytest.mark.parametrize("seed", range(3))
def test_the_reduction_holds_on_drawn_instances(seed):
    nap = NoahsArk.random(4, seed + 1, seed=seed)
    check_reduction(nap, Gadget(nap))


def test_a_binary_tree_gives_the_printed_network():
    nap = NoahsArk.random(9, 4, seed=1)
    assert Gadget(nap).network == as_printed(nap)


def test_expected_diversity_and_encoding():
    for seed in range(40):
        nap = awkward_nap(seed)
        gadget = Gadget(nap)
        apd = apd_function(gadget.network)
        for taxa in itertools.combinations(nap.tree.taxa, nap.k):
            assert nap.expected_diversity(taxa) == naive_epd(nap, taxa)
            assert apd(gadget.encode(taxa)) == gadget.threshold(naive_epd(nap, taxa))
            assert gadget.decode(gadget.encode(taxa)) == taxa


def test_the_apd_formula_in_symbols():
    a, b, c, d, p, q, r = sympy.symbols("a b c d p q r")
    tree = Network([("root", "v", d), ("v", "x", a), ("v", "y", b), ("root", "z", c)])
    gadget = Gadget(NoahsArk(tree, {"x": p, "y": q, "z": r}, 2))
    epd = a * p + b * q + d * (1 - (1 - p) * (1 - q))
    expected = sympy.expand(epd + (a + b + c + d) * (2 + 2 * 3 + 1))
    taxa = gadget.encode(["x", "y"])
    assert sympy.expand(apd_function(gadget.network)(taxa)) == expected
    assert apd_opt.evaluate(gadget.network, taxa, exact=True) == expected
    assert sympy.expand(gadget.threshold(gadget.nap.expected_diversity(["x", "y"]))) == expected


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_any_tree_gives_width_three(seed, binary):
    tree = awkward_network(seed, taxa=12, reticulations=0)
    gadget = Gadget(NoahsArk(tree, dict.fromkeys(tree.taxa, 0.5), 3), binary=binary)
    network = gadget.network
    assert gadget.extension.width == apd_opt.info(network).scanwidth == 3
    degrees = {(len(i), len(o)) for i, o in zip(network.in_edges, network.out_edges, strict=True)}
    assert degrees - {(0, 2), (1, 2), (2, 1), (1, 0)} <= (set() if binary else {(0, 4)})


def test_an_alpha_would_win_on_a_tree_that_is_one_path():
    nap = NoahsArk(apd_opt.parse("(x:10,y:0);"), {"x": 0.05, "y": 0.05}, 1)
    gadget = Gadget(nap)
    assert (gadget.offset, gadget.unit) == (60, Fraction(1, 10))
    assert best_apd(as_printed(nap), 3) == 61
    assert best_apd(gadget.network, 3) == Fraction(121, 2)
    assert "factor of 0.1;" in gadget.warnings[0]


def test_names_that_look_like_the_gadgets_own_stay_apart():
    tree = apd_opt.parse("((x:1,X:2)beta_x:1,('alpha_x':3,'it''s, (a)':4):1);")
    nap = NoahsArk(tree, dict.fromkeys(tree.taxa, "1/2"), 2)
    gadget = Gadget(nap)
    assert len(gadget.network.taxa) == 12
    assert gadget.extension.width == 3
    check_reduction(nap, gadget)


@pytest.mark.parametrize(
    ("newick", "survival", "k", "cause"),
    [
        ("(x:1,y:1);", {"x": 1, "y": 1}, 3, "only 2 taxa"),
        ("(x:1,y:1);", {"x": 1, "y": 1}, -1, "negative"),
        ("(x:1,y:1);", {"x": 1}, 1, "no survival probability for y"),
        ("(x:1,y:1);", {"x": 1, "y": 1.5}, 1, "from 0 to 1"),
        ("(x:1,y:1);", {"x": 1, "X": 0.5, "y": 1}, 1, "two different"),
        ("(x:0,y:0);", {"x": 1, "y": 1}, 1, "total length 0"),
        ("(x:9,y:0);", {"x": 0, "y": 1}, 1, "cannot survive"),
        ("((x:1)#H1:1,#H1:1);", {"x": 1}, 1, "needs a tree"),
    ],
)
def test_refusals(newick, survival, k, cause):
    with pytest.raises(InputError, match=cause):
        Gadget(NoahsArk(apd_opt.parse(newick), survival, k))


def test_sets_of_the_wrong_size_are_refused():
    gadget = Gadget(NoahsArk.random(3, 1))
    with pytest.raises(InputError, match="expected 1 taxon"):
        gadget.encode(["t1", "t2"])
    with pytest.raises(InputError, match="at most 4"):
        gadget.decode(gadget.network.taxa)
