"""The values of k, or the budgets, that a curve runs over."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Literal

from apd_opt.errors import InputError, LimitError
from apd_opt.models import amounts
from apd_opt.models.amounts import Amount
from apd_opt.models.problem import Problem

Limits = Amount | Iterable[Amount]
"""One amount, several, or text such as ``"1..20"``, ``"0..100%:5%"`` or ``"5,10,20"``."""

MAX_POINTS = 10_001
# Every point keeps its own set.
MAX_NAMES = 20_000_000
_LARGEST = 10**200

# A range without a step has every k up to this many, and otherwise about 100 or 20 round steps.
_EVERY_K = 500
_STEPS = {"k": 100, "budget": 20}


@dataclass(frozen=True)
class Axis:
    """The limit of a problem that varies along a curve."""

    problem: Problem
    name: Literal["k", "budget"]

    @property
    def whole(self) -> Fraction:
        """The limit that allows everything."""
        items = range(len(self.problem.items))
        return Fraction(len(items)) if self.name == "k" else self.problem.cost(items)

    def at(self, limit: Fraction) -> Problem:
        return self.problem.replace(**{self.name: int(limit) if self.name == "k" else limit})

    def amount(self, amount: object) -> Fraction:
        if self.name == "k":
            return Fraction(amounts.whole(amount, "k", len(self.problem.items)))
        if self.problem.costs is None:
            raise InputError("a budget needs costs; give them with --costs FILE")
        return amounts.non_negative(amount, "the budget", self.whole)

    def values(self, limits: Limits) -> list[Fraction]:
        """The distinct values, in increasing order."""
        parts = limits.split(",") if isinstance(limits, str) else limits
        assert isinstance(parts, Iterable)
        values = list(islice((v for part in parts for v in self._expand(part)), MAX_POINTS + 1))
        if not values:
            raise InputError(f"the range of {self.name} is empty")
        taxa = len(self.problem.taxa)
        counted = self.name == "k" and self.problem.sites is None
        names = sum(min(int(value), taxa) if counted else taxa for value in values)
        if max(values) > _LARGEST:
            raise LimitError(f"the range of {self.name} goes beyond 1e200; end it sooner")
        if len(values) > MAX_POINTS or names > MAX_NAMES:
            raise LimitError(
                f"a curve may have {MAX_POINTS:,} points, with {MAX_NAMES:,} taxa in all their "
                "sets; take larger steps, as in FIRST..LAST:STEP"
            )
        return sorted(set(values))

    def _expand(self, part: Amount) -> Iterator[Fraction]:
        if not (isinstance(part, str) and ".." in part):
            if isinstance(part, str) and re.fullmatch(r"[\d.%]+[-:][\d.%]+", part):
                raise InputError(f"cannot read the range {part}; write FIRST..LAST")
            yield self.amount(part)
            return
        ends, stepped, stride = part.partition(":")
        low, _, high = ends.partition("..")
        if high.startswith("."):
            raise InputError(f"cannot read the range {part}; write FIRST..LAST, with two dots")
        first, last = self.amount(low), self.amount(high)
        if first and amounts.is_percentage(low) != amounts.is_percentage(high):
            raise InputError(f"in the range {part}, make both ends percentages, or neither")
        if first > last:
            raise InputError(f"the range {part} runs backwards; write FIRST..LAST")
        if not stepped:
            every = self.name == "k" and last - first <= _EVERY_K
            step = Fraction(1) if every else round_step((last - first) / _STEPS[self.name])
        elif amounts.is_percentage(stride):
            step = amounts.non_negative(stride, "the step", self.whole)
        else:
            step = self.amount(stride)
        if not step and first < last:
            raise InputError(f"the range {part} has a step of 0; make it larger")
        while first < last:
            yield Fraction(math.floor(first)) if self.name == "k" else first
            first += step
        yield last


def round_step(least: Fraction) -> Fraction:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    if not least:
        return least
    unit = Fraction(10) ** math.floor(math.log10(least.numerator) - math.log10(least.denominator))
    return next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= least)


def own_axis(problem: Problem) -> Axis:
    """The limit that a problem is mainly about."""
    counted = problem.k is not None and problem.budget is None and problem.target is None
    return Axis(problem.replace(target=None), "k" if counted or problem.costs is None else "budget")


def axis_of(
    problem: Problem, k: Limits | None, budget: Limits | None
) -> tuple[Axis, list[Fraction]]:
    """The limit that varies, and its values. A lone amount on its own is where the curve ends."""
    if k is not None and budget is not None:
        if _is_range(k) == _is_range(budget):
            raise InputError("give a range, such as 1..10, for either k or the budget")
        fixed, amount = (
            (Axis(problem, "budget"), budget) if _is_range(k) else (Axis(problem, "k"), k)
        )
        problem = fixed.at(fixed.amount(amount))
        k, budget = (k, None) if _is_range(k) else (None, budget)
    limits: Limits
    if k is not None:
        axis, limits = Axis(problem, "k"), k
    elif budget is not None:
        axis, limits = Axis(problem, "budget"), budget
    else:
        axis, limits = own_axis(problem), "100%"
    if not _is_range(limits):
        limits = f"0..{min(axis.amount(limits), axis.whole)}"
    return axis, axis.values(limits)


def _is_range(limits: Limits) -> bool:
    if isinstance(limits, str):
        return ".." in limits or "," in limits
    return isinstance(limits, Iterable)
