"""The definition: APD(Z) is the sum over all switchings s of P(s) PD_s(Z).

Each switching of the network induced by Z costs O(n), and there are as many as the product of the
reticulations' in-degrees. Nothing is shared between blobs or switchings, which makes this the
oracle for the other methods.
"""

import itertools
import math
from collections.abc import Iterator
from functools import partial

from apd_opt._clock import Clock
from apd_opt.evaluators.plan import Plan, capped_product, magnitude, total
from apd_opt.network.induced import Induced
from apd_opt.network.numbers import Arithmetic, Number


def plan(induced: Induced) -> Plan:
    count = capped_product(len(induced.parents(node)) for node in induced.reticulations)
    steps = count * (len(induced.nodes) + 10)
    seconds = 0.15e-6 * steps + 0.8e-6 * len(induced.nodes)
    return Plan(seconds, steps, f"{magnitude(count)} switchings", partial(_terms, induced))


def _terms(induced: Induced, number: Arithmetic, clock: Clock) -> Iterator[Number]:
    network = induced.network
    parent: dict[int, int] = {}
    length: dict[int, Number] = {}
    for node in induced.nodes[1:]:
        edge = network.in_edges[node][0]
        parent[node], length[node] = network.tails[edge], number(network.lengths[edge])
    choices = [
        [
            (node, network.tails[edge], number(network.lengths[edge]), share)
            for edge, share in zip(
                network.in_edges[node], induced.shares(node, number), strict=True
            )
        ]
        for node in induced.reticulations
    ]
    for switching in itertools.product(*choices):
        clock.check()
        for node, tail, kept, _ in switching:
            parent[node], length[node] = tail, kept
        spanned, lengths = {0}, []
        for node in induced.leaves:
            while node not in spanned:
                spanned.add(node)
                lengths.append(length[node])
                node = parent[node]
        yield math.prod([share for *_, share in switching]) * total(lengths)
