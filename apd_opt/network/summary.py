"""The measures of a network that decide which methods are fast on it."""

from dataclasses import dataclass

from apd_opt._memory import bulk_allocation
from apd_opt.network.induced import Induced
from apd_opt.network.network import Network
from apd_opt.network.widths import WORK, ScanFinder


@dataclass(frozen=True)
class Summary:
    """What `info` reports.

    Attributes
    ----------
    taxa, nodes, edges, reticulations, blobs
        Counts. A blob is a biconnected component that holds a reticulation.
    level
        The most reticulations in one blob.
    invisible_reticulations
        Those that every taxon can be reached from the root without.
    invisibility_level
        The most invisible reticulations in one blob.
    scanwidth
        The width of the narrowest tree extension found.
    scanwidth_is_exact
        Whether none is narrower. Otherwise `scanwidth` is an upper bound.
    is_tree_child
        Whether every inner node has a child with one parent.
    is_reticulation_visible
        Whether no reticulation is invisible.
    """

    taxa: int
    nodes: int
    edges: int
    reticulations: int
    blobs: int
    level: int
    invisible_reticulations: int
    invisibility_level: int
    scanwidth: int
    scanwidth_is_exact: bool
    is_tree_child: bool
    is_reticulation_visible: bool


def info(network: Network) -> Summary:
    """The size, level, visibility and scanwidth of a network."""
    with bulk_allocation():
        whole = Induced(network, range(len(network.taxa)))
        invisible = [sum(not whole.visible[r] for r in b.reticulations) for b in network.blobs]
        finder = ScanFinder(whole.pieces)
        finder.narrow(WORK)
    with_tree_child = {network.tails[edges[0]] for edges in network.in_edges if len(edges) == 1}
    return Summary(
        taxa=len(network.taxa),
        nodes=len(network.names),
        edges=len(network.tails),
        reticulations=len(network.reticulations),
        blobs=len(network.blobs),
        level=network.level,
        invisible_reticulations=sum(invisible),
        invisibility_level=max(invisible, default=0),
        scanwidth=finder.width,
        scanwidth_is_exact=finder.is_exact,
        is_tree_child=len(with_tree_child) + len(network.taxa) == len(network.names),
        is_reticulation_visible=not any(invisible),
    )
