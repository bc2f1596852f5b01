"""What PuLP leaves to each solver: its tolerances, its bound, and how to stop it.

A dialect serves one run. Every problem is a minimisation, so bounds here are lower bounds.
"""

import inspect
import math
import re
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any

import pulp

from apd_opt._text import listing
from apd_opt.errors import InputError

_FEASIBILITY = 1e-9
_CPLEX_ABORTED = (13, 113, 114)

_PLAIN_NAMES = {
    "cbc": ("COIN_CMD", "PULP_CBC_CMD"),
    "scip": ("SCIP_PY", "SCIP_CMD", "FSCIP_CMD"),
    "gurobi": ("GUROBI", "GUROBI_CMD"),
    "cplex": ("CPLEX_PY", "CPLEX_CMD"),
    "glpk": ("GLPK_CMD",),
}
# These take only integer columns, or only continuous ones.
_UNSUITED = ("CPSAT", "CHOCO_CMD", "GLOP", "CLARABEL")


class Dialect:
    """Any solver, with its default tolerances and no bound but its word "optimal".

    Attributes
    ----------
    tolerance
        The share of the objective by which a bound is widened before it is believed.
    listen
        Called by solvers that can with each new bound, and the values of each new solution.
    """

    tolerance = 1e-6

    def __init__(self, name: str, gap: float = 0, seed: int = 0, folder: str = "") -> None:
        self.name, self.gap, self.seed, self.folder = name, gap, seed % 2**30, folder
        self.listen: Callable[[float, Sequence[float] | None], None] = lambda *_: None
        self.cancelled = False

    def create(self, seconds: float | None) -> Any:
        """The PuLP solver, ready to run."""
        accepted = inspect.signature(type(self._new()).__init__).parameters
        if "gapRel" in accepted:
            return self._new(timeLimit=seconds, gapRel=self.gap)
        # The widest default among solvers.
        self.gap = 1e-4
        return self._new(timeLimit=seconds)

    def _new(self, **options: Any) -> Any:
        if self.name == "PULP_CBC_CMD":
            # PuLP 3 warns about this class, but not about the program that it ships.
            return pulp.COIN_CMD(msg=False, path=pulp.PULP_CBC_CMD.pulp_cbc_path, **options)
        return pulp.getSolver(self.name, msg=False, **options)

    def available(self) -> bool:
        return bool(self._new().available())

    def bound(self, problem: Any, optimal: bool) -> float:
        """The bound after a run, which the solver may have called `optimal`."""
        if not optimal:
            return -math.inf
        value = math.fsum(a * (x.varValue or 0) for x, a in problem.objective.items())
        return value / (1 - self.gap)

    def has_solution(self, problem: Any, reported: bool) -> bool:
        return reported

    def cancel(self, problem: Any, thread: Thread) -> None:
        """Stop the run on `thread`. PuLP keeps a solver's process only in a local variable."""
        self.cancelled = True
        if (top := sys._current_frames().get(thread.ident or 0)) is not None:
            for frame, _ in traceback.walk_stack(top):
                for value in list(frame.f_locals.values()):
                    if isinstance(value, subprocess.Popen):
                        with suppress(AttributeError):
                            value.kill()


class _Tuned(Dialect):
    """A solver whose tolerances are set here, and whose bound can be read."""

    tolerance = 1e-10


class _Highs(_Tuned):
    def create(self, seconds: float | None) -> Any:
        kinds = pulp.HiGHS.hscb.HighsCallbackType

        def callback(kind: int, _message: str, out: Any, into: Any, _data: None) -> None:
            if kind == kinds.kCallbackMipImprovingSolution:
                self.listen(-math.inf, list(out.mip_solution))
            else:
                into.user_interrupt = self.cancelled
                self.listen(out.mip_dual_bound, None)

        return self._new(
            timeLimit=seconds,
            gapRel=self.gap,
            gapAbs=0,
            callbackTuple=(callback, None),
            callbacksToActivate=[kinds.kCallbackMipImprovingSolution, kinds.kCallbackMipInterrupt],
            random_seed=self.seed,
            mip_feasibility_tolerance=_FEASIBILITY,
            small_matrix_value=1e-12,
        )

    def bound(self, problem: Any, optimal: bool) -> float:
        if not problem.isMIP():
            return super().bound(problem, optimal)
        return float(problem.solverModel.getInfo().mip_dual_bound)


class _Cbc(_Tuned):
    def create(self, seconds: float | None) -> Any:
        options = [f"primalT {_FEASIBILITY}", f"integerT {_FEASIBILITY}", "increment 1e-7"]
        # To CBC a seed of 0 means the time of day.
        options.append(f"randomCbcSeed {self.seed + 1}")
        log = str(Path(self.folder, "log"))
        return self._new(timeLimit=seconds, gapRel=self.gap, options=options, logPath=log)

    def bound(self, problem: Any, optimal: bool) -> float:
        # The solution file has only eight digits; the log has more, and the bound.
        label = "Objective value" if optimal else "Lower bound"
        log = Path(self.folder, "log").read_text(errors="replace")
        if not (found := re.search(rf"^{label}: +(-?\d+\.(\d+))$", log, re.MULTILINE)):
            return -math.inf
        value = float(found[1]) - 10.0 ** -len(found[2])
        return value / (1 - self.gap) if optimal else value


