"""The time limit, as something that any long loop can consult."""

import math
import time


class OutOfTime(Exception):
    """Unwinds a computation to whoever holds the best answer so far. Never reaches users."""


class Clock:
    """Counts from its creation towards an optional limit in seconds."""

    def __init__(self, limit: float | None = None) -> None:
        self._start = time.perf_counter()
        self.limit = math.inf if limit is None else limit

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
