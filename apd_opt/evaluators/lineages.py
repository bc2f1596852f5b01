"""APD of a few taxa on any network, by following their lineages upwards.

A *state* is the set of nodes that hold a lineage; it starts as the marked nodes of a blob. The
sweep takes nodes from the bottom up. At v, each state S that holds v adds P(S) to h(v), and passes
P(S) p(uv) on to the state S - v + u for each edge uv. APD is the sum of w(v) h(v).

States wait under their lowest node, so each is handled once. With k lineages, and f nodes that
they can be on at a time, that is O(f^(k-1)) states a node, whatever the width of the network.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from apd_opt._clock import Clock
from apd_opt.evaluators.plan import ASTRONOMICAL, Plan, magnitude, total
from apd_opt.network.induced import Induced, Piece
from apd_opt.network.numbers import Arithmetic, Number

# The states that wait at one time are a small share of these, and stay near a gigabyte.
MAX_STATES = 10**8


def plan(induced: Induced) -> Plan:
    states = seconds = 0.0
    for piece in induced.pieces:
        count = _count_states(piece)
        states += count
        # A state is a bit mask as long as its blob.
        seconds += count * (0.25e-6 + 0.2e-9 * len(piece.nodes)) + 4e-6 * len(piece.nodes)
    seconds += 1e-6 * len(induced.nodes) if states <= MAX_STATES else math.inf
    size = f"a bound of {magnitude(states)} states"
    return Plan(seconds, 6 * states + len(induced.nodes), size, partial(_terms, induced))


def _count_states(piece: Piece) -> float:
    """An upper bound: beside the node in hand, the other lineages sit anywhere on the frontier."""
    frontier: set[int] = set()
    lineages = states = 0
    for node in reversed(range(1, len(piece.nodes))):
        frontier.discard(node)
        lineages += piece.marked[node]
        places = len(frontier)
        if lineages > places:
            states += 2**places
        else:
            states += sum(math.comb(places, others) for others in range(lineages))
        if states > ASTRONOMICAL:
            return ASTRONOMICAL
        frontier.update(u for u in piece.parents[node] if u and not piece.marked[u])
    return states


def _terms(induced: Induced, number: Arithmetic, clock: Clock) -> Iterator[Number]:
    yield from induced.bridge_lengths(number)
    for piece in induced.pieces:
        yield from _sweep(induced, piece, number, clock)


def _sweep(induced: Induced, piece: Piece, number: Arithmetic, clock: Clock) -> Iterator[Number]:
    # The top always holds a lineage, so that no state is ever empty.
    start = sum(1 << node for node, marked in enumerate(piece.marked) if marked) | 1
    waiting: list[dict[int, Number]] = [{} for _ in piece.nodes]
    waiting[-1][start] = number(Fraction(1))
    for node in reversed(range(1, len(piece.nodes))):
        states = waiting.pop()
        yield induced.weight(piece.nodes[node], number) * total(states.values())
        shares = induced.shares(piece.nodes[node], number)
        for parent, share in zip(piece.parents[node], shares, strict=True):
            clock.check()
            leave, arrive = 1 << node, 1 << parent
            for state, probability in states.items():
                moved = state ^ leave | arrive
                queue = waiting[moved.bit_length() - 1]
                queue[moved] = queue.get(moved, 0) + probability * share
