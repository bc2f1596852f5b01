"""Workers on a Dask cluster. A fault of the cluster stops the run, and is blamed on no instance."""

import pickle
from collections.abc import Generator, Iterator
from typing import Any

from apd_opt._version import __version__
from apd_opt.batch.task import Answer, Key, Task, answer, failure, installed_version
from apd_opt.errors import ApdError, InputError

_CONNECT_SECONDS = 10


def solve_on_cluster(
    tasks: Iterator[Task], address: str, jobs: int | None
) -> Generator[tuple[Key, Answer], None, None]:
    """Each task's answer as it finishes, with at most `jobs` of them on the cluster at once."""
    with _connect(address) as client:
        try:
            if others := set(client.run(installed_version).values()) - {__version__}:
                raise InputError(f"a worker has apd-opt {min(others)}; install {__version__} on it")
            suspects = []
            for task, outcome in _stream(client, tasks, jobs):
                if outcome:
                    yield task.key, outcome
                else:
                    suspects.append(task)
            # Dask blames every task that a dead worker held. Alone, only the guilty one fails.
            for task, outcome in _stream(client, iter(suspects), 1):
                yield task.key, outcome or failure("its workers kept dying; out of memory?")
        except ApdError:
            raise
        except Exception as error:
            raise InputError(
                f"the cluster at {address} failed with {error!r}; check that it is up and that its "
                "scheduler and workers have apd-opt, then run the same command to resume"
            ) from error


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'apd-opt[dask]'") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _stream(
    client: Any, tasks: Iterator[Task], jobs: int | None
) -> Iterator[tuple[Task, Answer | None]]:
    """Keep the cluster fed without reading every network at once. None means a dead worker."""
    from distributed import KilledWorker, as_completed

    running: dict[Any, Task] = {}
    finished = as_completed(loop=client.loop)
    while True:
        # Workers come and go, and an adaptive cluster grows only if tasks are waiting.
        window = jobs or 2 * sum(client.nthreads().values()) + 1
        while len(running) < window and (task := next(tasks, None)):
            future = client.submit(_answer_packed, pickle.dumps(task), pure=False)
            running[future] = task
            finished.add(future)
        if not running:
            return
        future = next(finished)
        try:
            outcome = future.result()
        except KilledWorker:
            outcome = None
        yield running.pop(future), outcome


def _answer_packed(packed: bytes) -> Answer:
    """As bytes, a task is not taken apart by the client or unpacked by the scheduler."""
    return answer(pickle.loads(packed))
