"""Running a method by name, and the choice that `auto` makes."""

from importlib import import_module

from apd_opt.errors import LimitError
from apd_opt.models.cuts import Cut
from apd_opt.solvers import greedy, local_search, trees
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import HEURISTICS

# `auto` enumerates on a dense network if that reads no more table entries than this.
_AUTO_READS = 10**9

_DENSE = "the network is too dense to evaluate exactly at this size"


def run(search: Search, pool: list[Cut] | None = None) -> None:
    """Run the search's method, and leave in `search.method` the one that it came to.

    `pool` carries cuts from one run to the next on the same networks.
    """
    if search.method == "auto" and search.settings.solver is not None:
        search.method = "compact"
    if search.method in ("auto", "cuts", *HEURISTICS) and trees.applies(search.problem):
        search.method = "greedy" if search.method == "auto" else search.method
        trees.run(search)
    elif search.method in ("auto", "cuts", *HEURISTICS):
        _run_on_circuit(search, pool)
    else:
        import_module(f"apd_opt.solvers.{search.method.replace('-', '_')}").run(search)


def _run_on_circuit(search: Search, pool: list[Cut] | None) -> None:
    from apd_opt.solvers import cuts, enumeration, sampled

    asked, before = search.method, search.items
    search.method = "cuts" if asked == "auto" else asked
    try:
        if sampled.is_dense(search):
            raise LimitError(f"{_DENSE} with method {asked!r}; use method 'auto'")
        if search.method == "cuts":
            cuts.run(search, pool)
        else:
            (greedy if asked == "greedy" else local_search).run(search)
        return
    except LimitError as error:
        if search.items is not before:
            search.warnings.append(f"stopped early: {_DENSE}")
            return
        if asked == "cuts":
            raise LimitError(f"{_DENSE} with method 'cuts'; use method 'auto'") from error

    if asked == "auto" and enumeration.reads(search.problem) <= _AUTO_READS:
        search.method = "enumeration"
        enumeration.run(search)
    else:
        search.method = "local-search" if asked == "auto" else asked
        search.warnings.append(f"{_DENSE}, so the set was chosen and scored on sampled switchings")
        sampled.run(search, swaps=asked != "greedy")