class _Scip(_Tuned):
    def create(self, seconds: float | None) -> Any:
        options = ["numerics/feastol", _FEASIBILITY, "misc/catchctrlc", False]
        options += ["randomization/randomseedshift", self.seed]
        solver = self._new(timeLimit=seconds, gapRel=self.gap, options=options)
        solver.callSolver = lambda problem, **_: problem.solverModel.optimizeNogil()
        return solver

    def bound(self, problem: Any, optimal: bool) -> float:
        return float(problem.solverModel.getDualbound())

    def cancel(self, problem: Any, thread: Thread) -> None:
        model = getattr(problem, "solverModel", None)
        if model is not None and model.getStageName() in ("PRESOLVING", "SOLVING"):
            model.interruptSolve()


class _Gurobi(_Tuned):
    def _new(self, **options: Any) -> Any:
        # An environment of its own keeps the licence banner off standard output.
        return super()._new(manageEnv=True, **options)

    def create(self, seconds: float | None) -> Any:
        return self._new(
            timeLimit=seconds,
            gapRel=self.gap,
            FeasibilityTol=_FEASIBILITY,
            IntFeasTol=_FEASIBILITY,
            Seed=self.seed,
        )

    def bound(self, problem: Any, optimal: bool) -> float:
        return float(getattr(problem.solverModel, "ObjBound", -math.inf))

    def has_solution(self, problem: Any, reported: bool) -> bool:
        return bool(problem.solverModel.SolCount)

    def cancel(self, problem: Any, thread: Thread) -> None:
        if (model := getattr(problem, "solverModel", None)) is not None:
            model.terminate()


class _Cplex(_Tuned):
    _aborter: Any = None

    def create(self, seconds: float | None) -> Any:
        import cplex  # type: ignore[import-not-found, unused-ignore]

        options = {
            "simplex.tolerances.feasibility": _FEASIBILITY,
            "mip.tolerances.integrality": _FEASIBILITY,
            "randomseed": self.seed,
        }
        solver = self._new(timeLimit=seconds, gapRel=self.gap, **options)
        self._aborter = cplex.Aborter()

        def run(*_: object, **__: object) -> None:
            solver.solverModel.use_aborter(self._aborter)
            solver.solverModel.solve()
            # CPLEX takes Ctrl-C for itself, so it is passed on.
            if solver.solverModel.solution.get_status() in _CPLEX_ABORTED and not self.cancelled:
                signal.raise_signal(signal.SIGINT)

        solver.callSolver = run
        return solver

    def bound(self, problem: Any, optimal: bool) -> float:
        if problem.solverModel.get_problem_type() == problem.solverModel.problem_type.LP:
            return super().bound(problem, optimal)
        return float(problem.solverModel.solution.MIP.get_best_objective())

    def cancel(self, problem: Any, thread: Thread) -> None:
        self.cancelled = True
        if self._aborter is not None:
            self._aborter.abort()


_DIALECTS: dict[str, type[Dialect]] = {
    "HiGHS": _Highs,
    "COIN_CMD": _Cbc,
    "PULP_CBC_CMD": _Cbc,
    "SCIP_PY": _Scip,
    "GUROBI": _Gurobi,
    "CPLEX_PY": _Cplex,
}


def dialect_of(name: str, gap: float = 0, seed: int = 0, folder: str = "") -> Dialect:
    """A dialect for one run of the solver that PuLP calls `name`, with a `folder` for its files."""
    return _DIALECTS.get(name, Dialect)(name, gap, seed, folder)


def available_solvers() -> list[str]:
    """PuLP's names for the solvers that it finds and that can solve the compact model."""
    return [name for name in pulp.listSolvers(onlyAvailable=True) if name not in _UNSUITED]


def find_solver(wanted: str | None) -> str:
    """PuLP's name for a solver, given its plain name or PuLP's, in any case."""
    if wanted is not None and not isinstance(wanted, str):
        raise InputError("give the solver by its name, such as 'highs' or 'cbc'")
    folded = "highs" if wanted is None else wanted.strip().lower()
    if folded == "highs":
        return "HiGHS"
    known: dict[str, str] = {name.lower(): name for name in pulp.listSolvers()}
    for candidate in _PLAIN_NAMES.get(folded, [folded]):
        name = known.get(candidate.lower())
        if name is not None and name not in _UNSUITED and dialect_of(name).available():
            return name
    found = available_solvers()
    hint = "; for CP-SAT use method 'cpsat'" if folded.replace("-", "") == "cpsat" else ""
    raise InputError(
        f"PuLP finds no mixed-integer solver called {wanted!r}; "
        f"it finds {listing(found, len(found))}{hint}"
    )
