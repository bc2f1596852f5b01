"""The probability that a sure reticulation descends from a node, within one blob.

A *frontier* F is a set of reticulation edges, and H(F) the probability that a switching leads from
one of them to a sure hit. A node's own frontier F(v) holds the reticulation edges that leave its
tree part. Let r be the topologically first head in F, q the total probability of its edges in F,
and F' the other edges. Nothing in F' leads to r, so

    H(F) = q [1 if r is sure, else H(F' + F(r))] + (1 - q) H(F'),      H({}) = 0,

and parts of F with no reticulation in common below them are independent. Memoised on F, this is an
arithmetic circuit. Its size is exponential in the worst case, and small on most networks.

Only the part of the circuit that one set of sure hits needs is ever built: edges that lead to no
sure hit are left out, and a branch ends at the first one. Each gate is stored under its frontier
and the sure hits that it reaches, so it serves every later set that agrees there.
"""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager

from apd_opt._clock import Clock
from apd_opt.errors import LimitError
from apd_opt.network.nodeform import BlobForm
from apd_opt.network.numbers import Number

# Frontiers are bit masks, two to a node, and each may be as long as the blob has such edges.
MAX_MASK_BITS = 4 * 10**9


class TooDear(Exception):
    """Optional work has used up its gates. Never reaches users."""


class Allowance:
    """The gates that one evaluation may still build, and the clock that it runs against."""

    def __init__(self, limit: int, clock: Clock | None) -> None:
        self.limit = limit
        self.spent = 0
        self.clock = clock or Clock()
        self._left = math.inf

    def renew(self) -> None:
        self.spent = 0

    @contextmanager
    def within(self, gates: float) -> Iterator[None]:
        """Raise `TooDear` if the enclosed work builds more than so many gates in all."""
        self._left = gates
        try:
            yield
        finally:
            self._left = math.inf

    def spend(self) -> None:
        self.spent += 1
        self._left -= 1
        if self._left < 0:
            raise TooDear
        if self.spent > self.limit:
            raise LimitError(
                f"the circuit needs more than {self.limit:,} gates on this network; use method "
                "'auto', which turns to 'lineages' or 'sampling'"
            )
        if not self.spent % 256:
            self.clock.check()


class ReticulationEdges:
    """A blob's reticulation edges as bits, numbered in a topological order of their heads.

    Heads with more paths below them come first. Deciding those splits a frontier into independent
    parts soonest, and on dense blobs gives a tenth of the gates that depth-first order does.
    """

    def __init__(self, blob: BlobForm) -> None:
        if 2 * len(blob.reticulations) * len(blob.below) > MAX_MASK_BITS:
            raise LimitError(
                f"a blob of {len(blob.reticulations):,} reticulations is too large for the "
                "circuit; use method 'auto'"
            )
        paths = dict.fromkeys(blob.nodes, 1)
        for parent, edges in reversed(blob.below.items()):
            paths[parent] += sum(paths[child] for child, _ in edges)
        entering = [
            (child, parent, position)
            for parent, edges in blob.below.items()
            for position, (child, _) in enumerate(edges)
            if child in blob.index
        ]
        entering.sort(key=lambda edge: (-paths[edge[0]], edge))
        self.head = [child for child, _, _ in entering]
        self.probability = [blob.below[parent][position][1] for _, parent, position in entering]
        self.into = dict.fromkeys(blob.reticulations, 0)
        self.out_of = dict.fromkeys(blob.below, 0)
        for edge, (child, parent, _) in enumerate(entering):
            self.into[child] |= 1 << edge
            self.out_of[parent] |= 1 << edge
        self._shares: dict[int, Number] = {}

    def first(self, frontier: int) -> tuple[int, int]:
        """The topologically first head in a frontier, and its edges there."""
        head = self.head[(frontier & -frontier).bit_length() - 1]
        return head, frontier & self.into[head]

    def share(self, edges: int) -> Number:
        """The total probability of some edges into one reticulation."""
        if edges not in self._shares:
            low = (edges & -edges).bit_length() - 1
            bits = [edge for edge in range(low, edges.bit_length()) if edges >> edge & 1]
            self._shares[edges] = sum(self.probability[edge] for edge in bits)
        return self._shares[edges]

    def split(self, frontier: int, reach: dict[int, int]) -> Sequence[tuple[int, int]]:
        """The independent parts of a frontier, each with all the edges that it reaches."""
        parts: list[tuple[int, int]] = []
        seen = 0
        heads, into = self.head, self.into
        while frontier:
            head = heads[(frontier & -frontier).bit_length() - 1]
            part, below = frontier & into[head], reach[head]
            frontier ^= part
            if below & seen:
                apart = []
                for other in parts:
                    if other[1] & below:
                        part |= other[0]
                        below |= other[1]
                    else:
                        apart.append(other)
                parts = apart
            # Whatever else lies below this part belongs to it, and needs no look of its own.
            inside = frontier & below
            frontier ^= inside
            seen |= below
            parts.append((part | inside, below))
        return parts


