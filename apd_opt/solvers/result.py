"""What `solve` returns."""

import textwrap
from dataclasses import dataclass
from typing import Any, Literal

from apd_opt._text import count, listing
from apd_opt.network.numbers import format_fraction

Status = Literal["optimal", "feasible", "estimated", "infeasible"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """A set of taxa, its APD, and how far from the best it can be.

    Attributes
    ----------
    status
        ``"optimal"`` if the gap is proved to be at most the one asked for, ``"feasible"`` if it
        is wider, ``"estimated"`` if the value comes from sampling, or ``"infeasible"``.
    taxa
        The protected taxa, sorted.
    value
        Their APD, from an evaluator and never from a solver. NaN if infeasible.
    bound
        No allowed set has a higher APD. Under a target: no set that costs no more.
    gap
        ``(bound - value) / bound``. Under a target, the same for the cost until that is proved.
    method, seconds
        The method that ran, and the time that it took.
    exact
        The value as a `sympy.Rational`, if asked for.
    sites
        The chosen sites, in a problem with sites.
    cost
        What the choice costs, in a problem with costs or a target.
    cost_bound
        Under a target, no cheaper set reaches it.
    standard_error, confidence_interval
        For an estimate: its standard error, and a 95% confidence interval.
    conflict
        If infeasible: demands that cannot all hold, though they can without any one of them.
    answer
        With `at_least`: ``"yes"`` (the taxa reach it), ``"no"`` (the bound does not) or
        ``"undecided"``.
    alternatives
        The next best results in order, if asked for; fewer when no more sets are allowed.
    warnings
        What was assumed in reading, and why a run ended early.
    """

    status: Status
    taxa: tuple[str, ...]
    value: float
    bound: float
    gap: float
    method: str
    seconds: float
    exact: Any = None
    sites: tuple[str, ...] | None = None
    cost: float | None = None
    cost_bound: float | None = None
    standard_error: float | None = None
    confidence_interval: tuple[float, float] | None = None
    conflict: tuple[str, ...] | None = None
    answer: Literal["yes", "no", "undecided"] | None = None
    alternatives: "tuple[Result, ...] | None" = None
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The attributes that apply, as plain JSON values."""
        data = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in vars(self).items()
            if value is not None
        }
        if self.status == "infeasible":
            data |= dict.fromkeys(("value", "bound", "gap"))
        if self.exact is not None:
            data["exact"] = format_fraction(self.exact)
        if self.alternatives is not None:
            data["alternatives"] = [result.to_dict() for result in self.alternatives]
        return data

    def __str__(self) -> str:
        if self.conflict is not None:
            demands = listing(self.conflict, len(self.conflict))
            return f"Infeasible: no choice satisfies {demands}."
        lines: dict[str, str] = {} if self.answer is None else {"answer": self.answer}
        lines["status"] = f"{self.status} ({self.method}, {self.seconds:.2f} s)"
        lines["APD"] = f"{self.value:.10g}"
        if self.exact is not None:
            lines["exact"] = format_fraction(self.exact)
        if self.confidence_interval is not None:
            lines["APD"] = "{:.6g} (95% interval {:.6g} to {:.6g})".format(
                self.value, *self.confidence_interval
            )
        open_cost = self.cost_bound is not None and self.cost_bound != self.cost
        gap = f"gap {format_gap(self.gap)}"
        lines["bound"] = f"{self.bound:.10g}" + ("" if open_cost else f" ({gap})")
        if self.cost is not None:
            lines["cost"] = f"{self.cost:.15g}"
            if self.cost_bound is not None:
                lines["cost"] += f" (the target needs at least {self.cost_bound:.15g}"
                lines["cost"] += f"; {gap})" if open_cost else ")"
        if self.sites is not None:
            lines[count(len(self.sites), "site")] = ", ".join(self.sites)
        lines[count(len(self.taxa), "taxon", "taxa")] = ", ".join(self.taxa)
        for rank, other in enumerate(self.alternatives or (), 2):
            lines[f"rank {rank}"] = self._difference(other)
        width = max(map(len, lines)) + 2
        wrapper = textwrap.TextWrapper(
            100, subsequent_indent=" " * width, break_long_words=False, break_on_hyphens=False
        )
        return "\n".join(wrapper.fill(label.ljust(width) + text) for label, text in lines.items())

    def _difference(self, other: "Result") -> str:
        ours, theirs = ({*(r.taxa if r.sites is None else r.sites)} for r in (self, other))
        text = (
            f"APD {other.value:.10g} ({other.status}): without {', '.join(sorted(ours - theirs))}"
        )
        return f"{text}; with {', '.join(sorted(theirs - ours))}" if theirs - ours else text


def relative_gap(value: Any, bound: Any) -> float:
    return float((bound - value) / bound) if bound > 0 else 0.0


def format_gap(gap: float) -> str:
    """A percentage where that reads well, and a power of ten where it does not."""
    if 0 < gap < 1e-12:
        return "under 1e-12"
    return f"{gap:.2%}" if gap >= 1e-3 else f"{gap:.2g}"
