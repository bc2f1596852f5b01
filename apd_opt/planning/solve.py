"""`solve`: the one entry to every question about a best set."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from apd_opt._clock import Clock
from apd_opt._files import PathLike, check_writable
from apd_opt.errors import InputError
from apd_opt.models import amounts
from apd_opt.models.amounts import Amount
from apd_opt.models.options import any_given
from apd_opt.models.problem import Group, Problem
from apd_opt.network.network import Network
from apd_opt.network.numbers import to_fraction
from apd_opt.planning import target as targets
from apd_opt.planning.alternatives import next_best
from apd_opt.planning.conflict import conflict
from apd_opt.planning.decision import answer_of, decide
from apd_opt.planning.maximise import Maximiser
from apd_opt.planning.results import infeasible, result_of
from apd_opt.solvers.result import Result
from apd_opt.solvers.settings import DEFAULT_GAP, Progress, Settings


def solve(
    network: Network | Sequence[Network] | Problem,
    k: Amount | None = None,
    *,
    budget: Amount | None = None,
    costs: Mapping[str, Amount] | PathLike | None = None,
    require: Iterable[str] = (),
    exclude: Iterable[str] = (),
    groups: Iterable[Group] = (),
    sites: Mapping[str, Iterable[str]] | PathLike | None = None,
    target: Amount | None = None,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    presolve: bool = True,
    exact: bool = False,
    certificate: PathLike | None = None,
    at_least: Amount | None = None,
    alternatives: int = 0,
    differ: int = 1,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the taxa with the highest APD, and a bound on every other choice.

    At the time limit, or on Ctrl-C, it returns the best set so far with a bound that still holds.

    Parameters
    ----------
    network
        A network, several to average over, or a whole `Problem`.
    k, budget, costs, require, exclude, groups, sites, target
        What may be chosen; see `Problem`.
    method
        ``auto``, ``cuts``, ``compact``, ``cpsat``, ``blob-dp``, ``enumeration``, ``greedy`` or
        ``local-search``. A method refuses what it cannot honour.
    solver
        For ``compact``: the name of any solver that PuLP finds. HiGHS by default.
    time_limit
        In seconds, for everything together.
    gap
        Stop when ``(bound - value) / bound`` is at most this. Below 1e-10, and so at 0, the proof
        is made in rationals.
    seed
        For local search and sampling. The same input and seed give the same result.
    presolve
        Whether to fix taxa before and during the search. It changes only the time taken.
    exact
        Whether to add the set's value as a `sympy.Rational`.
    certificate
        A file in which to write a proof of the bound, for `verify` to check.
    at_least
        Only decide whether some set reaches this APD; see `Result.answer`.
    alternatives, differ
        Also find this many next best sets, each lacking at least `differ` members of every
        earlier one.
    progress
        Called often with an object that has the current ``value``, ``bound`` and ``seconds``.

    Raises
    ------
    InputError
        For a bad name, number or option. An infeasible problem is a `Result`, not an error.
    LimitError
        If the method would take too long. The message names one that would not.
    """
    maximiser = Maximiser(
        Settings(method, gap, seed, presolve, solver, progress), Clock(time_limit)
    )
    if not isinstance(network, Problem):
        problem = Problem(
            network,
            k,
            budget=budget,
            costs=costs,
            require=require,
            exclude=exclude,
            groups=groups,
            sites=sites,
            target=target,
        )
    elif any_given(k, budget, costs, require, exclude, groups, sites, target):
        raise InputError("give k and the other demands to the Problem, not beside it")
    else:
        problem = network

    count, differ = amounts.whole(alternatives, "alternatives"), amounts.whole(differ, "differ")
    if differ != 1 and not (count and differ):
        raise InputError("--differ must be at least 1, and goes with --alternatives")
    if sum((problem.target is not None, at_least is not None, count > 0)) > 1:
        raise InputError(
            "--target, --at-least and --alternatives ask different questions; give one"
        )

    if count and method == "blob-dp":
        raise InputError("method 'blob-dp' cannot honour alternatives; use method 'cuts'")

    if certificate is not None:
        check_writable(certificate)
    goal = None if at_least is None else to_fraction(at_least, "--at-least")
    with maximiser.clock.interruptible():
        if problem.target is not None:
            result = _cheapest(maximiser, problem, exact, certificate)
        else:
            result = _best(maximiser, problem, goal, exact, certificate, count, differ)
    return replace(result, seconds=maximiser.clock.elapsed)


def _best(
    maximiser: Maximiser,
    problem: Problem,
    goal: Fraction | None,
    exact: bool,
    certificate: PathLike | None,
    count: int,
    differ: int,
) -> Result:
    if certificate is not None:
        from apd_opt.certificates.document import write_certificate

        search, proof = (maximiser if goal is None else maximiser.at_gap(0)).prove(problem, goal)
        write_certificate(certificate, problem, search.items, proof)
    elif goal is not None:
        search = decide(maximiser, problem, goal)[1]
    else:
        search = maximiser.maximise(problem)

    # A decision runs at a gap of its own, but the status answers to the user's.
    search.gap = maximiser.settings.gap
    if search.infeasible:
        result = _infeasible(maximiser, problem, None)
    else:
        result = result_of(search, exact)
    if goal is not None:
        result = replace(result, answer=answer_of(search, goal))
    if count and not search.infeasible:
        others = tuple(result_of(s, exact) for s in next_best(maximiser, search, count, differ))
        stopped = [f"{maximiser.clock.stopped}: alternatives may be missing"]
        warnings = (*result.warnings, *(stopped if maximiser.clock.stopped else ()))
        result = replace(result, alternatives=others, warnings=warnings)
    return result


def _cheapest(
    maximiser: Maximiser, problem: Problem, exact: bool, certificate: PathLike | None
) -> Result:
    goal = targets.goal_of(problem)
    found = targets.cheapest(maximiser, problem, goal)
    unproved = () if certificate is None else _certify(maximiser, problem, goal, found, certificate)
    result = _infeasible(maximiser, problem, goal) if found is None else found.result(exact)
    return replace(result, warnings=(*result.warnings, *unproved))


def _certify(
    maximiser: Maximiser,
    problem: Problem,
    goal: Fraction,
    found: targets.Cheapest | None,
    path: PathLike,
) -> tuple[str, ...]:
    """Write a proof that no cheaper set, or no set, reaches the goal. Returns any warning."""
    from apd_opt.certificates.document import write_certificate

    proof = None
    if found is None:
        proof = maximiser.refute(problem.replace(target=None), goal)
    elif price := targets.price_of(found.search):
        proof = maximiser.refute(targets.capped(problem, price - 1), goal)
    write_certificate(path, problem, None if found is None else found.search.items, proof)
    if proof is None or proof.bound is None or proof.bound < goal:
        return ()
    rivals = "every set" if found is None else "every cheaper set"
    return (f"the certificate does not prove that {rivals} misses the target; allow more time",)


def _infeasible(maximiser: Maximiser, problem: Problem, goal: Fraction | None) -> Result:
    colliding = conflict(maximiser, problem, goal)
    return infeasible(problem, colliding, maximiser.settings.method, maximiser.clock.elapsed)
