"""One unit of work, which carries all its data so that a worker needs no file."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from apd_opt._clock import Clock
from apd_opt._version import __version__
from apd_opt.errors import ApdError, InputError
from apd_opt.models import amounts
from apd_opt.models.problem import Problem
from apd_opt.planning.solve import solve
from apd_opt.solvers.settings import DEFAULT_GAP, Settings

FAILED = "failed"

Answer = dict[str, Any]
"""What came of a task, as plain values under the names of the results' columns."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """Every option that can change a row. They are those of `read` and of `solve`."""

    k: str | None = None
    method: str = "auto"
    solver: str | None = None
    time_limit: float | None = None
    gap: float = DEFAULT_GAP
    seed: int = 0
    presolve: bool = True
    exact: bool = False
    format: str | None = None
    network: int | None = None
    missing_length: str | None = None
    clip_negative: bool = False

    def __post_init__(self) -> None:
        """Refuse here what would otherwise fail in every row."""
        Settings(self.method, self.gap, self.seed, solver=self.solver)
        Clock(self.time_limit)
        if self.k is not None:
            amounts.whole(self.k, "k", total=1)
        if self.missing_length is not None:
            amounts.non_negative(self.missing_length, "--missing-length")
        if self.network is not None and self.network < 1:
            raise InputError(f"--network counts from 1, so it cannot be {self.network}")

    def __str__(self) -> str:
        """The options that are set, as they would be typed."""
        words = []
        switches = vars(self) | {"presolve": None, "no_presolve": not self.presolve}
        for name, value in switches.items():
            if value is not None and value is not False:
                flag = "-k" if name == "k" else f"--{name.replace('_', '-')}"
                words.append(flag if value is True else f"{flag} {value}")
        return " ".join(words)


class Key(NamedTuple):
    """Names a row: the instance, and the network's number within its file."""

    instance: str
    network: int


class Task(NamedTuple):
    key: Key
    problem: Problem
    options: Options


def answer(task: Task) -> Answer:
    """Solve a task. Whatever goes wrong becomes its answer."""
    problem, options = task.problem, task.options
    network = problem.networks[0]
    sizes = {"taxa": len(network.taxa), "reticulations": len(network.reticulations)}
    limits = {"k": problem.k, "budget": problem.budget}
    try:
        result = solve(
            problem,
            method=options.method,
            solver=options.solver,
            time_limit=options.time_limit,
            gap=options.gap,
            seed=options.seed,
            presolve=options.presolve,
            exact=options.exact,
        ).to_dict()
    except Exception as error:
        result = failure(error)
    return {**result, "chosen": result.get("taxa"), **sizes, **limits}


def failure(cause: Exception | str) -> Answer:
    """The answer of a task that has none."""
    expected = isinstance(cause, ApdError | str)
    return {"status": FAILED, "error": str(cause) if expected else repr(cause)}


def installed_version() -> str:
    """For asking a remote worker."""
    return __version__
