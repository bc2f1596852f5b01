import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import apd_opt
from apd_opt.batch import run
from apd_opt.batch.results import open_results
from apd_opt.batch.task import Options, answer
from tests.naive import FIGURE_1

SAMPLES = Path(__file__).parent / "samples"
TREE = "((a:1,b:2):3,c:4);"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path("in")
    folder.mkdir()
    (folder / "figure1.nwk").write_text(FIGURE_1)
    (folder / "many.nwk").write_text(f"{TREE}\n(a:1,b:-1);\n(a:7,b:1);\n")
    (folder / "README.md").write_text("Not a network.")
    return folder


@pytest.fixture
def solved(monkeypatch):
    """Solve in this process, which is quicker, and list what was solved."""
    keys = []

    def solve_here(tasks, jobs):
        for task in tasks:
            keys.append(task.key)
            yield task.key, answer(task)

    monkeypatch.setattr(run, "solve_locally", solve_here)
    return keys


def rows(path="out.csv"):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        table = list(csv.DictReader(stream))
    keyed = {(row["instance"], int(row["network"])): row for row in table}
    assert len(keyed) == len(table)
    return keyed


def values(path="out.csv"):
    return {key: row["value"] and round(float(row["value"]), 9) for key, row in rows(path).items()}


VALUES = {("figure1.nwk", 1): 20.94, ("many.nwk", 1): 9, ("many.nwk", 2): "", ("many.nwk", 3): 8}


def test_a_folder_on_two_workers(cli):
    outcome = cli("batch", "in", "-k", 2, "-o", "out.csv", "--jobs", 2, "--json")
    assert outcome.code == 1
    assert outcome.json["statuses"] == {"optimal": 3, "failed": 1}
    assert values() == VALUES
    assert json.loads(rows()["many.nwk", 1]["chosen"]) == ["b", "c"]
    assert "negative length" in rows()["many.nwk", 2]["error"]


def test_options_reach_the_reader_and_the_solver(cli, solved):
    words = "-k 50% --network 2 --clip-negative --method blob-dp --gap 0 --exact -o out.csv"
    assert cli("batch", "in/many.nwk", *words.split()).code == 0
    (row,) = rows().values()
    assert (row["network"], row["k"], row["exact"], row["method"]) == ("2", "1", "1", "blob-dp")
    assert "negative length" in row["warnings"]


def test_a_solver_that_raises_costs_one_row(cli, solved, monkeypatch):
    def solve(problem, **options):
        if problem.networks[0].reticulations:
            raise MemoryError
        return apd_opt.solve(problem, **options)

    monkeypatch.setattr("apd_opt.batch.task.solve", solve)
    cli("batch", "in", "-k", 2, "-o", "out.csv")
    assert values() == VALUES | {("figure1.nwk", 1): ""}
    assert rows()["figure1.nwk", 1]["error"] == "MemoryError()"


def test_a_table_cut_anywhere_is_completed(cli, solved):
    cli("batch", "in", "-k", 2, "-o", "out.csv")
    whole = Path("out.csv").read_bytes()
    ends = [index for index, byte in enumerate(whole) if byte == ord("\n")]
    for cut in [0, *(end + shift for end in ends for shift in (-30, 0, 1))]:
        kept = whole[: whole.rfind(b"\n", 0, cut) + 1]
        Path("out.csv").write_bytes(kept)
        missing = VALUES.keys() - rows().keys() - {("many.nwk", 2)}
        Path("out.csv").write_bytes(whole[:cut])
        solved.clear()
        cli("batch", "in", "-k", 2, "-o", "out.csv")
        assert sorted(solved) == sorted(missing)
        assert Path("out.csv").read_bytes().startswith(kept)
        assert values() == VALUES


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_run_resumes(cli, solved):
    Path("long.nwk").write_text(f"{FIGURE_1}\n" * 200)
    words = ["batch", "long.nwk", "-k", "2", "--method", "greedy", "-o", "out.csv", "--jobs", "1"]
    with subprocess.Popen([sys.executable, "-m", "apd_opt", *words], stderr=subprocess.PIPE) as job:
        job.stderr.readline()
        os.kill(job.pid, signal.SIGKILL)
        job.stderr.read()  # Ends only when the worker, which shares the pipe, has gone too.
    before = Path("out.csv").read_bytes().count(b"\n") - 1
    assert cli(*words).code == 0
    assert before >= 1
    assert len(solved) == 200 - before
    assert sorted(rows()) == [("long.nwk", number) for number in range(1, 201)]


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda: None, "-k 3", "was made with '-k 2"),
        (lambda: None, "-k 2 --seed 1", "--seed 1"),
        (lambda: None, "-k 2 --time-limit 5", "--time-limit 5"),
        (lambda: None, "-k 2 --no-presolve", "--no-presolve"),
        (lambda: None, "-k 2 --clip-negative", "--clip-negative"),
        (lambda: Path("in/many.nwk").write_text(TREE), "-k 2", "many.nwk has changed"),
        (lambda: Path("in/many.nwk").unlink(), "-k 2", "not among the inputs"),
        (lambda: Path("out.csv").write_text("my thesis"), "-k 2", "not a table of batch results"),
        (lambda: Path("out.csv").write_text(Path("out.csv").read_text() + "x\n"), "-k 2", "line 6"),
    ],
)
def test_another_run_is_refused_and_the_table_left_alone(cli, solved, change, options, cause):
    cli("batch", "in", "-k", 2, "-o", "out.csv")
    change()
    before = Path("out.csv").read_bytes()
    outcome = cli("batch", "in", *options.split(), "-o", "out.csv")
    assert outcome.code == 2
    assert cause in outcome.err
    assert Path("out.csv").read_bytes() == before


