"""A whole batch: find the instances, skip what is done, solve the rest and write each row."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from apd_opt.batch.cluster import solve_on_cluster
from apd_opt.batch.inputs import find_instances, fingerprint, read_tasks
from apd_opt.batch.pool import solve_locally, usable_cores
from apd_opt.batch.results import Results, open_results
from apd_opt.batch.task import Answer, Key, Options, Task, failure


def run_batch(
    path: Path,
    output: Path,
    options: Options,
    *,
    jobs: int | None,
    scheduler: str | None,
    report: Callable[[Key, Answer], None],
) -> Results:
    """Complete the table at `output`, calling `report` for each new row once it is on disk."""
    instances = find_instances(path, options.k, output)
    inputs = {instance.name: fingerprint(instance) for instance in instances}
    with open_results(output, options, inputs) as results:

        def record(key: Key, answer: Answer) -> None:
            results.add(key, answer)
            report(key, answer)

        def tasks() -> Iterator[Task]:
            for instance in instances:
                for item in read_tasks(instance, options, results.statuses):
                    if isinstance(item, Task):
                        yield item
                    else:
                        record(item[0], failure(item[1]))

        if scheduler is None:
            answers = solve_locally(tasks(), jobs or usable_cores())
        else:
            answers = solve_on_cluster(tasks(), scheduler, jobs)
        with closing(answers):
            for key, answer in answers:
                record(key, answer)
    return results
