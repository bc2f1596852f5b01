"""Running a method by name, and the choice that `auto` makes.

`cuts` is the fastest method on nearly every instance that takes any method more than a moment, so
`auto` is `cuts` but for trees, small sets at a high level, dense networks, and the cases in
`handover`.
"""

from importlib import import_module

from apd_opt.errors import LimitError
from apd_opt.models.cuts import Cut
from apd_opt.models.problem import Problem
from apd_opt.solvers import greedy, hurry, local_search, trees
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import HEURISTICS, Settings

# On a dense network `auto` enumerates if that takes no more than about so many seconds.
_ENUMERATION_SECONDS = 12
_FEW_TAXA, _HIGH_LEVEL = 300, 40
# These methods work on the circuit, and on a tree under a limit k they are all greedy.
_OWN = ("auto", "cuts", *HEURISTICS)


def run(search: Search, pool: list[Cut] | None = None) -> None:
    """Run the search's method, and leave in `search.method` the one that it came to.

    `pool` carries cuts from one run to the next on the same networks.
    """
    if search.settings.solver is not None:
        search.method = "compact"
    if search.method not in _OWN:
        import_module(f"apd_opt.solvers.{search.method.replace('-', '_')}").run(search)
    elif trees.applies(search.problem):
        search.method = "greedy" if search.method == "auto" else search.method
        trees.run(search)
    elif search.method == "auto" and _is_quick_to_enumerate(search.problem):
        _enumerate(search)
    elif not _run_on_circuit(search, pool):
        _run_on_dense(search)


def runs_in_rationals(problem: Problem, settings: Settings) -> bool:
    """Whether the method is exact in rationals, and so needs no separate proof."""
    return runs_on_tree(problem, settings) or settings.method == "blob-dp"


def runs_on_tree(problem: Problem, settings: Settings) -> bool:
    return settings.method in _OWN and settings.solver is None and trees.applies(problem)


def rescue(search: Search) -> None:
    """Find a set in a moment, for a search that was stopped before it had one."""
    if not hurry.complete(search):
        from apd_opt.solvers import sampled

        with search.clock.grace():
            search.method = "greedy"
            sampled.run(search, swaps=False)


def _is_quick_to_enumerate(problem: Problem) -> bool:
    """Whether a sweep of under a second beats the circuit, which is slowest on small sets."""
    if not problem.is_plain or problem.required or len(problem.taxa) > _FEW_TAXA:
        return False
    from apd_opt.solvers import enumeration

    tangled = any(network.level > _HIGH_LEVEL for network in problem.networks)
    return tangled and enumeration.seconds(problem) <= 0.7


def _enumerate(search: Search) -> None:
    from apd_opt.solvers import enumeration

    search.method = "enumeration"
    enumeration.run(search)


def _run_on_circuit(search: Search, pool: list[Cut] | None) -> bool:
    """False if the circuit grows too large before there is any set."""
    from apd_opt.solvers import cuts, sampled

    before = search.items
    search.method = "cuts" if search.method == "auto" else search.method
    if sampled.is_dense(search):
        return False
    try:
        if search.method == "cuts":
            cuts.run(search, pool)
        else:
            (greedy if search.method == "greedy" else local_search).run(search)
    except LimitError:
        if search.items is before:
            return False
        search.warnings.append(f"stopped early: {sampled.TOO_DENSE}")
    return True


def _run_on_dense(search: Search) -> None:
    from apd_opt.solvers import enumeration, sampled

    asked = search.settings.method
    if asked == "cuts":
        raise LimitError(f"{sampled.TOO_DENSE} with method 'cuts'; use method 'auto'")
    patience = min(_ENUMERATION_SECONDS, search.clock.remaining)
    if asked == "auto" and enumeration.seconds(search.problem) <= patience:
        _enumerate(search)
    else:
        search.method = "local-search" if asked == "auto" else asked
        sampled.run(search, swaps=asked != "greedy")
