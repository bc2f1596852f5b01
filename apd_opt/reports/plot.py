"""`plot`: an answer as a picture. Matplotlib is imported only when one is drawn."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from apd_opt._files import PathLike, check_writable, replacing
from apd_opt.errors import InputError, LimitError
from apd_opt.models.problem import Problem
from apd_opt.network.network import Network
from apd_opt.planning.curve import Curve
from apd_opt.solvers.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_EDGES = 25_000

Answer = Result | Curve | Iterable[str]


def plot(
    network: Network | Sequence[Network] | Problem, answer: Answer, *, path: PathLike | None = None
) -> "Figure":
    """Draw a network with the chosen taxa marked and each edge shaded, or draw a curve.

    An edge's shade is the probability that it lies on the path from the root to a chosen taxon.

    Parameters
    ----------
    network
        A network, several, or a `Problem`. Of several networks, the first is drawn.
    answer
        A `Result` of `solve`, the names of some taxa, or what `curve` returns.
    path
        A ``.png``, ``.svg`` or ``.pdf`` file to write. The same input gives the same bytes.

    Returns
    -------
    matplotlib.figure.Figure
        A figure of its own, which pyplot does not know of.

    Raises
    ------
    LimitError
        If the network has more than 25,000 edges.
    """
    if path is not None:
        check_picture(path)
    figure = draw(network if isinstance(network, Problem) else Problem(network, 0), answer)
    for remark in () if path is None else save(figure, path):
        warnings.warn(remark, stacklevel=2)
    return figure


def check_picture(path: PathLike, problem: Problem | None = None) -> None:
    """Fail now, not after solving, if `path` will not do or the problem's network is too large."""
    _kind(path)
    check_writable(path)
    if problem is not None:
        _check_size(problem)


def draw(problem: Problem, answer: Answer) -> "Figure":
    if isinstance(answer, Curve):
        from apd_opt.reports.curve_figure import curve_figure

        return curve_figure(problem, answer)
    _check_size(problem)
    result = answer if isinstance(answer, Result) else None
    if result and result.status == "infeasible":
        raise InputError("an infeasible problem has no set of taxa to draw")
    names = answer.taxa if isinstance(answer, Result) else answer
    if not isinstance(names, Iterable):
        raise InputError("plot needs a Result, a curve or the names of some taxa")
    from apd_opt.reports.network_figure import network_figure

    return network_figure(problem, problem.networks[0].find_taxa(names), result)


def save(figure: "Figure", path: PathLike) -> list[str]:
    """Write a figure in the format of the path's suffix, and return any warnings."""
    from apd_opt.reports.canvas import render

    content, remarks = render(figure, _kind(path))
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    return remarks


def _kind(path: PathLike) -> str:
    kind = Path(path).suffix[1:].lower()
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"cannot draw into {path}; end the name with .png, .svg or .pdf")
    return kind


def _check_size(problem: Problem) -> None:
    if (edges := len(problem.networks[0].tails)) > MAX_EDGES:
        raise LimitError(
            f"a picture can show {MAX_EDGES:,} edges, and this network has {edges:,}; "
            "draw the curve instead, or a smaller network"
        )
