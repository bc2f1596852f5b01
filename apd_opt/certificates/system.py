"""The linear system behind every certificate, and the bound that multipliers prove on it.

Names and rows are those of format version 1, and must never change. They are built here rather than
taken from `models`, which is free to drop and merge columns. For any allowed set, the true values

    x<i>, s<j>   1 if taxon i is protected, or site j chosen
    t<v>         1 if v is a sure hit; a leaf's t is its taxon's x
    u<v>         h(v) - t(v), for the nodes that are not closed

lie in [0, 1], satisfy every row ``A z <= b``, and give ``c z`` = APD. So for multipliers y >= 0,

    APD <= y b + the largest value of (c - y A) z in the box.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from apd_opt.certificates.proof import Question, common_multiple
from apd_opt.models.rows import Row, collect
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import Number

Box = bytes
"""For each column: 0 or 1 if it is fixed, and otherwise `FREE`."""
FREE = 2


class Bound(NamedTuple):
    """What multipliers prove on a box. The reduced costs c - y A are `gains` over `scale`."""

    value: Fraction
    gains: list[int]
    scale: int

    def flipped(self, column: int) -> Fraction:
        """The bound if a free column takes the value that its reduced cost does not favour."""
        return self.value - Fraction(abs(self.gains[column]), self.scale)


class System:
    """Named columns and rows for a question; `labels` numbers the nodes of `form` in the names."""

    def __init__(self, question: Question, form: NodeForm, labels: Sequence[int]) -> None:
        self.names = _decision_names(question)
        self.objective: list[Number] = [0] * len(self.names)
        self.rows = demand_rows(question)

        self.t = {leaf: taxon for leaves in form.leaves for taxon, leaf in enumerate(leaves)}
        self.sources: dict[int, list[int]] = {}
        self._add_sure_hits(form, labels)
        # The columns so far are 0 or 1 for every set, so a proof may fix them and branch on them.
        self.whole = {name: column for column, name in enumerate(self.names)}
        self.u: dict[int, int] = {}
        self._add_flow(form, labels)
        self._objective = _integral(dict(enumerate(self.objective)), 0)
        self._integral: dict[str, _Integral] = {}

    def add_row(self, name: str, terms: Iterable[tuple[int, Number]], upper: Number = 0) -> None:
        self.rows[name] = Row((name, 0), collect(terms), upper)

    def add_cut(self, name: str, node: int, constant: Number, gains: Mapping[int, Number]) -> None:
        """Lift H <= c + sum of g(r) t(r) to u <= c (1 - t) + sum of g(r) t(r)."""
        terms = [(self.t[r], -gain) for r, gain in gains.items() if gain]
        self.add_row(name, [(self.u[node], 1), (self.t[node], constant), *terms], constant)

    def _add_column(self, name: str, objective: Number) -> int:
        self.names.append(name)
        self.objective.append(objective)
        return len(self.names) - 1

    def _add_sure_hits(self, form: NodeForm, labels: Sequence[int]) -> None:
        anchored: list[list[int]] = [[] for _ in form.anchor]
        for node in reversed(range(len(form.anchor))):
            if node not in self.t:
                self.t[node] = column = self._add_column(f"t{labels[node]}", 0)
                self.sources[column] = anchored[node]
                below = ((source, -1) for source in anchored[node])
                self.add_row(f"sure:{labels[node]}", [(column, 1), *below])
            self.objective[self.t[node]] += form.weight[node]
            if form.anchor[node] >= 0:
                anchored[form.anchor[node]].append(self.t[node])

    def _add_flow(self, form: NodeForm, labels: Sequence[int]) -> None:
        t, u = self.t, self.u
        for blob in form.blobs:
            for node, edges in reversed(blob.below.items()):
                u[node] = self._add_column(f"u{labels[node]}", form.weight[node])
                inflow = [(u[child], -p) for child, p in edges if child in blob.below]
                inflow += [(t[child], -p) for child, p in edges if child in blob.index]
                self.add_row(f"flow:{labels[node]}", [(u[node], 1), *inflow])
                self.add_row(f"once:{labels[node]}", [(t[node], 1), (u[node], 1)], 1)

    @property
    def root(self) -> Box:
        """The box that holds every set."""
        return bytes([FREE]) * len(self.names)

    def narrowed(self, box: Box, values: Mapping[int, int]) -> Box:
        """Fix some columns. Where t(v) = 0, no node anchored at v is a sure hit either."""
        narrow = bytearray(box)
        for column, value in values.items():
            narrow[column] = value
        zeros = [column for column, value in values.items() if not value]
        while zeros:
            for source in self.sources.get(zeros.pop(), ()):
                if narrow[source] == FREE:
                    narrow[source] = 0
                    zeros.append(source)
        return bytes(narrow)

    def bound(self, multipliers: Mapping[str, Fraction], box: Box, weight: int = 1) -> Bound:
        """The bound on c z, with c times `weight`, that multipliers y >= 0 prove on a box."""
        for name in multipliers.keys() - self._integral.keys():
            self._integral[name] = _integral(self.rows[name].terms, self.rows[name].upper)
        # Over one denominator, the rest is arithmetic on integers.
        objective, rows = self._objective, {name: self._integral[name] for name in multipliers}
        divisors = {name: y.denominator * rows[name].divisor for name, y in multipliers.items()}
        scale = common_multiple([objective.divisor, *divisors.values()])
        factor = weight * scale // objective.divisor
        total, gains = 0, [c * factor for c in objective.terms.values()]
        for name, row in rows.items():
            y = multipliers[name].numerator * (scale // divisors[name])
            total += row.upper * y
            for column, coefficient in row.terms.items():
                gains[column] -= coefficient * y
        for gain, state in zip(gains, box, strict=True):
            if state == 1 or (state == FREE and gain > 0):
                total += gain
        return Bound(Fraction(total, scale), gains, scale)


class _Integral(NamedTuple):
    """A row times `divisor`."""

    terms: dict[int, int]
    upper: int
    divisor: int


def _integral(terms: Mapping[int, Number], upper: Number) -> _Integral:
    divisor = common_multiple(number.denominator for number in (upper, *terms.values()))
    scaled = {column: int(coefficient * divisor) for column, coefficient in terms.items()}
    return _Integral(scaled, int(upper * divisor), divisor)


def _decision_names(question: Question) -> list[str]:
    taxa = [f"x{taxon}" for taxon in range(len(question.taxa))]
    return taxa + [f"s{site}" for site in range(len(question.sites))]


def demand_rows(question: Question) -> dict[str, Row]:
    """The rows over the decisions, which hold exactly for the allowed sets."""
    rows = [*_limits(question), *(_site_links(question) if question.sites else ())]
    return {name: Row((name, 0), terms, upper) for name, terms, upper in rows}


def _limits(question: Question) -> Iterator[tuple[str, dict[int, int], int]]:
    names, items = _decision_names(question), question.items
    if question.k is not None:
        yield "limit", dict.fromkeys(items, 1), min(question.k, len(items))
    if question.budget is not None and question.costs is not None:
        prices = [int(cost / question.unit) for cost in question.costs]
        capacity = min(math.floor(question.budget / question.unit), sum(prices))
        yield (
            "budget",
            {i: price for i, price in zip(items, prices, strict=True) if price},
            capacity,
        )
    for decision in question.required:
        yield f"require:{names[decision]}", {decision: -1}, -1
    for decision in question.excluded:
        yield f"exclude:{names[decision]}", {decision: 1}, 0
    for index, (members, minimum, maximum) in enumerate(question.quotas):
        if minimum:
            yield f"minimum:{index}", dict.fromkeys(members, -1), -minimum
        if maximum is not None:
            yield f"maximum:{index}", dict.fromkeys(members, 1), min(maximum, len(members))


def _site_links(question: Question) -> Iterator[tuple[str, dict[int, int], int]]:
    capped = {*question.excluded}
    capped.update(*(quota.members for quota in question.quotas if quota.maximum is not None))
    held = [{taxon: 1} for taxon in range(len(question.taxa))]
    for site, (column, taxa) in enumerate(zip(question.items, question.holdings, strict=True)):
        for taxon in taxa:
            held[taxon][column] = -1
            if taxon in capped:
                yield f"holds:s{site}:x{taxon}", {column: 1, taxon: -1}, 0
    for taxon, terms in enumerate(held):
        yield f"held:x{taxon}", terms, 0
