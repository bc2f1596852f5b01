"""One problem, from its demands to a finished search: in floats, then in rationals if need be."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from apd_opt._clock import Clock, OutOfTime
from apd_opt.errors import InputError, LimitError
from apd_opt.evaluators.sampling import Estimate
from apd_opt.models.cuts import Cut
from apd_opt.models.problem import Problem
from apd_opt.planning.feasibility import allowed_set
from apd_opt.solvers import methods
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import DEFAULT_GAP, HEURISTICS, SMALLEST_FLOAT_GAP, Settings
from apd_opt.solvers.trimming import tidy

if TYPE_CHECKING:
    from apd_opt.certificates.proof import Proof


class NoSetYet(LimitError):
    """A search was stopped before it had any allowed set."""


@dataclass
class Maximiser:
    """Runs searches on the same networks against one clock, passing cuts from each to the next."""

    settings: Settings
    clock: Clock
    pool: list[Cut] = field(default_factory=list)

    def maximise(
        self,
        problem: Problem,
        goal: Fraction | None = None,
        starts: Iterable[frozenset[int]] = (),
    ) -> Search:
        """The search, after it has ended or been stopped. It ignores the problem's target."""
        settings = self.settings
        strict = settings.gap < SMALLEST_FLOAT_GAP
        rational = strict and methods.runs_in_rationals(problem, settings)
        if strict and not rational and settings.method not in HEURISTICS:
            return self.prove(problem, goal)[0]
        search = Search(problem, settings, self.clock, goal=goal, rational=rational)
        _finish(self._run(search, starts))
        return search

    def at_gap(self, gap: float) -> "Maximiser":
        return replace(self, settings=replace(self.settings, gap=gap))

    def prove(self, problem: Problem, goal: Fraction | None = None) -> tuple[Search, "Proof"]:
        """Find a set in floats, with up to half the time, and then bound the rest exactly."""
        search, proof = self._prove(problem, goal)
        _finish(search)
        return search, proof

    def refute(self, problem: Problem, goal: Fraction) -> "Proof":
        """A proof whose bound is below `goal`, if that is so and there is time."""
        return self.at_gap(0)._prove(problem, goal)[1]

    def _prove(self, problem: Problem, goal: Fraction | None) -> tuple[Search, "Proof"]:
        from apd_opt.certificates.prover import prove

        if self.settings.method in HEURISTICS:
            raise InputError(f"method {self.settings.method!r} proves nothing; use method 'auto'")
        loose = replace(self.settings, gap=max(self.settings.gap, DEFAULT_GAP))
        with self.clock.share(1 / 2):
            first = self._run(Search(problem, loose, self.clock, goal=goal), ())
        if isinstance(first.value, Estimate):
            raise LimitError("the network is too dense for a proof in exact arithmetic")

        search = Search(problem, self.settings, self.clock, goal=goal, rational=True)
        search.method, search.warnings = first.method, first.warnings
        if first.items is not None:
            search.record(first.items, exact_value(problem, first.items))
        proof = prove(search)
        if not search.done and first.bound < search.bound:
            search.warnings.append(
                f"the bound is the one proved in rationals; in floats it is {first.bound:.10g}"
            )
        return search, proof

    def _run(self, search: Search, starts: Iterable[frozenset[int]]) -> Search:
        with search.stoppable():
            allowed = [items for items in starts if search.problem.allows(items)]
            search.fallback = allowed[0] if allowed else allowed_set(search.problem, search.clock)
            if search.fallback is None:
                search.tighten(-math.inf)
                return search
            for items in allowed:
                search.offer(items)
            methods.run(search, self.pool)
        if search.items is None and not search.infeasible:
            methods.rescue(search)
        return search


def _finish(search: Search) -> None:
    if search.items is None and not search.infeasible:
        raise NoSetYet(
            f"{search.clock.stopped or 'stopped'} before any allowed set was found; allow more time"
        )
    # An estimate was tidied on its sample, and enumeration breaks its own ties.
    if not isinstance(search.value, Estimate) and search.method != "enumeration":
        with search.clock.grace(), suppress(OutOfTime, LimitError):
            tidy(search)


def exact_value(problem: Problem, items: Iterable[int]) -> Fraction:
    """The APD of the taxa that `items` protect, in rationals."""
    return exact_apd(problem, problem.protected(items))


def exact_apd(problem: Problem, taxa: Iterable[int]) -> Fraction:
    from apd_opt.evaluators.evaluate import assess

    taxa = list(taxa)
    values = (assess(network, taxa, exact=True).value for network in problem.networks)
    return sum(values, Fraction(0)) / len(problem.networks)
