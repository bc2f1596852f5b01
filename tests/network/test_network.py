import pickle
import random
from fractions import Fraction

import networkx as nx
import pytest
import sympy

from apd_opt import InputError, Network
from tests.naive import awkward_network


@pytest.mark.parametrize("seed", range(150))
def test_blobs_are_the_biconnected_components(seed):
    network = awkward_network(seed, taxa=12, reticulations=seed % 7)
    # Subdividing every edge lets networkx see parallel ones.
    graph = nx.Graph()
    for edge, ends in enumerate(zip(network.tails, network.heads, strict=True)):
        graph.add_edges_from((node, ("middle", edge)) for node in ends)
    expected = [
        sorted(node for node in component if isinstance(node, int))
        for component in nx.biconnected_components(graph)
        if len(component) > 2
    ]
    assert sorted([blob.top, *blob.nodes] for blob in network.blobs) == sorted(expected)


def test_numbering_ignores_the_order_of_edges():
    for seed in range(200):
        network = awkward_network(seed)
        edges = [
            (u, v, at["length"], at["probability"])
            for u, v, at in network.to_networkx().edges(data=True)
        ]
        random.Random(seed).shuffle(edges)
        assert Network(edges) == network
        assert all(u < v for u, v in zip(network.tails, network.heads, strict=True))


def test_networkx_and_pickle_round_trips_keep_everything():
    for seed in range(30):
        network = awkward_network(seed, wide=True)
        for copy in (
            Network.from_networkx(network.to_networkx()),
            pickle.loads(pickle.dumps(network)),
        ):
            assert copy == network
            assert copy.names == network.names


def test_floats_mean_their_decimals_and_symbols_pass_through():
    assert Network([("r", "a", 0.3), ("r", "b", "1/3")]).lengths == (
        Fraction(3, 10),
        Fraction(1, 3),
    )
    p = sympy.Symbol("p")
    network = Network([("r", "a", 1, p), ("r", "a", 2)])
    assert network.is_symbolic
    assert set(network.probabilities) == {p, 1 - p}


def test_a_network_is_immutable():
    with pytest.raises(AttributeError, match="immutable"):
        awkward_network(1).taxa = ()


def test_names_match_loosely_only_when_unambiguous():
    network = Network([("r", name, 1) for name in ("Homo_sapiens", "ab", "AB")])
    assert network.find_taxa(["homo sapiens", "ab"]) == [1, 2]
    assert network.find_taxa(["Homo\N{NO-BREAK SPACE}sapiens"]) == [1]
    with pytest.raises(InputError, match="spell it exactly"):
        network.find_taxa(["Ab"])
    with pytest.raises(InputError, match="did you mean 'Homo_sapiens'"):
        network.find_taxa(["Homo_sapien"])


def test_an_undirected_graph_is_refused():
    with pytest.raises(InputError, match="DiGraph"):
        Network.from_networkx(nx.path_graph(3))
