"""Induced networks, visibility and `info`, against their definitions."""

import random

import networkx
import pytest

import apd_opt
from apd_opt.network.induced import Induced
from tests.naive import FIGURE_1, awkward_network
from tests.shapes import ladder


def graph_of(network):
    return networkx.DiGraph(zip(network.tails, network.heads, strict=True))


def naive_visible(network, leaves):
    """The nodes whose removal cuts the root from one of the leaves."""
    graph = graph_of(network)
    return {0} | {
        node
        for node in set(graph) - {0}
        if set(leaves) - networkx.descendants(networkx.restricted_view(graph, [node], []), 0)
    }


@pytest.mark.parametrize("seed", range(60))
def test_visibility_depends_on_the_chosen_taxa(seed):
    network = awkward_network(seed, taxa=8 + seed % 30, reticulations=seed % 20)
    induced = Induced(network, sorted(random.Random(seed).sample(range(8), 1 + seed % 8)))
    graph = graph_of(network)
    ancestors = set(induced.leaves).union(*(networkx.ancestors(graph, x) for x in induced.leaves))
    assert list(induced.nodes) == sorted(ancestors)
    visible = {node for node, seen in enumerate(induced.visible) if seen}
    assert visible == naive_visible(network, induced.leaves)


@pytest.mark.parametrize("seed", range(60))
def test_info_follows_the_definitions(seed):
    network = awkward_network(seed)
    summary, graph = apd_opt.info(network), graph_of(network)
    invisible = set(network.reticulations) - naive_visible(network, network.leaves)
    assert summary.invisible_reticulations == len(invisible)
    assert summary.is_reticulation_visible == (not invisible)
    in_blobs = [len(invisible.intersection(blob.nodes)) for blob in network.blobs]
    assert summary.invisibility_level == max(in_blobs, default=0)
    children = [set(graph[node]) for node in graph if graph[node]]
    assert summary.is_tree_child == all(below - set(network.reticulations) for below in children)


def test_info_on_known_networks():
    figure = apd_opt.info(apd_opt.parse(FIGURE_1))
    assert (figure.nodes, figure.edges, figure.blobs, figure.invisibility_level) == (13, 14, 1, 1)
    rungs = apd_opt.info(ladder(50))
    assert (rungs.level, rungs.is_reticulation_visible, rungs.is_tree_child) == (50, True, False)
