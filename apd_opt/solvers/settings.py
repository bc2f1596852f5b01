"""How to solve, as opposed to what."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import NamedTuple

from apd_opt._text import listing
from apd_opt.errors import InputError

METHODS = ("auto", "cuts", "compact", "cpsat", "blob-dp", "enumeration", "greedy", "local-search")
HEURISTICS = ("greedy", "local-search")

DEFAULT_GAP = 1e-9
SMALLEST_FLOAT_GAP = 1e-10
"""A smaller gap than this takes a proof in rationals."""


class Progress(NamedTuple):
    """The state of a run: the best value so far (None before any), the bound, and seconds spent."""

    value: float | None
    bound: float
    seconds: float


@dataclass(frozen=True)
class Settings:
    """The options of `solve` that leave the problem as it is; documented there."""

    method: str = "auto"
    gap: float = DEFAULT_GAP
    seed: int = 0
    presolve: bool = True
    solver: str | None = None
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            choices = listing(METHODS, len(METHODS))
            raise InputError(f"unknown method {self.method!r}; the choices are {choices}")
        if not (isinstance(self.gap, Real) and 0 <= self.gap <= 1):
            raise InputError(f"the gap is {self.gap!r}, but must be a number from 0 to 1")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"the seed is {self.seed!r}, but must be a whole number from 0 up")
        if self.progress is not None and not callable(self.progress):
            raise InputError("progress must be a function of one argument, such as print")
        if self.solver is not None and self.method not in ("auto", "compact"):
            raise InputError(f"method {self.method!r} takes no --solver; use method 'compact'")