class BlobCircuit:
    """H(F(v)) for the nodes of one blob, kept up to date as its sure hits change."""

    def __init__(self, blob: BlobForm, zero: Number, allowance: Allowance) -> None:
        self._below = blob.below
        self._edges = ReticulationEdges(blob)
        self._zero = zero
        self._allowance = allowance
        self._above: dict[int, list[int]] = {node: [] for node in blob.nodes}
        for parent, edges in blob.below.items():
            for child, _ in edges:
                self._above[child].append(parent)

        self.sure: set[int] = set()
        self._sure_edges = 0
        self._gates: dict[tuple[int, int], Number] = {}
        self._current: dict[int, Number] = {}
        # A node is in `_hit` while its three entries are current. `_reach` holds the edges
        # between a node and the sure hits below it, and the node's own if it is a reticulation.
        self._hit = dict.fromkeys(blob.nodes, zero)
        self._frontier = dict.fromkeys(blob.nodes, 0)
        self._reach = dict.fromkeys(blob.nodes, 0)

    def flip(self, reticulation: int) -> dict[int, Number]:
        """Make a reticulation sure, or no longer so. Returns the entries that this outdates."""
        self.sure ^= {reticulation}
        own = self._edges.into[reticulation]
        self._sure_edges ^= own
        self._current = {}
        self._reach[reticulation] = own if reticulation in self.sure else 0
        if reticulation in self._below:
            self._hit.pop(reticulation, None)
        outdated, stack = {}, [reticulation]
        while stack:
            for parent in self._above[stack.pop()]:
                if parent in self._hit:
                    outdated[parent] = self._hit.pop(parent)
                    if parent not in self.sure:
                        stack.append(parent)
        return outdated

    @contextmanager
    def supposing(self, reticulation: int) -> Iterator[Iterable[int]]:
        """Flip a reticulation for a moment; yields the nodes that this outdates."""
        own = self.hit(reticulation)
        reach = self._reach[reticulation]
        hits = self.flip(reticulation)
        masks = [(node, self._frontier[node], self._reach[node]) for node in hits]
        yield hits
        self.flip(reticulation)
        self._hit |= hits
        self._hit[reticulation], self._reach[reticulation] = own, reach
        for node, frontier, below in masks:
            self._frontier[node], self._reach[node] = frontier, below

    def hit(self, node: int) -> Number:
        """The probability that a sure reticulation strictly below `node` descends from it."""
        known = self._hit
        stack = [node]
        while stack:
            top = stack[-1]
            if top not in known:
                waiting = [c for c, _ in self._below[top] if c not in known and c not in self.sure]
                if waiting:
                    stack += waiting
                    continue
                self._update(top)
            stack.pop()
        return known[node]

    def _update(self, node: int) -> None:
        into = self._edges.into
        frontier = reach = 0
        hit, independent = self._zero, True
        for child, probability in self._below[node]:
            if below := self._reach[child]:
                independent = independent and not below & reach
                reach |= below
                if child not in into:
                    frontier |= self._frontier[child]
                part = probability if child in self.sure else probability * self._hit[child]
                hit += (1 - hit) * part
        frontier |= self._edges.out_of[node] & reach
        self._hit[node] = hit if independent else self._evaluate(frontier)
        self._frontier[node] = frontier
        if node not in self.sure:
            self._reach[node] = reach and reach | into.get(node, 0)

    def _evaluate(self, frontier: int) -> Number:
        """Run `_expand` on an explicit stack: frontiers nest as deep as the network."""
        if len(self._gates) > self._allowance.limit:
            self._gates.clear()
        stack = [self._expand(frontier)]
        value = None
        while stack:
            try:
                request = stack[-1].send(value)
            except StopIteration as done:
                stack.pop()
                value = done.value
            else:
                value = self._current.get(request)
                if value is None:
                    stack.append(self._expand(request))
        return value

    def _expand(self, frontier: int) -> Generator[int, Number, Number]:
        """The recurrence, which yields each frontier whose value it needs."""
        edges = self._edges
        total = self._zero
        for part, reach in edges.split(frontier, self._reach):
            key = part, reach & self._sure_edges
            hit = self._gates.get(key)
            if hit is None:
                self._allowance.spend()
                head, own = edges.first(part)
                rest, share = part ^ own, edges.share(own)
                if head in self.sure:
                    hit = share
                elif rest:
                    hit = share * (yield rest | self._frontier[head])
                else:
                    hit = share * self._hit[head]
                if rest and share != 1:
                    hit += (1 - share) * (yield rest)
                self._gates[key] = hit
            total += (1 - total) * hit
        self._current[frontier] = total
        return total
