"""The network, with the chosen taxa marked and each edge shaded by its chance of being kept.

The edge uv is kept when the switching has it and v lies above a chosen taxon. The two are
independent, so the probability is p(uv) h(v), and the lengths weighted by it sum to the APD.

Everything is placed in points, so that text and lines keep their sizes however large the figure is.
"""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from apd_opt._text import count
from apd_opt.errors import LimitError
from apd_opt.evaluators.circuit import Circuit
from apd_opt.evaluators.sampling import Sample
from apd_opt.models.problem import Problem
from apd_opt.network.network import Network
from apd_opt.network.nodeform import NodeForm
from apd_opt.planning.ranges import round_step
from apd_opt.reports.canvas import FAINT, INK, MUTED, VERMILION, styled
from apd_opt.reports.frames import Fan, Frame, Points, Rows
from apd_opt.reports.layout import Layout, lay_out
from apd_opt.reports.wording import apd_name, printable
from apd_opt.solvers.result import Result

MAX_ROWS = 120
MAX_LABELS = 1000
_LONGEST_LABEL = 60
_MAX_ANNOTATED = 12
_GATES = 100_000

# Viridis without its palest end, which would vanish on white.
_SHADES = ListedColormap(colormaps["viridis"](np.linspace(0.88, 0.08, 256)))
_MARGIN, _LEGEND_WIDTH, _LEGEND_HEIGHT, _LINE = 10, 440, 52, 13


def kept_probabilities(network: Network, taxa: Collection[int]) -> tuple[list[float], bool]:
    """For each edge, the probability that `taxa` keep it; and whether that was sampled."""
    try:
        hits, sampled = Circuit(NodeForm([network]), limit=_GATES).hits(taxa), False
    except LimitError:
        hits, sampled = Sample([network]).hits(taxa), True
    edges = zip(network.heads, network.probabilities, strict=True)
    return [float(share) * hits[head] for head, share in edges], sampled


def network_figure(problem: Problem, taxa: Collection[int], result: Result | None) -> Figure:
    """The problem's first network, and what `taxa` keep of it."""
    network = problem.networks[0]
    kept, sampled = kept_probabilities(network, taxa)
    layout = lay_out(network)
    labels = [_label(name) for name in network.taxa] if len(network.taxa) <= MAX_LABELS else []
    title, *remarks = _caption(problem, len(taxa), result, sampled)
    with styled():
        kind = Rows if len(network.taxa) <= MAX_ROWS else Fan
        frame = kind(layout, max(map(_width, labels), default=0))
        axes, zoom = _sheet(frame, title, remarks)
        _draw_branches(axes, frame, network, layout, kept)
        _draw_arrows(axes, frame, network, layout, kept)
        _draw_taxa(axes, frame, network, layout, labels, set(taxa))
        _draw_legend(axes, frame, layout, zoom)
    assert isinstance(axes.figure, Figure)
    return axes.figure


def _label(name: str) -> str:
    text = printable(name)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"


def _width(text: str) -> float:
    """In bold type of 1 point."""
    font = FontProperties(size=100, weight="bold")
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 100


def _caption(problem: Problem, chosen: int, result: Result | None, sampled: bool) -> list[str]:
    lines = [f"{chosen:,} of {count(len(problem.taxa), 'taxon', 'taxa')}"]
    if result is not None:
        sites = "" if result.sites is None else f" at {count(len(result.sites), 'site')}"
        lines[0] += f"{sites}: {apd_name(problem)} {result.value:.6g} ({result.status})"
    if len(problem.networks) > 1:
        lines.append(f"The first of the {len(problem.networks):,} networks is drawn and shaded.")
    if len(problem.taxa) > MAX_LABELS:
        lines.append(f"Names are left out above {MAX_LABELS:,} taxa.")
    if sampled:
        lines.append("The probabilities are estimates from sampled switchings.")
    return lines


