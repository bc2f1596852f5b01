"""Families of networks of any size, whose widths and values are known."""

import random

from apd_opt import Network


def comb(taxa):
    """A tree as deep as it has taxa, with edges of length 1."""
    edges = [(node, f"t{node}", 1) for node in range(taxa - 1)]
    edges += [(node, node + 1, 1) for node in range(taxa - 2)]
    return Network([*edges, (taxa - 2, "last", 1)])


def ladder(taxa):
    """One blob of scanwidth 3: two invisible rails, with a hybrid taxon on each rung."""
    edges = []
    for rail in "LR":
        for rung in range(taxa):
            above = f"{rail}{rung - 1}" if rung else "root"
            edges += [(above, f"{rail}{rung}", 1), (f"{rail}{rung}", f"t{rung}", 1, 0.5)]
    return Network(edges)


def dense_network(seed, width, depth):
    """Layers of `width` nodes, each with two parents in the layer above; the last are the taxa."""
    rng = random.Random(seed)
    edges = [("root", f"n0_{place}", 1) for place in range(width)]
    for layer in range(1, depth):
        for place, other in enumerate(rng.sample(range(width), width)):
            node, share = f"n{layer}_{place}", rng.randint(1, 9) / 10
            edges.append((f"n{layer - 1}_{place}", node, rng.randint(1, 9), share))
            edges.append((f"n{layer - 1}_{other}", node, rng.randint(1, 9)))
    return Network(edges)
