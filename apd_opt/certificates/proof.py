"""What a certificate holds: a question, an answer, and a proof of the bound."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

MAX_DIGITS = 100_000
"""No numerator or denominator may be longer, nor may any common denominator."""

MAX_BITS = 4096
"""The most binary places of a logarithm."""


class Rejected(Exception):
    """Why a certificate proves nothing. `verify` turns it into a result."""


class Quota(NamedTuple):
    """Limits on how many of some decisions are 1."""

    members: tuple[int, ...]
    minimum: int
    maximum: int | None


@dataclass(frozen=True)
class Question:
    """Which sets are allowed. The *decisions* are the sorted taxa, then the sorted sites.

    `holdings` gives the taxa of each site. The *items*, which are what is chosen and paid for, are
    the sites if there are any and otherwise the taxa.
    """

    taxa: tuple[str, ...]
    sites: tuple[str, ...]
    holdings: tuple[tuple[int, ...], ...]
    k: int | None
    budget: Fraction | None
    costs: tuple[Fraction, ...] | None
    required: tuple[int, ...]
    excluded: tuple[int, ...]
    quotas: tuple[Quota, ...]
    target: Fraction | None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.taxa + self.sites

    @property
    def items(self) -> range:
        return range(len(self.taxa) if self.sites else 0, len(self.names))

    @cached_property
    def unit(self) -> Fraction:
        """The largest amount of which every cost is a whole multiple; 1 if all are 0."""
        costs = self.costs or ()
        scale = common_multiple(cost.denominator for cost in costs)
        return Fraction(math.gcd(*(int(cost * scale) for cost in costs)) or 1, scale)

    def cost(self, ones: Iterable[int]) -> Fraction:
        """What the items among some decisions cost; without costs, their number."""
        items = self.items
        chosen = [decision - items.start for decision in ones if decision in items]
        if self.costs is None:
            return Fraction(len(chosen))
        return sum((self.costs[item] for item in chosen), Fraction(0))

    def cheaper_than(self, ones: Iterable[int]) -> "Question":
        """The same question about the sets that cost less than an allowed one."""
        if self.costs is None:
            return replace(self, k=int(self.cost(ones)) - 1)
        return replace(self, budget=self.cost(ones) - self.unit)


class SubmodularCut(NamedTuple):
    """The cut at a node for B = `base` and S = B + `removable`, with exact gains on `exact`."""

    node: int
    base: frozenset[int]
    removable: frozenset[int] = frozenset()
    exact: frozenset[int] = frozenset()


class TangentCut(NamedTuple):
    """The product cut at a node that has the given slope, with logarithms to `bits` places."""

    node: int
    slope: Fraction
    bits: int


Recipe = SubmodularCut | TangentCut


class Step(NamedTuple):
    """Bounds one box, and then narrows it by `fix`, splits it on `branch`, or leaves it."""

    multipliers: Mapping[str, Fraction]
    fix: tuple[str, ...] = ()
    branch: str | None = None


@dataclass(frozen=True)
class Proof:
    """The steps of a branching tree in preorder, and the cuts that they use, by name.

    The steps prove that no allowed set has an APD above `bound`, or if it is None that no set is
    allowed.
    """

    bound: Fraction | None
    steps: list[Step]
    cuts: dict[str, Recipe] = field(default_factory=dict)


@dataclass(frozen=True)
class Claim:
    """A certificate's content, in the node numbers of the networks that it was matched with.

    Attributes
    ----------
    ones
        The decisions that the answer sets to 1, or None if it says that there is no answer.
    labels
        The certificate's own number for each node.
    """

    question: Question
    ones: frozenset[int] | None
    value: Fraction | None
    proof: Proof
    labels: list[int]


def common_multiple(denominators: Iterable[int]) -> int:
    """The least one. Many short denominators can have a huge multiple, so its size is capped."""
    common = 1
    for denominator in set(denominators):
        common = math.lcm(common, denominator)
        if common.bit_length() > MAX_DIGITS * 10 // 3:
            raise Rejected(f"some fractions have no common denominator of {MAX_DIGITS:,} digits")
    return common
