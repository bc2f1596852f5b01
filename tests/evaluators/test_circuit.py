import random
from fractions import Fraction

import pytest

import apd_opt
from apd_opt._clock import Clock, OutOfTime
from apd_opt.evaluators.circuit import Circuit
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import exact
from tests.naive import FIGURE_1, apd_function, awkward_network


@pytest.mark.parametrize("seed", range(120))
def test_values_and_gains_follow_the_definition_as_the_set_changes(seed):
    network = awkward_network(seed, reticulations=seed % 10, wide=seed % 2)
    apd, rng = apd_function(network), random.Random(seed)
    rational, floating = Circuit(NodeForm([network], exact)), Circuit(NodeForm([network]))
    for _ in range(6):
        names = {taxon for taxon in network.taxa if rng.random() < 0.4}
        taxa = network.find_taxa(names)
        assert rational.value(taxa) == apd(names)
        assert floating.value(taxa) == pytest.approx(float(apd(names)), rel=1e-13, abs=0)
        expected = [apd(names | {taxon}) - apd(names) for taxon in network.taxa]
        assert rational.gains(taxa) == expected
        assert all(map(Fraction.__ge__, rational.gain_bounds(), expected))


def test_several_networks_are_averaged():
    networks = [awkward_network(seed, taxa=5) for seed in range(3)]
    expected = sum(apd_function(network)(["t0", "t3"]) for network in networks) / 3
    assert Circuit(NodeForm(networks, exact)).value([0, 3]) == expected


def test_gains_by_name():
    gains = apd_opt.gains(apd_opt.parse(FIGURE_1), ["a", "c", "e"], exact=True)
    assert gains == {"a": 0, "b": Fraction(13, 5), "c": 0, "d": 1, "e": 0}


def test_an_interrupted_circuit_recovers():
    network = awkward_network(3, taxa=12, reticulations=70)
    expected = Circuit(NodeForm([network])).value([0, 1])
    circuit = Circuit(NodeForm([network]), limit=3)
    with pytest.raises(apd_opt.LimitError, match="gates"):
        circuit.value([0, 1])
    circuit.allowance.limit = 10**6
    assert circuit.value([0, 1]) == expected


def test_the_clock_stops_a_long_evaluation(shared):
    network = apd_opt.read(shared / "published" / "muller_2022.phy")
    with pytest.raises(OutOfTime):
        Circuit(NodeForm([network]), Clock(0)).value(range(40))
