"""The `circuit` evaluator: APD and marginal gains from the node form, blob by blob.

The recurrence is in `frontiers`. A taxon changes t only along its chain of anchors, which meets at
most one reticulation r in each blob. So its gain is the sum along that chain of w(v) (1 - h(v)),
plus for each such r its *lift*: what the nodes above r gain when r becomes sure.
"""

from collections.abc import Iterable, Sequence

from apd_opt._clock import Clock
from apd_opt._memory import bulk_allocation
from apd_opt.evaluators.frontiers import Allowance, BlobCircuit
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import Number

MAX_GATES = 1_000_000


class Circuit:
    """A set of taxa with h(v) for every node, updated at the cost of what each change touches.

    Taxa are given by position. One change may build up to `limit` gates; past that it raises
    `LimitError`. After any interruption the next call starts again from the empty set.
    """

    def __init__(self, form: NodeForm, clock: Clock | None = None, limit: int = MAX_GATES) -> None:
        self.form = form
        self.allowance = Allowance(limit, clock)
        self._reset()

    @bulk_allocation()
    def _reset(self) -> None:
        form = self.form
        self.taxa: set[int] = set()
        self.h = [form.zero] * len(form.anchor)
        # The sure hits anchored at each node; a chosen leaf counts itself.
        self.support = [0] * len(form.anchor)
        self._open: dict[int, BlobCircuit] = {}
        self._reticulations: dict[int, BlobCircuit] = {}
        for blob in form.blobs:
            circuit = BlobCircuit(blob, form.zero, self.allowance)
            self._open |= dict.fromkeys(blob.below, circuit)
            self._reticulations |= dict.fromkeys(blob.reticulations, circuit)
        self._lifts: dict[int, Number] = {}
        self._interrupted = False

    def value(self, taxa: Iterable[int]) -> Number:
        """The APD of `taxa`."""
        terms = (w * h for w, h in zip(self.form.weight, self.hits(taxa), strict=True) if h)
        return self.form.total(terms)

    def hits(self, taxa: Iterable[int]) -> list[Number]:
        """For each node, the probability that it lies above one of `taxa`."""
        self.select(taxa)
        return list(self.h)

    def gains(self, taxa: Iterable[int]) -> list[Number]:
        """What each taxon would add to `taxa`."""
        self.select(taxa)
        lifts = {r: self.lift(r) for r in self._reticulations if not self.support[r]}
        return self._chain_sums(lifts)

    def gain_bounds(self) -> list[Number]:
        """Upper bounds on all gains against the current set, in linear time; exact on trees."""
        return self._chain_sums(self.lift_bounds())

    def gain(self, taxa: Sequence[int]) -> Number:
        """What `taxa`, none of them in the current set, would add to it together."""
        if len(taxa) != 1:
            gain = self.change(add=taxa)
            self.change(remove=taxa)
            return gain
        form, gain = self.form, self.form.zero
        for leaves in form.leaves:
            node = leaves[taxa[0]]
            while node >= 0 and not self.support[node]:
                gain += form.weight[node] * (1 - self.h[node])
                if node in self._reticulations:
                    gain += self.lift(node)
                node = form.anchor[node]
        return gain

    def select(self, taxa: Iterable[int]) -> None:
        """Make `taxa` the current set."""
        if self._interrupted:
            self._reset()
        wanted = set(taxa)
        self.change(add=wanted - self.taxa, remove=self.taxa - wanted)

    def change(self, add: Iterable[int] = (), remove: Iterable[int] = ()) -> Number:
        """Add taxa that are not in the current set and remove some that are; APD's change."""
        self._interrupted = True
        self.allowance.renew()
        touched: list[int] = []
        for taxon in add:
            self.taxa.add(taxon)
            self._mark(taxon, 1, touched)
        for taxon in remove:
            self.taxa.remove(taxon)
            self._mark(taxon, -1, touched)

        form, difference = self.form, self.form.zero
        for node in touched:
            if self.support[node]:
                hit = form.one
            else:
                hit = self._open[node].hit(node) if node in self._open else form.zero
            difference += form.weight[node] * (hit - self.h[node])
            self.h[node] = hit
        self._interrupted = False
        return difference

    def _mark(self, taxon: int, step: int, touched: list[int]) -> None:
        """Walk up the anchors for as long as t changes, noting each node whose h may."""
        anchor, support = self.form.anchor, self.support
        for leaves in self.form.leaves:
            node = leaves[taxon]
            while node >= 0:
                support[node] += step
                if support[node] != (step > 0):
                    break
                touched.append(node)
                if node in self._reticulations:
                    touched += self._reticulations[node].flip(node)
                if node in self._reticulations or node in self._open:
                    self._lifts.clear()
                node = anchor[node]

    def lift(self, reticulation: int) -> Number:
        """What the nodes above a reticulation, short of its anchor, gain when it becomes sure."""
        if reticulation in self._lifts:
            return self._lifts[reticulation]
        self._interrupted = True
        self.allowance.renew()
        blob, weight = self._reticulations[reticulation], self.form.weight
        with blob.supposing(reticulation) as above:
            terms = [weight[v] * (blob.hit(v) - self.h[v]) for v in above if not self.support[v]]
        self._interrupted = False
        self._lifts[reticulation] = self.form.total(terms)
        return self._lifts[reticulation]

    def lift_bounds(self) -> dict[int, Number]:
        """Upper bounds on all lifts.

        A switching is a monotone threshold process. By Harris's inequality, v is then no likelier
        to miss the current set when r descends from it than otherwise.
        """
        weight = self.form.weight
        lifts: dict[int, Number] = {}
        for blob in self.form.blobs:
            above = dict.fromkeys(blob.nodes, self.form.zero)
            for node, edges in blob.below.items():
                if not self.support[node]:
                    unclaimed = above[node] + weight[node] * (1 - self.h[node])
                    for child, probability in edges:
                        above[child] += probability * unclaimed
            lifts |= {r: above[r] for r in blob.reticulations}
        return lifts

    def unclaimed(self, lifts: dict[int, Number]) -> list[Number]:
        """What each node yields on becoming a sure hit: the rest of its weight, and its lift."""
        values = [weight * (1 - hit) for weight, hit in zip(self.form.weight, self.h, strict=True)]
        for reticulation, lift in lifts.items():
            if not self.support[reticulation]:
                values[reticulation] += lift
        return values

    def _chain_sums(self, lifts: dict[int, Number]) -> list[Number]:
        # The extra entry is that of anchor -1.
        gain = [*self.unclaimed(lifts), self.form.zero]
        for node, anchor in enumerate(self.form.anchor):
            gain[node] += gain[anchor]
        per_network = ([gain[leaf] for leaf in leaves] for leaves in self.form.leaves)
        return list(map(sum, zip(*per_network, strict=True)))