def test_new_files_are_added_and_tables_are_not_inputs(cli, solved, folder):
    cli("batch", "in", "-k", 1, "-o", "in/other.csv")
    cli("batch", "in", "-k", 2, "-o", "in/out.csv")
    (folder / "new.nwk").write_text(TREE)
    solved.clear()
    assert cli("batch", "in", "-k", 2, "-o", "in/out.csv", "--json").json["resumed"] == 4
    assert solved == [("new.nwk", 1)]
    assert values("in/out.csv") == VALUES | {("new.nwk", 1): 9}


@pytest.mark.skipif(sys.platform == "win32", reason="not a file name there")
def test_awkward_names_stay_text_and_resume(cli, solved, folder):
    for name in ('=1+1,"a".nwk', "two\nlines.nwk", " 'padded' "):
        (folder / name).write_text(f"('=x,\"y':2,{'z' * 140_000}:1);")
    cli("batch", "in", "-k", 2, "-o", "out.csv")
    table = Path("out.csv").read_text()
    assert table.count("\n") == 8
    assert '\n"\'=1+1,""a"".nwk",' in table
    cli("batch", "in", "-k", 2, "-o", "out.csv")
    assert Path("out.csv").read_text() == table


@pytest.mark.skipif(sys.platform == "win32", reason="no lock there")
def test_a_second_run_is_kept_out(cli):
    with open_results(Path("out.csv"), Options(), {}):
        assert "another batch" in cli("batch", "in", "-k", 2, "-o", "out.csv").err


def test_the_samples_of_version_1(cli, solved):
    shutil.copytree(SAMPLES, "library")
    assert cli("batch", "library", "-o", "out.csv", "--exact").code == 0
    assert [Fraction(row["exact"]) for row in rows().values()] == [9, Fraction(17, 2)]
    outcome = cli("batch", "library/manifest.json", "-o", "library/results.csv", "--json")
    assert (outcome.json["resumed"], outcome.json["rows"]) == (1, 2)
    Path("library/tree.costs.csv").write_text("taxon,cost\na,1\nb,1\nc,1\n")
    assert "on budget has changed" in cli("batch", "library", "-o", "out.csv", "--exact").err


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "other"}, "not a manifest"),
        ({"version": 2}, "version 2"),
        ({"instances": []}, "lists nothing"),
        ({"instances": [{"name": "a"}]}, 'needs a "name" and a "file"'),
        ({"instances": [{"name": "a", "file": 3}]}, "must be text"),
        ({"instances": [{"name": "a", "file": "a"}]}, "give -k"),
        ({"instances": [{"name": "a", "file": "a", "k": 1}] * 2}, "two instances"),
    ],
)
def test_a_bad_manifest_is_refused(cli, change, cause):
    manifest = json.loads((SAMPLES / "manifest.json").read_text()) | change
    Path("bad.json").write_text(json.dumps(manifest))
    assert cause in cli("batch", "bad.json", "-o", "out.csv").err


@pytest.mark.parametrize(
    "words",
    [
        "in",
        "absent -k 1",
        "in -k few",
        "in -k 1 --jobs 0",
        "in -k 1 --gap -1",
        "in -k 1 --time-limit -1",
        "in -k 1 --method best",
        "in -k 1 --network 0",
        "in -k 1 --missing-length long",
    ],
)
def test_bad_options_are_refused_before_any_row(cli, words):
    assert cli("batch", *words.split(), "-o", "out.csv").code == 2
    assert not Path("out.csv").exists()
