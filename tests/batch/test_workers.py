import logging
import multiprocessing
import os
import sys
from pathlib import Path

import pytest

import apd_opt
from apd_opt.batch.cluster import solve_on_cluster
from apd_opt.batch.pool import solve_locally
from apd_opt.batch.task import Key, Options, Task
from tests.naive import FIGURE_1


class Fatal:
    """Ends the process that unpickles it, as a crash in a solver would."""

    def __reduce__(self):
        return os._exit, (3,)


def tasks(fatal):
    problem = apd_opt.Problem(apd_opt.parse(FIGURE_1), 1)
    for number in range(4):
        key = Key("figure1", number)
        yield Task(key, Fatal() if number == fatal else problem, Options(method="greedy"))


def outcomes(answers):
    found = sorted((key.network, each.get("value") or each["error"]) for key, each in answers)
    return [outcome for _, outcome in found]


def test_a_crash_costs_one_row():
    crash = "its worker died twice (exit code 3); out of memory?"
    assert outcomes(solve_locally(tasks(fatal=1), 2)) == [14.5, crash, 14.5, 14.5]


def test_a_killed_worker_costs_nothing():
    others = set(multiprocessing.active_children())
    answers = solve_locally(tasks(fatal=None), 1)
    first = next(answers)
    (worker,) = set(multiprocessing.active_children()) - others
    worker.kill()
    assert outcomes([first, *answers]) == [14.5] * 4
    assert set(multiprocessing.active_children()) <= others


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    import dask

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path_factory.mktemp("dask")),
            silence_logs=logging.CRITICAL,
        ) as running,
    ):
        yield running


def test_a_cluster_that_cannot_see_the_files(cli, cluster, tmp_path, monkeypatch):
    # The worker started in another folder, so these relative paths mean nothing to it.
    monkeypatch.chdir(tmp_path)
    Path("many.nwk").write_text(f"{FIGURE_1}\n(a:1,b:-1);\n(a:7,b:1);\n")
    words = ["many.nwk", "-k", 1, "-o", "out.csv", "--scheduler", cluster.scheduler_address]
    assert cli("batch", *words, "--json").json["statuses"] == {"optimal": 2, "failed": 1}
    assert ",14.5," in Path("out.csv").read_text()
    assert cli("batch", *words, "--json").json["resumed"] == 3


def test_a_crash_on_a_cluster_costs_one_row(cluster):
    answers = solve_on_cluster(tasks(fatal=1), cluster.scheduler_address, None)
    assert outcomes(answers) == [14.5, "its workers kept dying; out of memory?", 14.5, 14.5]


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(apd_opt.InputError, match=r"apd-opt\[dask\]"):
        next(solve_on_cluster(tasks(fatal=None), "unused", None))
