"""The optimum against k or the budget, and below it how far greedy falls short."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from apd_opt.models.problem import Problem
from apd_opt.planning.curve import Curve
from apd_opt.reports.canvas import BLUE, FAINT, INK, MUTED, VERMILION, styled
from apd_opt.reports.wording import apd_name

_MAX_MARKERS = 60


def curve_figure(
    problem: Problem, curve: Curve, answer: tuple[float, float] | None = None
) -> Figure:
    """`answer` is a limit and a value to ring."""
    with styled():
        figure = Figure(figsize=(6.4, 4.6), layout="constrained")
        upper, lower = figure.subplots(2, sharex=True, height_ratios=(3.2, 1))
        _draw_values(upper, curve, answer)
        _draw_shortfall(lower, curve)
        upper.set_ylabel(apd_name(problem))
        lower.set_xlabel(
            "Budget" if curve.varies == "budget" else f"Number of {problem.noun[1]}, k"
        )
        if curve.varies == "k":
            lower.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        figure.align_ylabels()
        # Each further pass of the layout would move things a little, and so change the file.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    return figure


def _series(curve: Curve) -> tuple[list[float], list[float], list[float]]:
    """The limits, the best values and greedy's, with NaN where there is none."""
    return (
        [point.limit for point in curve.points],
        [point.result.value for point in curve.points],
        [math.nan if point.greedy is None else point.greedy for point in curve.points],
    )


def _draw_values(axes: Axes, curve: Curve, answer: tuple[float, float] | None) -> None:
    limits, best, greedy = _series(curve)
    statuses = [point.result.status for point in curve.points]
    size = 3.5 if len(limits) <= _MAX_MARKERS else 0
    proved = set(statuses) <= {"optimal", "infeasible"}
    name = "Optimum" if proved else "Best set found"
    axes.plot(limits, best, "o-", color=BLUE, markersize=size, label=name)
    axes.plot(limits, greedy, "x--", color=VERMILION, markersize=size, lw=1, label="Greedy")
    if not proved:
        bounds = np.minimum([point.result.bound for point in curve.points], curve.total)
        axes.fill_between(
            limits, best, bounds, color=BLUE, alpha=0.15, lw=0, label="Up to the bound"
        )
    if out := [x for x, status in zip(limits, statuses, strict=True) if status == "infeasible"]:
        axes.plot(out, [0] * len(out), "s", color=MUTED, ms=4, clip_on=False, label="Infeasible")
    if answer:
        axes.plot(*answer, "o", ms=10, mfc="none", color=INK, clip_on=False, label="This answer")
    axes.axhline(curve.total, color=MUTED, linewidth=0.8, linestyle=":", label="All taxa")
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower right")
    if curve.total:
        total = curve.total
        share = axes.secondary_yaxis(
            "right",
            functions=(lambda y: np.divide(y, total / 100), lambda p: np.multiply(p, total / 100)),
        )
        share.set_ylabel("Share of all taxa's APD (%)")


def _draw_shortfall(axes: Axes, curve: Curve) -> None:
    limits, best, greedy = _series(curve)
    # Rounding keeps the last bits of equal values from filling the panel.
    short = [round(100 * (1 - g / b), 7) if b else 0.0 for b, g in zip(best, greedy, strict=True)]
    size = 3.5 if len(limits) <= _MAX_MARKERS else 0
    axes.axhline(0, color=FAINT, linewidth=0.8)
    axes.plot(limits, short, "x-", color=VERMILION, markersize=size, linewidth=1)
    if not any(abs(share) > 0 for share in short):
        axes.set_ylim(-0.05, 1)
    axes.set_ylabel("Greedy falls\nshort by (%)")
