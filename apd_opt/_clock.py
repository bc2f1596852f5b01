"""The time limit and Ctrl-C, as something that any long loop can consult."""

import math
import signal
import threading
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
            raise InputError(f"the time limit is {limit!r}, but must be a number, 0 or more")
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

    def expired(self) -> bool:
        """As `check`, for a loop that ends by itself."""
        if self.elapsed >= self.limit:
            self.stop(TIME_LIMIT)
        return self.stopped is not None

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

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Give the enclosed work only a part of the time that is left."""
        limit, stopped = self.limit, self.stopped
        self.limit = self.elapsed + fraction * self.remaining
        try:
            yield
        finally:
            if self.stopped != INTERRUPT:
                self.limit, self.stopped = limit, stopped

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Make Ctrl-C stop the clock, so that work ends at a check; a second one raises as usual.

        A program's own handler is left alone.
        """
        usual = signal.default_int_handler

        def handle(_signal: int, _frame: object) -> None:
            signal.signal(signal.SIGINT, usual)
            self.stopped = None
            self.stop(INTERRUPT)

        main = threading.current_thread() is threading.main_thread()
        if not main or signal.getsignal(signal.SIGINT) is not usual:
            yield
            return
        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
