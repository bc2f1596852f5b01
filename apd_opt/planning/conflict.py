"""Which demands collide in an infeasible problem: a deletion filter."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

from apd_opt._clock import OutOfTime
from apd_opt.errors import LimitError
from apd_opt.models import amounts
from apd_opt.models.problem import Problem
from apd_opt.planning.decision import decide
from apd_opt.planning.feasibility import allowed_set
from apd_opt.planning.maximise import Maximiser

# Longer lists of locks are kept or dropped whole.
_MOST_LOCKS = 50


def conflict(maximiser: Maximiser, problem: Problem, goal: Fraction | None) -> tuple[str, ...]:
    """Demands that cannot all hold; given time, ones that can once any of them is dropped."""

    def impossible(trial: Problem) -> bool:
        if allowed_set(trial, maximiser.clock) is None:
            return True
        if goal is None or trial.target is None:
            return False
        return decide(maximiser, trial, goal)[0] == "no"

    with maximiser.clock.grace(), suppress(OutOfTime, LimitError):
        for drop in list(_relaxations(problem)):
            maximiser.clock.check()
            if impossible(trial := drop(problem)):
                problem = trial

    texts = [demand.text for demand in problem.demands]
    if problem.target is not None:
        texts.append(f"a target of {amounts.show(100 * problem.target)}%")
    if len(texts) == 1 and problem.sites is not None:
        texts.append("the taxa that the sites hold")
    return tuple(texts)


def _relaxations(problem: Problem) -> Iterator[Callable[[Problem], Problem]]:
    """One function for each demand, which drops it from a problem."""

    def unset(name: str, empty: object) -> Callable[[Problem], Problem]:
        return lambda given: given.replace(**{name: empty})

    def remove(name: str, member: object) -> Callable[[Problem], Problem]:
        return lambda given: given.replace(
            **{name: tuple(other for other in getattr(given, name) if other != member)}
        )

    for name in ("target", "k", "budget"):
        if getattr(problem, name) is not None:
            yield unset(name, None)
    for demand in problem.extra:
        yield remove("extra", demand)
    for name in ("required", "excluded"):
        locks = getattr(problem, name)
        if len(locks) > _MOST_LOCKS:
            yield unset(name, ())
        else:
            yield from (remove(name, lock) for lock in locks)
