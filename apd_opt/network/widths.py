"""Narrow tree extensions, found blob by blob.

The scanwidth of a network is the largest of its blobs', or 1 for a tree. Each blob starts from a
greedy scan. The widest blob is then narrowed by exhaustive search, again and again, until it is
proved as narrow as it can be or a fixed amount of work is spent.
"""

from collections.abc import Sequence
from contextlib import suppress
from heapq import heapify, heapreplace

from apd_opt._clock import Clock
from apd_opt._memory import bulk_allocation
from apd_opt.errors import InputError
from apd_opt.network.extension import TreeExtension
from apd_opt.network.induced import Induced, Piece
from apd_opt.network.network import Network
from apd_opt.network.scan import Graph, Scan, children_of
from apd_opt.network.scan_greedy import greedy_order
from apd_opt.network.scan_search import OutOfWork, Search

# The steps of search at effort 1: about a second, and a little more for every node.
WORK = 5_000_000
_WORK_PER_NODE = 100
# The search keeps a bit mask of descendants for each node, and gains little on wide blobs.
_SEARCHED_NODES = 20_000
_SEARCHED_WIDTH = 256


def tree_extension(network: Network, *, effort: float = 1.0) -> TreeExtension:
    """A tree extension of least width where the width is small, and a narrow one otherwise.

    Its `is_exact` tells which.

    Parameters
    ----------
    effort
        Scales the limit on the search, which is counted in steps and not timed.
    """
    if not (isinstance(effort, int | float) and effort >= 0):
        raise InputError(f"effort must be a number that is 0 or more, not {effort!r}")
    with bulk_allocation():
        pieces = Induced(network, range(len(network.taxa))).pieces
        finder = ScanFinder(pieces)
        finder.narrow(effort * WORK)
        tree = dict(zip(network.heads, network.tails, strict=True))
        for piece, scan in zip(pieces, finder.scans(), strict=True):
            for node, parent in zip(piece.nodes[1:], scan.tree[1:], strict=True):
                tree[node] = piece.nodes[parent]
        kind = _NarrowestExtension if finder.is_exact else TreeExtension
        return kind(network, [(parent, node) for node, parent in tree.items()])


class _NarrowestExtension(TreeExtension):
    is_exact = True


class ScanFinder:
    """The narrowest scans found so far for some blobs."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._blobs = [_Skeleton(piece.parents) for piece in pieces]
        self._lower_bound = max((blob.lower_bound for blob in self._blobs), default=1)

    @property
    def width(self) -> int:
        return max((blob.width for blob in self._blobs), default=1)

    @property
    def is_exact(self) -> bool:
        """Whether `width` is proved to be the scanwidth."""
        return self.width == self._lower_bound

    def scans(self) -> list[Scan]:
        return [blob.scan() for blob in self._blobs]

    def narrow(self, work: float, clock: Clock | None = None) -> None:
        """Spend about `work` steps on making the widest blob narrower."""
        if work:
            work += _WORK_PER_NODE * sum(len(blob.parents) for blob in self._blobs)
        widest = [(-blob.width, index) for index, blob in enumerate(self._blobs)]
        heapify(widest)
        searches: dict[int, Search] = {}
        with suppress(OutOfWork):
            while widest and -widest[0][0] > self._lower_bound:
                if clock:
                    clock.check()
                index = widest[0][1]
                blob = self._blobs[index]
                if len(blob.parents) > _SEARCHED_NODES or blob.width > _SEARCHED_WIDTH:
                    return
                search = searches[index] = searches.get(index) or Search(blob.parents)
                if order := search.order(blob.width - 1, work):
                    blob.adopt(order)
                    heapreplace(widest, (-blob.width, index))
                else:
                    self._lower_bound = blob.width
                work = search.work


class _Skeleton:
    """A blob without its nodes of one parent and one child, which never change the width."""

    def __init__(self, parents: Graph) -> None:
        self._whole = parents
        self.parents: list[list[int]] = []
        # Each node that is kept, and then the paths that were contracted into its edges.
        self._members: list[list[int]] = []
        children = children_of(parents)
        kept: dict[int, int] = {}
        for node, above in enumerate(parents):
            if len(above) == 1 == len(children[node]):
                continue
            members, tails = [node], []
            for parent in above:
                while parent not in kept:
                    members.append(parent)
                    [parent] = parents[parent]
                tails.append(kept[parent])
            kept[node] = len(kept)
            self.parents.append(tails)
            self._members.append(members)
        degrees = [len(above) for above in parents if len(above) > 1]
        # A reticulation's bag holds its own edges, and only blobs of level 1 have width 2.
        self.lower_bound = max(*degrees, 3 if len(degrees) > 1 else 2)
        self.adopt(greedy_order(self.parents))

    def adopt(self, order: list[int]) -> None:
        self._order = order
        self.width = Scan(self.parents, order).width

    def scan(self) -> Scan:
        """The scan of the whole blob, with each path just after the node that it ends in."""
        return Scan(self._whole, [node for kept in self._order for node in self._members[kept]])
