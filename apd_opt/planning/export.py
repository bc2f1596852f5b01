"""`export`: the compact model as a file for any solver."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from apd_opt._files import PathLike, check_writable, replacing
from apd_opt.backends.files import lp_lines, mps_lines
from apd_opt.errors import InputError
from apd_opt.models import amounts
from apd_opt.models.amounts import Amount
from apd_opt.models.problem import Problem
from apd_opt.models.standalone import Standalone, standalone
from apd_opt.network.network import Network
from apd_opt.planning.target import goal_of

_WRITERS = {".lp": lp_lines, ".mps": mps_lines}
# Readers overflow on long lines, comments included.
_LONGEST_COMMENT = 240


def export(
    network: Network | Sequence[Network] | Problem, path: PathLike, k: Amount | None = None
) -> dict[str, str]:
    """Write the compact model, whose optimum is the problem's, for any MILP solver.

    The objective is APD. Under a target it is the cost, and APD is held by a row.

    Parameters
    ----------
    network
        A network, several to average over, or a whole `Problem`.
    path
        The file to write; its suffix, ``.lp`` or ``.mps``, gives the format.
    k
        With a network, the most taxa to choose.

    Returns
    -------
    dict
        The taxon or site that each ``x_`` or ``site_`` variable stands for.

    Raises
    ------
    LimitError
        If the model would be too large.
    """
    problem = problem_of(network, k)
    return legend(problem, write_model(problem, path))


def problem_of(network: Network | Sequence[Network] | Problem, k: Amount | None) -> Problem:
    if not isinstance(network, Problem):
        return Problem(network, k)
    if k is not None:
        raise InputError("give k to the Problem, not beside it")
    return network


def state(problem: Problem) -> Standalone:
    """The model as it is exported."""
    total = None if problem.target is None else goal_of(problem.replace(target=1))
    return standalone(problem, total)


def write_model(problem: Problem, path: PathLike) -> Standalone:
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(f"cannot tell which format {path} is to have; end it in .lp or .mps")
    check_writable(path)
    stated = state(problem)
    comments = (text[:_LONGEST_COMMENT] for text in _comments(problem, stated))
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in writer(stated, comments))
    return stated


def legend(problem: Problem, stated: Standalone) -> dict[str, str]:
    return {stated.names[decision]: problem.name(decision) for decision in range(problem.size)}


def _comments(problem: Problem, stated: Standalone) -> Iterator[str]:
    """What the file is. Users' words are escaped as in JSON, so none can end its line."""
    yield "The compact model of Max-APD, written by apd-opt."
    if problem.target is None:
        yield "Maximise APD."
    else:
        yield f"Minimise the cost of keeping {amounts.show(100 * problem.target)}% of the APD."
    yield from (f"Demand: {json.dumps(demand.text)[1:-1]}" for demand in problem.demands)
    yield "t_v: node v surely lies above a chosen taxon. u_v: the rest of the probability of that."
    yield "h_i: the probability that the i-th set of reticulation edges leads to a chosen taxon."
    for variable, name in legend(problem, stated).items():
        yield f"{variable} = {json.dumps(name)}"
