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
from apd_opt.evaluators.tables import Table, count_entries, spread
from apd_opt.network.induced import Induced
from apd_opt.network.numbers import Arithmetic, Number
from apd_opt.network.scan import Scan

# A node in a bag goes by the time at which it is scanned.
_Bag = list[int]


def plan(induced: Induced, scans: Sequence[Scan]) -> Plan:
    sizes = [size for scan in scans for size in scan.node_bag_sizes]
    entries = count_entries(sizes)
    seconds = 20e-6 * len(sizes) + 5e-9 * entries + 1e-6 * len(induced.nodes)
    operations = 4 * entries + len(induced.nodes)
    size = f"a tree extension of node width {max(sizes, default=1)}"
    return Plan(seconds, operations, size, partial(_terms, induced, scans))


def _terms(
    induced: Induced, scans: Sequence[Scan], number: Arithmetic, clock: Clock
) -> Iterator[Number]:
    import numpy as np

    zero, one = np.array([number(Fraction(0))]), np.array([number(Fraction(1))])
    yield from induced.bridge_lengths(number)
    for piece, scan in zip(induced.pieces, scans, strict=True):
        joined: dict[int, tuple[_Bag, Table]] = {}
        for time, node in enumerate(scan.order[:-1]):
            clock.check()
            bag, table = joined.pop(node, ([time], zero.repeat(2)))
            without, including = table.reshape(2, -1)
            if piece.marked[node]:
                including = one.repeat(len(including))
            yield induced.weight(piece.nodes[node], number) * including[0]

            parents = [scan.time[parent] for parent in piece.parents[node]]
            shares = _share_table(parents, induced.shares(piece.nodes[node], number), zero)
            own = _step(bag[1:], without, including, set(parents), shares)
            above = scan.tree[node]
            joined[above] = _join(*joined[above], *own) if above in joined else own


def _share_table(parents: list[int], shares: list[Number], zero: Table) -> Table:
    """q(T) for every set T of a node's parents. Read backwards, it is 1 - q(T)."""
    import numpy as np

    by_parent: dict[int, Number] = {}
    for parent, share in zip(parents, shares, strict=True):
        by_parent[parent] = by_parent.get(parent, 0) + share
    table = zero
    for parent in sorted(by_parent, reverse=True):
        table = np.concatenate([table, table + by_parent[parent]])
    return table


def _step(
    rest: _Bag, without: Table, including: Table, parents: set[int], shares: Table
) -> tuple[_Bag, Table]:
    """The table c of a node v, from j[T] and j[T + v] over the `rest` of the bag."""
    bag = sorted({*rest, *parents})
    table = spread(shares, parents, bag) * spread(including, rest, bag)
    table += spread(shares[::-1], parents, bag) * spread(without, rest, bag)
    return bag, table.ravel()


def _join(bag: _Bag, table: Table, other_bag: _Bag, other: Table) -> tuple[_Bag, Table]:
    both = sorted({*bag, *other_bag})
    first = spread(table, bag, both)
    either = (1 - first) * spread(other, other_bag, both)
    either += first
    return both, either.ravel()
