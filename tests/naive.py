"""Slow and obvious twins of the fast routines, and the awkward networks that they run on."""

import itertools
import math
import random
from fractions import Fraction

from apd_opt import Network

FIGURE_1 = (
    "(((a:1,(b:2,#H2:4::0.4):1):5,#H1:1::0.3):2,(((c:1)#H2:8::0.6)#H1:6::0.7,(d:1,e:2):1):2);"
)


def awkward_network(seed, taxa=None, reticulations=None, wide=False):
    """A small random network with every shape that real files show.

    Parallel edges, reticulations with several children or three parents, reticulations that are
    taxa, stacked reticulations, nodes with one child, zero lengths, probabilities 0 and 1, and a
    single taxon. With `wide`, lengths run from 1e-9 to 1e9.
    """
    rng = random.Random(seed)
    taxa = rng.randint(1, 7) if taxa is None else taxa
    reticulations = rng.randint(0, 6) if reticulations is None else reticulations
    inner = rng.randint(1, taxa + reticulations + 1)
    parents = {v: [rng.randrange(max(0, v - 3), v)] for v in range(1, inner)}
    parents |= {inner + x: [rng.randrange(inner)] for x in range(taxa)}
    for _ in range(reticulations):
        node = rng.choice(list(parents))
        parents[node].append(rng.randrange(min(node, inner)))
    for node in reversed(range(inner)):
        if not any(node in above for above in parents.values()):
            del parents[node]

    def length():
        scale = Fraction(10) ** rng.randint(-9, 8) if wide else rng.choice([1, 1, Fraction(1, 4)])
        return rng.choice([0, *range(1, 10)]) * scale

    edges = []
    for node, above in parents.items():
        shares = [rng.choice([0, 1, 2, 3, 5, 7, 9]) for _ in above]
        shares[0] += not any(shares)
        name = node if node < inner else f"t{node - inner}"
        edges += [
            (u, name, length(), Fraction(share, sum(shares)))
            for u, share in zip(above, shares, strict=True)
        ]
    return Network(edges)


def switchings(network):
    """Every switching, as its probability and the kept edge into each node but the root."""
    for kept in itertools.product(*network.in_edges[1:]):
        yield math.prod(network.probabilities[edge] for edge in kept), (None, *kept)


def clusters(network):
    """The expected total length of the edges above exactly each set of taxa."""
    weight = {}
    for probability, kept in switchings(network):
        below = [set() for _ in network.names]
        for taxon, leaf in zip(network.taxa, network.leaves, strict=True):
            below[leaf].add(taxon)
        for node in reversed(range(1, len(kept))):
            below[network.tails[kept[node]]] |= below[node]
            key = frozenset(below[node])
            weight[key] = weight.get(key, 0) + probability * network.lengths[kept[node]]
    return weight


def apd_function(network):
    """The function from names of taxa to their exact APD."""
    weight = clusters(network)
    return lambda taxa: sum((w for c, w in weight.items() if not c.isdisjoint(taxa)), Fraction(0))


def subsets(items, most=None):
    sizes = range((len(items) if most is None else min(most, len(items))) + 1)
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in sizes)


def optimum(network, k):
    """The highest APD of at most k taxa, as a fraction."""
    return max(map(apd_function(network), subsets(network.taxa, k)))
