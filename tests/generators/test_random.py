import math
import statistics
from collections import Counter

import pytest

import apd_opt
from apd_opt import InputError, LimitError
from apd_opt.generators import braid, comb, random_costs, random_network, yule_tree
from apd_opt.generators.draws import Draws


def assert_binary(network):
    degrees = {(len(i), len(o)) for i, o in zip(network.in_edges, network.out_edges, strict=True)}
    assert degrees <= {(0, 2), (1, 2), (2, 1), (1, 0)}
    assert network.warnings == network.notes == ()


def height(network):
    """The length of every path from the root to a taxon, which must be the same."""
    times = {0: 0}
    for tail, head, length in zip(network.tails, network.heads, network.lengths, strict=True):
        assert times.setdefault(head, times[tail] + length) == times[tail] + length
    (common,) = {times[leaf] for leaf in network.leaves}
    return common


@pytest.mark.parametrize(("taxa", "reticulations"), [(2, 0), (2, 9), (3, 1), (40, 7), (10, 50)])
@pytest.mark.parametrize("seed", range(3))
def test_birth_hybridisation_has_the_chosen_size(taxa, reticulations, seed):
    network = random_network(taxa, reticulations, seed=seed)
    assert (len(network.taxa), len(network.reticulations)) == (taxa, reticulations)
    assert_binary(network)
    assert height(network) > 0


@pytest.mark.parametrize("reticulations", [0, 20])
def test_lineages_split_at_rate_one(reticulations):
    heights = [float(height(random_network(10, reticulations, seed=s))) for s in range(300)]
    assert statistics.mean(heights) == pytest.approx(sum(1 / n for n in range(2, 11)), rel=0.1)


@pytest.mark.parametrize("level", range(7))
@pytest.mark.parametrize("taxa", [2, 7, 90])
def test_every_blob_has_the_chosen_level(taxa, level):
    network = random_network(taxa, level=level, seed=level)
    assert (len(network.taxa), network.level) == (taxa, level)
    assert all(len(blob.reticulations) == level for blob in network.blobs)
    assert_binary(network)


def test_the_last_blob_takes_what_is_left():
    network = random_network(5, 11, level=3)
    assert sorted(len(blob.reticulations) for blob in network.blobs) == [2, 3, 3, 3]


@pytest.mark.parametrize("reticulations", [0, 5, 18])
def test_visible_networks_are_tree_child(reticulations):
    network = random_network(20, reticulations, visible=True, seed=3)
    summary = apd_opt.info(network)
    assert (summary.taxa, summary.reticulations) == (20, reticulations)
    assert summary.is_tree_child
    assert summary.is_reticulation_visible
    assert_binary(network)


@pytest.mark.parametrize("width", range(1, 8))
def test_a_braid_has_the_chosen_scanwidth(width):
    for taxa in (max(2, 2 * width - 3), 30):
        network = braid(taxa, width)
        summary = apd_opt.info(network)
        assert (summary.taxa, summary.scanwidth, summary.scanwidth_is_exact) == (taxa, width, True)
        assert_binary(network)


@pytest.mark.parametrize("taxa", [2, 3, 3000])
def test_a_comb_has_one_cherry(taxa):
    network = comb(taxa)
    parents = Counter(network.tails[leaf - 1] for leaf in network.leaves)
    assert sorted(parents.values()) == [1] * (taxa - 2) + [2]
    assert_binary(network)


def test_the_seed_decides():
    assert yule_tree(20, seed=1) == yule_tree(20, seed=1) != yule_tree(20, seed=2)


def test_costs_cover_their_range():
    network = yule_tree(200)
    costs = random_costs(network, highest=5)
    assert tuple(costs) == network.taxa
    assert set(costs.values()) == {1, 2, 3, 4, 5}


def test_waiting_times_are_exponential():
    draws = Draws(0, "test")
    waits = [draws.exponential() for _ in range(20_000)]
    for time in (0.1, 0.5, 1, 1.5, 3):
        later = sum(wait > time for wait in waits) / len(waits)
        assert later == pytest.approx(math.exp(-time), abs=0.01)


@pytest.mark.parametrize(
    ("make", "error", "cause"),
    [
        (lambda: random_network(1), InputError, "at least 2"),
        (lambda: random_network(2.5), InputError, "whole number"),
        (lambda: random_network(10**12), LimitError, "limit"),
        (lambda: random_network(9, -1), InputError, "negative"),
        (lambda: random_network(9, seed=-1), InputError, "seed"),
        (lambda: random_network(9, 8, visible=True), InputError, "at most 7"),
        (lambda: random_network(9, 2, level=3), InputError, "from 3 to 24"),
        (lambda: random_network(9, 9, level=1), InputError, "from 1 to 8"),
        (lambda: random_network(9, level=1, visible=True), InputError, "not both"),
        (lambda: braid(6, 5), InputError, "at least 7 taxa"),
    ],
)
def test_refusals(make, error, cause):
    with pytest.raises(error, match=cause):
        make()
