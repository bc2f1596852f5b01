"""APD over a tree extension of node width w, in O(2^w) a node and edge.

The node bag of v holds the nodes outside v's subtree with an edge into it. For a subset T of the
bag, let c[v, T] be the probability that some node of T leads to a chosen taxon through such an
edge. Subtrees switch independently, so the children's tables join entry by entry,

    j[T] = a[T] + (1 - a[T]) b[T],

and v lies above a chosen taxon with probability h(v) = j[{v}]. With q(T) the total probability of
the edges from T into v,

    c[v, T] = q(T) j[T + v] + (1 - q(T)) j[T],

and APD is the sum of w(v) h(v). The table 1 - c is the zeta transform of the distribution of the
set of bag nodes that hold a lineage. No step needs the distribution itself, so nothing is ever
transformed, and no small probability arises as the difference of large ones. The program runs on
one blob at a time; at a marked node, j[T + v] = 1.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from apd_opt._clock import Clock
from apd_opt.evaluators.plan import Plan
from apd_opt.evaluators.tables import MAX_WIDTH, Table, spread
from apd_opt.network.induced import Induced, Piece
from apd_opt.network.numbers import Arithmetic, Number
from apd_opt.network.scan import Scan

# A node in a bag goes by the time at which it is scanned.
_Bag = list[int]


def plan(induced: Induced, scans: Sequence[Scan]) -> Plan:
    sizes = [size for scan in scans for size in scan.node_bag_sizes]
    width = max(sizes, default=1)
    entries = sum(2.0**size for size in sizes) if width <= MAX_WIDTH else float("inf")
    seconds = 20e-6 * len(sizes) + 4e-9 * entries + 1e-6 * len(induced.nodes)
    operations = 4 * entries + len(induced.nodes)
    size = f"a tree extension of node width {width}"
    return Plan(seconds, operations, size, partial(_terms, induced, scans))


def _terms(
    induced: Induced, scans: Sequence[Scan], number: Arithmetic, clock: Clock
) -> Iterator[Number]:
    yield from induced.bridge_lengths(number)
    for piece, scan in zip(induced.pieces, scans, strict=True):
        yield from _blob_terms(induced, piece, scan, number, clock)


def _blob_terms(
    induced: Induced, piece: Piece, scan: Scan, number: Arithmetic, clock: Clock
) -> Iterator[Number]:
    import numpy as np

    nothing = np.array([number(Fraction(0))])
    joined: dict[int, tuple[_Bag, Table]] = {}
    for time, node in enumerate(scan.order[:-1]):
        clock.check()
        bag, table = joined.pop(node, ([time], nothing.repeat(2)))
        rest = bag[1:]
        without, including = table.reshape(2, -1)
        if piece.marked[node]:
            including = np.full_like(including, number(Fraction(1)))
        yield induced.weight(piece.nodes[node], number) * including[0]

        shares: dict[int, Number] = {}
        for parent, p in zip(
            piece.parents[node], induced.shares(piece.nodes[node], number), strict=True
        ):
            shares[scan.time[parent]] = shares.get(scan.time[parent], 0) + p
        share = nothing
        for parent in sorted(shares, reverse=True):
            share = np.concatenate([share, share + shares[parent]])
        bag = sorted({*rest, *shares})
        inside, outside = spread(share, shares, bag), spread(share[::-1], shares, bag)
        table = inside * spread(including, rest, bag)
        table += outside * spread(without, rest, bag)

        above = scan.tree[node]
        own = bag, table.ravel()
        joined[above] = _join(*joined[above], *own) if above in joined else own


def _join(bag: _Bag, table: Table, other_bag: _Bag, other: Table) -> tuple[_Bag, Table]:
    both = sorted({*bag, *other_bag})
    first = spread(table, bag, both)
    either = (1 - first) * spread(other, other_bag, both)
    either += first
    return both, either.ravel()
