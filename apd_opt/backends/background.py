"""Running a solver on a thread of its own, so that Ctrl-C and the time limit are seen at once."""

import math
import queue
import threading
import time
from collections.abc import Callable, Generator
from typing import NamedTuple

from apd_opt._clock import Clock, OutOfTime

# Seconds that a solver gets to stop when told to. One that takes longer is left to stop alone.
_PATIENCE = 0.3
_POLL = 0.02


class Aim(NamedTuple):
    """What a solver is asked for: to beat a known `worth`, or come within a relative `gap`."""

    worth: float
    gap: float
    seed: int


class Report(NamedTuple):
    """News from a solver: a bound on its objective, or the decisions that are 1 in a solution.

    The bound is infinite while there is none, and minus infinity if the model has no solution.
    """

    bound: float = math.inf
    ones: frozenset[int] | None = None


Reports = Generator[Report, None, None]
Post = Callable[[Report], None]


def in_background(
    work: Callable[[Post], None],
    cancel: Callable[[threading.Thread], None],
    clock: Clock,
    grace: float = 0,
) -> Reports:
    """Yield what `work` posts, in order, and raise what it raises.

    The work is cancelled when the generator is closed, or `grace` seconds after the time limit.
    """
    posted: queue.SimpleQueue[Report | Exception | None] = queue.SimpleQueue()

    def run() -> None:
        try:
            work(posted.put)
        except Exception as error:
            posted.put(error)
        posted.put(None)

    clock.check()
    # Not a daemon: a solver that is still running when Python shuts down aborts the process.
    thread = threading.Thread(target=run, name="apd-opt solver")
    try:
        thread.start()
        while clock.elapsed < clock.limit + grace:
            try:
                # On Windows, Ctrl-C does not end a wait that has no timeout.
                news = posted.get(timeout=_POLL)
            except queue.Empty:
                continue
            if news is None:
                thread.join()
                return
            if isinstance(news, Exception):
                raise news
            yield news
        raise OutOfTime
    finally:
        # A solver that has yet to start misses a request to stop, so it is repeated.
        deadline = time.perf_counter() + _PATIENCE
        while thread.is_alive() and time.perf_counter() < deadline:
            cancel(thread)
            thread.join(_POLL)
