"""Networks of a fixed shape with random numbers on it, for measuring how running time grows."""

from apd_opt._memory import bulk_allocation
from apd_opt.errors import InputError
from apd_opt.generators.birth import random_network
from apd_opt.generators.draws import Draws, checked_size
from apd_opt.generators.sketch import Sketch
from apd_opt.network.network import Network


def comb(taxa: int, *, seed: int = 0) -> Network:
    """The deepest binary tree: one path, with a taxon off each node. Lengths are uniform."""
    taxa = checked_size(taxa, "the number of taxa", 2)
    sketch, draws = Sketch(), Draws(seed, "comb")
    with bulk_allocation():
        leaves = [sketch.child(node, draws.length()) for node in _spine(sketch, draws, taxa)]
        return sketch.finish(leaves)


def braid(taxa: int, scanwidth: int, *, seed: int = 0) -> Network:
    """A binary network whose scanwidth is exactly `scanwidth`, however many taxa it has.

    From width 3 on it is one blob: ``scanwidth - 1`` parallel strands, each joined to the next in
    turn by a rung, with a taxon after every second rung. Its size hardly depends on the width, its
    level is about twice its taxa, and half of its reticulations are invisible. Width 1 gives a
    Yule tree, and width 2 a network of level 1.
    """
    scanwidth = checked_size(scanwidth, "the scanwidth", 1)
    if scanwidth <= 2:
        return random_network(taxa, level=scanwidth - 1, seed=seed)
    # Scanning by time cuts the strands and one rung. No scan does better once some reticulation
    # has an ancestor and a descendant on every strand, which takes 2 (strands - 1) rungs.
    taxa, strands = checked_size(taxa, "the number of taxa", 2), scanwidth - 1
    if taxa < 2 * strands - 1:
        raise InputError(f"scanwidth {scanwidth:,} needs at least {2 * strands - 1:,} taxa")
    sketch, draws = Sketch(), Draws(seed, "braid")
    with bulk_allocation():
        ends, leaves = _spine(sketch, draws, strands), []
        for rung in range(2 * (taxa - strands)):
            donor, receiver = rung % strands, (rung + 1) % strands
            ends[donor] = sketch.child(ends[donor], draws.length())
            parents = (ends[donor], draws.length()), (ends[receiver], draws.length())
            ends[receiver] = sketch.hybrid(*parents, draws.probability())
            if rung % 2:
                ends[receiver] = sketch.child(ends[receiver], draws.length())
                leaves.append(sketch.child(ends[receiver], draws.length()))
        return sketch.finish(leaves + [sketch.child(end, draws.length()) for end in ends])


def _spine(sketch: Sketch, draws: Draws, branches: int) -> list[int]:
    """A path from the root, as the node that each branch leaves from; the last has two."""
    path = [0]
    for _ in range(branches - 2):
        path.append(sketch.child(path[-1], draws.length()))
    return [*path, path[-1]]
