import math
import pickle
import random
import statistics

import pytest

import apd_opt
from apd_opt import LimitError, evaluate
from apd_opt.evaluators import sampled_blob
from apd_opt.evaluators.circuit import Circuit
from apd_opt.evaluators.sampling import Sample
from tests.naive import FIGURE_1, awkward_network
from tests.shapes import comb, dense_network


@pytest.fixture(params=["one batch", "many batches"])
def batches(request, monkeypatch):
    if request.param == "many batches":
        monkeypatch.setattr(sampled_blob, "_BATCH_SIZE", 77)


def pair(seed):
    """Two awkward networks on the same taxa, and some of those."""
    networks = [awkward_network(seed + shift, taxa=5, reticulations=7) for shift in (0, 1000)]
    return networks, random.Random(seed).sample(range(5), seed % 4)


@pytest.mark.parametrize("seed", range(40))
def test_hits_converge_on_the_exact_ones(seed):
    networks, taxa = pair(seed)
    sample = Sample(networks, 20_000, seed)
    exact = Circuit(sample.form)
    assert sample.hits(taxa) == pytest.approx(exact.hits(taxa), abs=0.02)
    error = abs(sample.value(taxa) - exact.value(taxa))
    assert error <= 5 * sample.standard_error(taxa) + 1e-12


@pytest.mark.parametrize("seed", range(40))
def test_gains_are_differences_of_values_on_the_same_sample(seed, batches):
    networks, taxa = pair(seed)
    sample = Sample(networks, 201, seed)
    gains = sample.gains(taxa)
    expected = [sample.value([*taxa, taxon]) - sample.value(taxa) for taxon in range(5)]
    assert gains == pytest.approx(expected, abs=1e-12)
    assert not any(gains[taxon] for taxon in taxa)


def test_the_standard_error_of_one_coin(batches):
    """The only doubt is whether an edge of length 6 is used."""
    network = apd_opt.Network([("r", "u", 6), ("u", "a", 0, 0.3), ("r", "a", 0)])
    sample = Sample([network], 500)
    share = sample.value([0]) / 6
    assert sample.standard_error([0]) == pytest.approx(6 * math.sqrt(share * (1 - share) / 499))


@pytest.mark.parametrize(
    "network", [apd_opt.parse(FIGURE_1), dense_network(1, width=5, depth=4)], ids=["two", "dense"]
)
def test_intervals_cover_the_exact_value_95_times_in_100(network):
    taxa = network.taxa[::2]
    exact = evaluate(network, taxa)
    runs = [evaluate(network, taxa, method="sampling", samples=400, seed=s) for s in range(600)]
    covered = sum(low <= exact <= high for low, high in (r.confidence_interval for r in runs))
    # Three standard deviations either side of 570.
    assert 554 <= covered <= 586
    assert statistics.stdev(runs) == pytest.approx(runs[0].standard_error, rel=0.15)


def test_the_seed_fixes_the_estimate():
    network = apd_opt.parse(FIGURE_1)
    first, again, other = (evaluate(network, "c", method="sampling", seed=s) for s in (1, 1, 2))
    assert first == again != other
    copy = pickle.loads(pickle.dumps(first))
    assert (copy, copy.standard_error) == (first, first.standard_error)


def test_a_tree_has_no_error():
    value = evaluate(comb(5), method="sampling")
    assert (value, value.standard_error, value.confidence_interval) == (8, 0, (8, 8))


def test_a_sample_too_large_for_memory_is_refused():
    with pytest.raises(LimitError, match="use at most"):
        Sample([apd_opt.parse(FIGURE_1)], 10**12)


def test_all_taxa_of_a_dense_published_network(shared):
    value = evaluate(apd_opt.read(shared / "published" / "muller_2022.phy"), method="sampling")
    assert abs(value - 5501) < 3 * math.hypot(5, value.standard_error)
    assert 4 < value.standard_error < 5
