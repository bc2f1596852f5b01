"""Tree extensions and their widths, against the definitions and the `scanwidth` package."""

import functools
import random

import networkx
import pytest

import apd_opt
from apd_opt import InputError, Network, TreeExtension, evaluate, tree_extension
from tests.naive import apd_function, awkward_network
from tests.shapes import comb, dense_network, ladder

FIGURE_1 = apd_opt.parse(
    "(((a:1,(b:2,#H2:4::0.4)q:1)p:5,#H1:1::0.3)u:2,"
    "(((c:1)s#H2:8::0.6)r#H1:6::0.7,(d:1,e:2)w:1)v:2)o;"
)
FIGURE_2 = "ov vu ur rp pq qs sc vw wd we pa qb"


def pairs(text):
    return [tuple(pair) for pair in text.split()]


def naive_widths(network, edges):
    tree = networkx.DiGraph(edges)
    bags = []
    for node in tree:
        below = {node, *networkx.descendants(tree, node)}
        ends = zip(network.tails, network.heads, strict=True)
        bags.append([tail for tail, head in ends if head in below and tail not in below])
    return max(map(len, bags)), max(len(set(bag)) for bag in bags)


def naive_scanwidth(network):
    """Try every root of every connected set that holds its descendants."""
    edges = list(zip(network.tails, network.heads, strict=True))
    graph = networkx.Graph(edges)

    @functools.cache
    def width(nodes):
        def without(root):
            parts = networkx.connected_components(graph.subgraph(nodes - {root}))
            return max((width(frozenset(part)) for part in parts), default=0)

        roots = nodes - {head for tail, head in edges if tail in nodes}
        bag = sum(head in nodes and tail not in nodes for tail, head in edges)
        return max(bag, min(map(without, roots)))

    return width(frozenset(graph))


def random_extension(network, seed):
    """The inner nodes on one path, in a random topological order, and the taxa at its end."""
    rng = random.Random(seed)
    graph = networkx.DiGraph(zip(network.tails, network.heads, strict=True))
    order = networkx.lexicographical_topological_sort(graph, key=lambda _: rng.random())
    path = [node for node in order if node not in network.leaves]
    return [*networkx.utils.pairwise(path), *((path[-1], leaf) for leaf in network.leaves)]


def test_figure_2_has_width_3():
    extension = TreeExtension(FIGURE_1, pairs(FIGURE_2))
    assert (extension.width, extension.node_width, extension.is_exact) == (3, 2, False)
    assert evaluate(FIGURE_1, list("ace"), method="scanwidth", extension=extension) == 23.5
    found = tree_extension(FIGURE_1)
    assert (found.width, found.is_exact) == (3, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("vu ur rp", "vr ru up", "u is a parent of r in the network"),
        ("vw", "uw vw", "w has two parents"),
        (" qb", "", "from the root to 1 node: b"),
        ("vw", "dw", "from the root to 3 nodes"),
        ("we", "de", "taxon d must be a leaf"),
        ("ov", "vo", "the root, o, must be"),
        ("qb", "qz", "unknown node 'z'"),
        ("qb", "qbb", r"is \(parent, child\)"),
    ],
)
def test_what_is_no_extension_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        TreeExtension(FIGURE_1, pairs(FIGURE_2.replace(old, new)))


@pytest.mark.parametrize("seed", range(120))
def test_found_extensions_are_the_narrowest(seed):
    network = awkward_network(seed, reticulations=seed % 12)
    extension = tree_extension(network)
    assert extension.is_exact
    assert extension.width == naive_scanwidth(network) == apd_opt.info(network).scanwidth
    assert (extension.width, extension.node_width) == naive_widths(network, extension.edges)


@pytest.mark.parametrize("seed", range(40))
def test_any_extension_gives_the_value(seed):
    network = awkward_network(seed)
    edges = random_extension(network, seed)
    extension = TreeExtension(network, edges)
    assert (extension.width, extension.node_width) == naive_widths(network, edges)
    taxa = network.taxa[: 1 + seed % 7]
    expected = apd_function(network)(taxa)
    for method in ("scanwidth", "node-scanwidth"):
        assert evaluate(network, taxa, method=method, exact=True, extension=edges) == expected


def test_the_given_extension_is_the_one_used():
    rails = [f"{rail}{rung}" for rail in "LR" for rung in range(40)]
    edges = [*networkx.utils.pairwise(["root", *rails]), *(("R39", f"t{i}") for i in range(40))]
    with pytest.raises(apd_opt.LimitError, match="a tree extension of width 41"):
        evaluate(ladder(40), method="scanwidth", extension=edges)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("seed", range(12))
def test_widths_match_the_scanwidth_package(seed):
    scanwidth = pytest.importorskip("scanwidth")
    network = awkward_network(seed, 8, 14) if seed % 2 else dense_network(seed, width=4, depth=4)
    # The package counts parallel edges once, so every edge gets a node in its middle.
    graph = networkx.DiGraph()
    for edge, (tail, head) in enumerate(zip(network.tails, network.heads, strict=True)):
        networkx.add_path(graph, [tail, -1 - edge, head])
    assert tree_extension(network).width == scanwidth.edge_scanwidth(scanwidth.DAG(graph))[0]


def test_parallel_edges_count_separately():
    extension = tree_extension(Network([("r", "a", 1)] * 4))
    assert (extension.width, extension.node_width) == (4, 1)


def test_large_networks_of_small_width():
    for network, width in ((comb(3000), 1), (ladder(2000), 3)):
        extension = tree_extension(network)
        assert (extension.width, extension.is_exact) == (width, True)


def test_an_unfinished_search_says_so():
    network = awkward_network(1, taxa=60, reticulations=200)
    greedy, searched = (tree_extension(network, effort=effort) for effort in (0, 0.02))
    assert searched.width < greedy.width
    assert not searched.is_exact
    assert searched.edges == tree_extension(network, effort=0.02).edges
