"""`blob-dp`: Max-APD by dynamic programming, in floats or rationals, with no solver.

Each node gets a table: for every cost, the most that a non-empty set of taxa below it can collect
there. Siblings combine by max-plus convolution. In a blob, fix which reticulations are sure hits,
in one of 2^level ways. That fixes every H_v, and leaves a forest in which a node yields
w(v) (1 - H_v) on top of the constant w(v) H_v.

With n nodes this takes O(2^level n k) under a limit k, and O(2^level n B^2) at worst under a
budget of B units. A network of scanwidth at most 2 has level 1, so there it is polynomial.
"""

import math
from collections.abc import Iterator
from functools import partial

from apd_opt.errors import InputError, LimitError
from apd_opt.evaluators.circuit import MAX_GATES
from apd_opt.evaluators.frontiers import Allowance, BlobCircuit
from apd_opt.models.problem import Problem
from apd_opt.network.nodeform import BlobForm
from apd_opt.solvers.search import Search
from apd_opt.solvers.tables import Table, Tables

MAX_SECONDS = 120
MAX_CELLS = 10**8


def run(search: Search) -> None:
    problem, form = search.problem, search.form
    if reason := unsupported(problem):
        raise InputError(f"method 'blob-dp' cannot honour {reason}; use method 'cuts'")
    seconds, cells = effort(search)
    if seconds > MAX_SECONDS or cells > MAX_CELLS:
        raise LimitError(
            f"method 'blob-dp' would take too long at level {problem.networks[0].level} with "
            f"tables of {_knapsack(problem)[1] + 1:,} entries; use method 'cuts'"
        )
    prices, capacity = _knapsack(problem)
    tables = Tables(capacity, form.zero)

    # What hangs from each node by bridges, or in blobs that it tops.
    hanging = [tables.nothing] * (len(form.anchor) + 1)
    required, excluded = set(problem.required), set(problem.excluded)
    for taxon, leaf in enumerate(form.leaves[0]):
        hanging[leaf] = tables.leaf(taxon, prices[taxon], taxon in required, taxon in excluded)
    first_of = {blob.nodes[0]: blob for blob in form.blobs}
    in_blob = {node for blob in form.blobs for node in blob.nodes}
    for node in reversed(range(len(form.anchor))):
        search.clock.check()
        if blob := first_of.get(node):
            solved = _BlobTables(search, tables, blob, hanging).solve()
            hanging[blob.top] = tables.merge(hanging[blob.top], solved)
        elif node not in in_blob:
            above = form.anchor[node]
            hanging[above] = tables.merge(hanging[above], hanging[node].plus(form.weight[node]))

    value, taxa = hanging[-1].best()
    if value > -math.inf:
        search.offer(taxa)
    search.tighten(value)


def unsupported(problem: Problem) -> str | None:
    """The part of a problem that one knapsack cannot express, if any."""
    parts = {
        "sites": problem.sites is not None,
        "groups or alternatives": problem.extra,
        "an average over networks": len(problem.networks) > 1,
        "both k and a budget": problem.k is not None and problem.budget is not None,
    }
    return next((part for part, present in parts.items() if present), None)


def effort(search: Search) -> tuple[float, float]:
    """Roughly the seconds that the program takes, and the table entries that it keeps."""
    form, (prices, capacity) = search.form, _knapsack(search.problem)
    repeats = [1.0] * len(form.anchor)
    for blob in form.blobs:
        for node in blob.nodes:
            repeats[node] = 2.0 ** min(len(blob.reticulations), 100)
    size = [0] * (len(form.anchor) + 1)
    for leaf, price in zip(form.leaves[0], prices, strict=True):
        size[leaf] = min(price, capacity)
    per_entry = 1e-6 if search.rational else 1e-9
    seconds = cells = 0.0
    for node in reversed(range(len(form.anchor))):
        short, long = sorted((size[node], size[form.anchor[node]]))
        seconds += repeats[node] * (5e-6 + short * (1e-6 + long * per_entry))
        size[form.anchor[node]] = min(short + long, capacity)
        cells += size[form.anchor[node]]
    return seconds, cells


def _knapsack(problem: Problem) -> tuple[list[int], int]:
    if problem.capacity is not None:
        return problem.prices, problem.capacity
    count = len(problem.taxa)
    return [1] * count, count if problem.k is None else min(problem.k, count)


class _BlobTables:
    """The table of one blob, as the best over all its sets of sure reticulations."""

    def __init__(
        self, search: Search, tables: Tables, blob: BlobForm, hanging: list[Table]
    ) -> None:
        self._search, self._tables, self._blob = search, tables, blob
        self._hanging = {node: hanging[node] for node in blob.nodes}

    def solve(self) -> Table:
        reticulations = self._blob.reticulations
        cases = (partial(self._case, sure) for sure in _subsets(reticulations))
        return self._tables.envelope(cases)

    def _case(self, sure: frozenset[int]) -> Table:
        self._search.clock.check()
        form, blob, tables = self._search.form, self._blob, self._tables
        circuit = BlobCircuit(blob, form.zero, Allowance(MAX_GATES, None))
        for reticulation in sure:
            circuit.flip(reticulation)
        below = {blob.top: tables.nothing, **self._hanging}
        constant = form.zero
        for node in reversed(blob.nodes):
            hit = circuit.hit(node)
            constant += form.weight[node] * hit
            table = below[node].plus(form.weight[node] * (1 - hit))
            if node in blob.index:
                table = table.nonempty() if node in sure else table.empty()
            below[form.anchor[node]] = tables.merge(below[form.anchor[node]], table)
        return below[blob.top].plus(constant)


def _subsets(items: tuple[int, ...]) -> Iterator[frozenset[int]]:
    for mask in range(1 << len(items)):
        yield frozenset(item for bit, item in enumerate(items) if mask >> bit & 1)
