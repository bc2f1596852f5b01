"""The time limit, as something that any long loop can consult."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real

from apd_opt.errors import InputError

TIME_LIMIT = "stopped at the time limit"
INTERRUPT = "stopped by an interrupt"


class OutOfTime(Exception):
    """Unwinds a computation to whoever holds the best answer so far. Never reaches users."""


class Clock:
    """Counts from its creation towards an optional limit in seconds."""

    def __init__(self, limit: float | None = None) -> None:
        if limit is not None and not (isinstance(limit, Real) and limit >= 0):
            raise InputError(f"the time limit is {limit}, but must be 0 or more seconds")
        self._start = time.perf_counter()
        self.limit = math.inf if limit is None else float(limit)
        self.stopped: str | None = None

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed)

    def check(self) -> None:
        """Raise `OutOfTime` once the limit has passed."""
        if self.elapsed >= self.limit:
            raise OutOfTime

    def stop(self, reason: str) -> None:
        """Make every later check fail. The first reason given is kept in `stopped`."""
        self.limit = 0.0
        self.stopped = self.stopped or reason

    @contextmanager
    def grace(self, seconds: float = 0.5) -> Iterator[None]:
        """Allow a moment past the limit, to put an answer together."""
        limit = self.limit
        self.limit = max(limit, self.elapsed + seconds)
        try:
            yield
        finally:
            self.limit = min(self.limit, limit)
