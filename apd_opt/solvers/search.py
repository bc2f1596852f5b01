"""What every method works on: the best set so far, and a bound on all the others."""

import math
import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from apd_opt._clock import INTERRUPT, TIME_LIMIT, Clock, OutOfTime
from apd_opt.evaluators.circuit import Circuit
from apd_opt.models.problem import Problem
from apd_opt.network.numbers import Number, exact
from apd_opt.solvers.settings import Progress, Settings

ROUNDING = 1e-13
"""The relative error allowed for in a value or bound that was computed in floats."""


class Oracle(Protocol):
    """APD and gains against a current set of taxa, as `Circuit` gives them."""

    def value(self, taxa: Iterable[int]) -> Number: ...
    def select(self, taxa: Iterable[int]) -> None: ...
    def change(self, add: Iterable[int] = (), remove: Iterable[int] = ()) -> Number: ...
    def gain(self, taxa: Sequence[int]) -> Number: ...
    def gain_bounds(self) -> list[Number]: ...


class Search:
    """One run on one problem. Valid at every moment, so a method may be stopped anywhere.

    A method is a function of a search. It calls `offer` with sets of items and `tighten` with
    bounds, and it returns when the search is `done` or it can do no more.

    Parameters
    ----------
    goal
        Stop as soon as a set clearly reaches this value, or the bound clearly falls short of it.
    rational
        Whether values and bounds are fractions rather than floats.

    Attributes
    ----------
    fallback
        An allowed set, not yet evaluated. Heuristics start from it if they cannot meet the demands
        themselves, and so does the rescue after an early stop.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings | None = None,
        clock: Clock | None = None,
        *,
        goal: Fraction | None = None,
        rational: bool = False,
    ) -> None:
        self.problem, self.goal, self.rational = problem, goal, rational
        self.settings = settings or Settings()
        self.clock = clock or Clock()
        self.method = self.settings.method
        self.gap = float(self.settings.gap)
        self.random = random.Random(int(self.settings.seed))
        self.form = problem.form(exact if rational else float)
        self.warnings: list[str] = []
        self.fallback: frozenset[int] | None = None
        self._best: tuple[frozenset[int] | None, Number] = None, -math.inf
        self._bound: Number = self.form.total(self.form.weight)

    @cached_property
    def oracle(self) -> Oracle:
        """The source of every value; assign to it to use another."""
        return Circuit(self.form, self.clock)

    def within(self, gates: int) -> AbstractContextManager[None]:
        """Raise `TooDear` if the oracle builds more than so many gates for the enclosed work."""
        oracle = self.oracle
        return oracle.allowance.within(gates) if isinstance(oracle, Circuit) else nullcontext()

    @property
    def items(self) -> frozenset[int] | None:
        """The best allowed set so far."""
        return self._best[0]

    @property
    def value(self) -> Number:
        """The APD of `items`; minus infinity while there are none."""
        return self._best[1]

    @property
    def bare_bound(self) -> Number:
        """The bound as computed, with no allowance for rounding."""
        return max(self._bound, self.value)

    @property
    def bound(self) -> Number:
        """No allowed set has a higher APD; minus infinity if none is allowed."""
        return self.bare_bound if self.rational else self.bare_bound * (1 + ROUNDING)

    @property
    def infeasible(self) -> bool:
        return bool(self.bound < 0)

    @property
    def cutoff(self) -> Number:
        """A part of the search whose bound is no higher than this need not be explored."""
        if self.items is None:
            return -math.inf
        if self.rational:
            cutoff = self.value * (1 + Fraction(self.gap))
        else:
            cutoff = self.value * (1 + max(0.0, self.gap - 4 * ROUNDING))
        if self.goal is not None:
            # Just short of the goal, even of a goal of 0; no APD comes near 1e300.
            goal = float(min(max(self.goal, Fraction(0)), Fraction(10**300)))
            cutoff = max(cutoff, math.nextafter(goal * (1 - 4 * ROUNDING), -math.inf))
        return cutoff

    @property
    def done(self) -> bool:
        return self.reaches_goal(self.value) or bool(self._bound <= self.cutoff)

    def reaches_goal(self, value: Number) -> bool:
        surely = value if self.rational else value * (1 - ROUNDING)
        return self.goal is not None and bool(surely >= self.goal)

    def offer(self, items: Collection[int]) -> Number | None:
        """Evaluate a set and keep it if it is the best. None if the problem does not allow it."""
        if not self.problem.allows(items):
            return None
        value = self.oracle.value(self.problem.protected(items))
        self.record(items, value)
        return value

    def record(self, items: Collection[int], value: Number) -> None:
        """As `offer`, for an allowed set that an evaluator has already scored."""
        if value > self.value:
            self._best = frozenset(items), value
            self.report()

    def restate(self, items: Collection[int], value: Number | None = None) -> None:
        """Replace the best set by an allowed one that is worth no less, or by an estimate."""
        if value is None:
            value = self.oracle.value(self.problem.protected(items))
        self._best = frozenset(items), value

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """End the enclosed work quietly at the time limit or on Ctrl-C, and all later work too."""
        try:
            yield
        except OutOfTime:
            self.clock.stop(TIME_LIMIT)
        except KeyboardInterrupt:
            self.clock.stop(INTERRUPT)

    def tighten(self, bound: Number) -> None:
        """Note that every allowed set is worth at most `bound`, or at most the best so far."""
        self._bound = min(self._bound, bound)
        self.report()

    def report(self) -> None:
        if self.settings.progress is not None and not self.infeasible:
            value = None if self.items is None else float(self.value)
            self.settings.progress(Progress(value, float(self.bound), self.clock.elapsed))