def _sheet(frame: Frame, title: str, remarks: list[str]) -> tuple[Axes, float]:
    """Axes with the frame from 0 up, the caption above and room for the legend below.

    Also returns the zoom that keeps the caption and the legend legible in a large figure.
    """
    zoom = max(1.0, frame.width / 560)
    width = max(frame.width, _LEGEND_WIDTH * zoom, 10 * zoom * _width(title))
    top = frame.height + zoom * (_LINE * len(remarks) + 24)
    left, right = -_MARGIN * zoom, width + _MARGIN * zoom
    bottom = -(_LEGEND_HEIGHT + _MARGIN) * zoom
    figure = Figure(figsize=((right - left) / 72, (top - bottom) / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    axes.text(0, top - 16 * zoom, title, size=10 * zoom, weight="bold")
    for line, remark in enumerate(remarks, 1):
        axes.text(0, top - (16 + _LINE * line) * zoom, remark, size=8 * zoom, color=MUTED)
    return axes, zoom


def _draw_branches(
    axes: Axes, frame: Frame, network: Network, layout: Layout, kept: Sequence[float]
) -> None:
    lines = [frame.branch(network.tails[edge], network.heads[edge]) for edge in layout.branches]
    _stroke(axes, lines, [kept[edge] for edge in layout.branches], frame.pen)


def _draw_arrows(
    axes: Axes, frame: Frame, network: Network, layout: Layout, kept: Sequence[float]
) -> None:
    lines = []
    repeats: Counter[tuple[int, int]] = Counter()
    for edge in layout.arrows:
        ends = network.tails[edge], network.heads[edge]
        lines.append(frame.arrow(*ends, repeats[ends]))
        repeats[ends] += 1
    # Many arrows are drawn finer, so that the backbone shows through.
    pen = frame.pen * (0.75 if len(lines) <= 100 else 0.45)
    chances = [kept[edge] for edge in layout.arrows]
    _stroke(axes, lines, chances, pen)
    tips = [_arrowhead(line, 8.5 * pen) for line in lines]
    axes.add_collection(PolyCollection(tips, fc=_colours(chances), linewidths=0, zorder=3))
    if len(lines) <= _MAX_ANNOTATED and isinstance(frame, Rows):
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
        for edge, line in zip(layout.arrows, lines, strict=True):
            x, y = line[len(line) // 2]
            across, down = np.abs(line[-1] - line[0])
            if math.hypot(across, down) < 30:
                # The number would hide so short an arrow.
                x, y = (x, y + 7) if across > down else (x - 10, y)
            share = f"{float(network.probabilities[edge]):.2g}"
            axes.text(x, y, share, size=6.5, color=MUTED, ha="center", va="center", bbox=box)


def _stroke(axes: Axes, lines: list[Points], chances: list[float], pen: float) -> None:
    """Likelier edges are darker and wider, and those that are never kept lie under all others."""
    style: dict[str, Any] = {"capstyle": "round", "joinstyle": "round"}
    lost = [line for line, chance in zip(lines, chances, strict=True) if not chance]
    axes.add_collection(LineCollection(lost, colors=FAINT, lw=0.8 * pen, zorder=1, **style))
    order = sorted(range(len(lines)), key=chances.__getitem__)[len(lost) :]
    colours = _colours([chances[index] for index in order])
    widths = [pen * (1.3 + chances[index]) for index in order]
    kept = [lines[index] for index in order]
    axes.add_collection(LineCollection(kept, colors=colours, lw=widths, zorder=2, **style))


def _colours(chances: list[float]) -> list[Any]:
    return [_SHADES(float(chance)) if chance else FAINT for chance in chances]


def _arrowhead(line: Points, size: float) -> Points:
    direction = line[-1] - line[-4]
    direction *= size / (math.hypot(*direction) or 1)
    side = 0.36 * np.array([-direction[1], direction[0]])
    return np.array([line[-1], line[-1] - direction + side, line[-1] - direction - side])


def _draw_taxa(
    axes: Axes, frame: Frame, network: Network, layout: Layout, labels: list[str], chosen: set[int]
) -> None:
    leaves = network.leaves
    guided = range(len(leaves)) if labels else sorted(chosen)
    leaders = [[frame.place(leaves[taxon]), frame.rim(leaves[taxon], 0)] for taxon in guided]
    width = 0.5 * frame.pen
    axes.add_collection(
        LineCollection(leaders, colors=FAINT, linewidths=width, linestyles=":", zorder=0)
    )
    marks = [frame.rim(leaves[taxon], 0.75 * frame.font) for taxon in sorted(chosen)]
    _mark(axes, np.array(marks), 0.8 * frame.font)
    for taxon, label in enumerate(labels):
        x, y = frame.rim(leaves[taxon], 1.5 * frame.font)
        angle = frame.angle(leaves[taxon])
        upright = math.cos(math.radians(angle)) >= 0
        axes.text(
            x,
            y,
            label,
            size=frame.font,
            color=INK if taxon in chosen else MUTED,
            weight="bold" if taxon in chosen else "normal",
            rotation=angle if upright else angle + 180,
            rotation_mode="anchor",
            ha="left" if upright else "right",
            va="center_baseline",
        )


def _mark(axes: Axes, places: Points, size: float) -> None:
    x, y = places.reshape(-1, 2).T
    axes.scatter(x, y, s=size**2, c=VERMILION, linewidths=0)


def _draw_legend(axes: Axes, frame: Frame, layout: Layout, zoom: float) -> None:
    def at(*points: tuple[float, float]) -> Points:
        return np.array([(x * zoom, y * zoom) for x, y in points])

    def write(x: float, y: float, text: str, align: str = "left") -> None:
        axes.text(x * zoom, y * zoom, text, size=7.5 * zoom, ha=align, va="center_baseline")

    def stroke(points: Points, colour: str, width: float) -> None:
        axes.plot(*points.T, color=colour, linewidth=width * zoom, solid_capstyle="butt")

    if layout.to_scale:
        # A round length that is drawn between 32 and 80 points long.
        length = float(round_step(Fraction(32 * zoom / frame.scale)))
        end = length * frame.scale / zoom
        write(0, -22, "Branch length")
        stroke(at((0, -31), (0, -35), (end, -35), (end, -31)), INK, 0.8)
        write(end / 2, -45, f"{length:g}", "center")
    else:
        write(0, -22, "Not to scale")

    write(100, -22, "Probability that an edge is kept")
    # The steps overlap, so that no seam shows between them.
    lefts = np.linspace(100, 220, 40, endpoint=False)
    steps = [at((x, -37), (220, -37), (220, -29), (x, -29)) for x in lefts]
    shades = _SHADES(np.linspace(0, 1, len(steps)))
    axes.add_collection(PolyCollection(steps, facecolors=shades, linewidths=0))
    for x, text in ((100, "near 0"), (160, "0.5"), (220, "1")):
        write(x, -45, text, "center")

    _mark(axes, at((254, -21)), 6 * zoom)
    write(268, -21, "Chosen taxon")
    stroke(at((246, -33), (262, -33)), FAINT, 1)
    write(268, -33, "Edge that is never kept")
    if layout.arrows:
        line = at(*((x, -45) for x in range(246, 263)))
        stroke(line[:-3], MUTED, 1)
        axes.add_collection(PolyCollection([_arrowhead(line, 6 * zoom)], fc=MUTED, linewidths=0))
        write(268, -45, "Minor parent of a hybrid (not to scale)")
