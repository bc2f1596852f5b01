"""Workers on this machine, each a process of its own that may die without harm to the others.

The standard pools will not do: when a worker dies, `multiprocessing.Pool` waits for ever and
`ProcessPoolExecutor` fails every task, and neither says which one it was running.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from apd_opt.batch.task import Answer, Key, Task, answer, failure

# A worker may be killed for what another one did to the memory, so a task gets a second chance.
_ATTEMPTS = 2


def usable_cores() -> int:
    """The cores that this process may use, which under a job scheduler is not all."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def solve_locally(tasks: Iterator[Task], jobs: int) -> Generator[tuple[Key, Answer], None, None]:
    """Each task's answer as it finishes. Closing the generator ends the workers."""
    idle: list[_Worker] = []
    busy: dict[object, _Worker] = {}

    def hand_out(worker: _Worker, task: Task, attempt: int) -> None:
        busy[worker.pipe] = worker
        worker.send(task, attempt)

    try:
        # One task is read ahead, while the workers are busy.
        upcoming = next(tasks, None)
        while upcoming or busy:
            if upcoming and len(busy) < jobs:
                hand_out(idle.pop() if idle else _Worker(), upcoming, 1)
                upcoming = next(tasks, None)
                continue
            for pipe in wait([worker.pipe for worker in busy.values()]):
                worker = busy.pop(pipe)
                if outcome := worker.receive():
                    idle.append(worker)
                    yield worker.task.key, outcome
                    continue
                end = worker.stop()
                if worker.attempt < _ATTEMPTS:
                    hand_out(_Worker(), worker.task, worker.attempt + 1)
                else:
                    yield worker.task.key, failure(f"its worker died twice ({end}); out of memory?")
    finally:
        for worker in (*idle, *busy.values()):
            worker.stop()


class _Worker:
    task: Task
    attempt: int

    def __init__(self) -> None:
        # A forked worker would inherit the lock on the results, and the other workers' pipes.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def send(self, task: Task, attempt: int) -> None:
        self.task, self.attempt = task, attempt
        with suppress(OSError):  # A dead worker shows itself in `receive`.
            self.pipe.send(task)

    def receive(self) -> Answer | None:
        """The answer, or None if the worker has died."""
        try:
            outcome: Answer = self.pipe.recv()
        except (EOFError, OSError):
            return None
        return outcome

    def stop(self) -> str:
        """End the process, and say how it ended."""
        self._process.kill()
        self._process.join()
        self.pipe.close()
        code = self._process.exitcode or 0
        return f"signal {-code}" if code < 0 else f"exit code {code}"


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(answer(pipe.recv()))


def _die_with_parent() -> None:
    """A killed parent cannot stop its workers, and they could solve on for hours."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
