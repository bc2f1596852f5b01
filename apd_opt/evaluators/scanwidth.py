"""The paper's dynamic program over a tree extension of width w, in O(2^w) a node.

For a node v and a set Y of the edges in its bag GW(v), p[v, Y] is the probability that exactly the
edges Y lead to a chosen taxon, and d[v, Y] is the part of the expected length below the bag that
comes from those switchings. Write T for the pair (p, d), and multiply independent parts by

    (p, d) x (p', d') = (p p', p d' + d p'),

which needs no division. For each child c of v in the extension, sum T[c] over v's own out-edges
into N (none of them leads to a taxon) and S (some do). From Q = (1, 0) and C = (0, 0),

    C <- C x (N + S) + Q x S,      Q <- Q x N.

Then T[v, Y] is Q[Y] if Y holds no edge into v, C[Y - e] x (p(e), p(e) length(e)) if it holds just
e, and 0 otherwise. At the root, APD is the d of Q + C. The program runs on one blob at a time; a
marked node always leads to a taxon, so it starts from Q = (0, 0) and C = (1, 0).
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from apd_opt._clock import Clock
from apd_opt.evaluators.plan import Plan
from apd_opt.evaluators.tables import Table, count_entries, spread
from apd_opt.network.induced import Induced, Piece
from apd_opt.network.numbers import Arithmetic, Number
from apd_opt.network.scan import Scan

# An edge in a bag: when its tail is scanned, and its number. Tables here stack p on d.
_Bag = list[tuple[int, int]]


def plan(induced: Induced, scans: Sequence[Scan]) -> Plan:
    sizes = [size for scan in scans for size in scan.edge_bag_sizes]
    entries = count_entries(sizes)
    seconds = 22e-6 * len(sizes) + 7e-9 * entries + 1e-6 * len(induced.nodes)
    operations = 6 * entries + len(induced.nodes)
    size = f"a tree extension of width {max(sizes, default=1)}"
    return Plan(seconds, operations, size, partial(_terms, induced, scans))


def _terms(
    induced: Induced, scans: Sequence[Scan], number: Arithmetic, clock: Clock
) -> Iterator[Number]:
    yield from induced.bridge_lengths(number)
    for piece, scan in zip(induced.pieces, scans, strict=True):
        yield _blob_apd(induced, piece, scan, number, clock)


def _blob_apd(
    induced: Induced, piece: Piece, scan: Scan, number: Arithmetic, clock: Clock
) -> Number:
    import numpy as np

    network = induced.network
    unit = np.array([[number(Fraction(1))], [number(Fraction(0))]])
    children: dict[int, list[tuple[_Bag, Table]]] = {}
    for time, node in enumerate(scan.order[:-1]):
        clock.check()
        bag, quiet, reaching = _join(children.pop(node, []), time, unit)
        if piece.marked[node]:
            quiet, reaching = None, quiet + reaching
        edges = network.in_edges[piece.nodes[node]]
        keys = [(scan.time[u], edge) for u, edge in zip(piece.parents[node], edges, strict=True)]
        whole = sorted(bag + keys)
        table = np.zeros([2] * (1 + len(whole)), unit.dtype)
        if quiet is not None:
            _face(table, whole, keys, None)[...] = spread(quiet, bag, bag)
        for key, edge in zip(keys, edges, strict=True):
            kept = reaching * number(network.probabilities[edge])
            kept[1] += kept[0] * number(network.lengths[edge])
            _face(table, whole, keys, key)[...] = spread(kept, bag, bag)
        children.setdefault(scan.tree[node], []).append((whole, table))
    [(_, table)] = children[0]
    return table[1].sum()


def _join(children: list[tuple[_Bag, Table]], time: int, unit: Table) -> tuple[_Bag, Table, Table]:
    """The tables Q and C of the node scanned at `time`, and the edges that pass it by."""
    if not children:
        return [], unit, unit * 0
    (bag, quiet, reaching), *others = [_sum_out(*child, time) for child in children]
    for own, none, some in others:
        times = partial(_times, bag=bag, other_bag=own)
        quiet, reaching = times(quiet, none), times(reaching, none + some) + times(quiet, some)
        bag = sorted(bag + own)
    return bag, quiet, reaching


def _sum_out(bag: _Bag, table: Table, time: int) -> tuple[_Bag, Table, Table]:
    """The tables N and S of one child, and the edges that remain in its bag."""
    rest = [key for key in bag if key[0] != time]
    by_out_edges = table.reshape(2, -1, 1 << len(rest))
    return rest, by_out_edges[:, 0], by_out_edges[:, 1:].sum(axis=1)


def _times(table: Table, other: Table, bag: _Bag, other_bag: _Bag) -> Table:
    both = sorted(bag + other_bag)
    first, second = spread(table, bag, both), spread(other, other_bag, both)
    product = first * second[:1]
    product[1:] += first[:1] * second[1:]
    return product.reshape(2, -1)


def _face(table: Table, bag: _Bag, entering: _Bag, kept: tuple[int, int] | None) -> Table:
    """The entries in which `kept` alone, of the edges into a node, leads to a taxon."""
    return table[:, *(int(key == kept) if key in entering else slice(None) for key in bag)]
