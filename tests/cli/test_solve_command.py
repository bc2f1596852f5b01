import csv
import subprocess
import sys

import pytest

from apd_opt.cli import method_options
from apd_opt.cli.main import COMMANDS
from apd_opt.solvers.settings import Progress
from tests.naive import FIGURE_1


@pytest.fixture
def table(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_json_has_the_promised_keys(cli, figure1_file):
    data = cli("solve", figure1_file, "-k", "60%", "--exact", "--json").json
    assert data.keys() >= {"status", "value", "bound", "gap", "taxa", "method", "seconds"}
    assert (data["status"], data["exact"], data["taxa"]) == ("optimal", "251/10", ["b", "c", "e"])


def test_the_demo_beats_greedy(cli):
    data = cli("demo", "--json").json
    assert data["status"] == "optimal"
    assert data["value"] > data["greedy"]["value"] * 1.001


def test_tables_state_the_problem(cli, figure1_file, table):
    costs = table("costs.csv", "taxon,cost\na,1\nb,2\nc,4.5\nd,0\ne,1\n")
    groups = table("groups.csv", "taxon,group\na,west\nb,west\nd,east\ne,east\n")
    sites = table("sites.csv", "site,taxon,cost\nx,a,1\nx,b,1\ny,c,3\nz,d,1\nz,e,1\n")

    def answer(*words):
        return cli("solve", figure1_file, "--json", *words).json

    assert answer("--budget", 2, "--costs", costs)["taxa"] == ["a", "d", "e"]
    assert answer("-k", 2, "--require", "d", "--exclude", table("no.txt", "c\nb\n"))["taxa"] == [
        "a",
        "d",
    ]
    assert answer("-k", 3, "--groups", groups, "--group-min", "east=2")["taxa"] == ["c", "d", "e"]
    assert answer("-k", 5, "--groups", groups, "--group-max", 0)["taxa"] == ["c"]
    assert answer("--budget", 4, "--sites", sites)["sites"] == ["x", "y"]
    assert answer("--target", "90%")["taxa"] == ["b", "c", "e"]
    assert answer("-k", 3, "--at-least", "251/10")["answer"] == "yes"


def test_average_reads_every_network(cli, table):
    path = table("two.nwk", "(a:4,b:3);\n(a:0,b:3);\n")
    assert cli("solve", path, "-k", 1, "--json").json["taxa"] == ["a"]
    assert cli("solve", path, "-k", 1, "--average", "--json").json["taxa"] == ["b"]


def test_infeasible_exits_1_and_says_why(cli, figure1_file):
    words = "solve", figure1_file, "-k", 1, "--require", "a,b"
    assert (cli(*words).code, cli(*words, "--json").json["value"]) == (1, None)
    assert "at most 1 taxon and requiring a and b" in cli(*words).out


def test_csv_keeps_formulas_as_text(cli, table, tmp_path):
    path = table("odd.nwk", FIGURE_1.replace("c:", "'=1+1':"))
    assert cli("solve", path, "-k", 1, "--alternatives", 1, "--csv", tmp_path / "out.csv").code == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["name"], row["set"]) for row in rows] == [("'=1+1", "1"), ("b", "2")]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-k", "-1"], "must not be negative"),
        (["-k", "two"], "not a finite number"),
        ([], "give k, a budget or a target"),
        (["-k", "1", "--require", "zz"], "unknown taxon 'zz'"),
        (["-k", "1", "--require", "absent.txt"], "no such file"),
        (["-k", "1", "--csv", "-"], "name of a file"),
        (["-k", "1", "--group-min", "1"], "--groups FILE"),
        (["-k", "1", "--time-limit", "nan"], "time limit"),
        (["-k", "1", "--csv", "no/such/folder.csv"], "folder does not exist"),
        (["--budget", "1", "--costs", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_gives_one_line_and_exit_2(cli, figure1_file, words, message):
    outcome = cli("solve", figure1_file, *words)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    outcome = cli(command, "--help")
    assert outcome.code == 0
    assert f"usage: apd-opt {command}" in outcome.out


def test_progress_shows_only_on_a_terminal(capsys, monkeypatch):
    with method_options.progress_line() as show:
        assert show is None
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with method_options.progress_line() as show:
        show(Progress(9.0, 10.0, 2.0))
    assert "bound 10  best 9  gap 10.00%" in capsys.readouterr().err


def test_solving_imports_no_library_that_it_does_not_use(figure1_file):
    code = (
        "import sys; from apd_opt.cli.main import main; main(sys.argv[1:]);"
        "print({'sympy', 'networkx', 'pulp', 'ortools', 'matplotlib'} & {*sys.modules})"
    )
    words = [sys.executable, "-c", code, "solve", figure1_file, "-k", "2"]
    assert subprocess.run(words, capture_output=True, text=True, check=True).stdout.endswith(
        "set()\n"
    )


def test_an_output_never_replaces_an_input(cli, figure1_file, table):
    costs = table("costs.csv", "taxon,cost\na,1\nb,2\nc,4.5\nd,0\ne,1\n")
    before = figure1_file.read_text(), costs.read_text()
    other = costs.with_name("other")
    for words in (
        ["--csv", costs],
        ["--certificate", figure1_file],
        ["--csv", other, "--certificate", other],
    ):
        outcome = cli("solve", figure1_file, "--budget", 2, "--costs", costs, *words)
        assert outcome.code == 2
        assert "would be overwritten" in outcome.err
    assert (figure1_file.read_text(), costs.read_text()) == before


@pytest.mark.parametrize("text", ["taxon,safe\na,yes\nb,no\nc,no\n", "name,set\na,1\nb,2\n"])
def test_a_list_of_names_with_a_selecting_column_is_refused(cli, figure1_file, table, text):
    outcome = cli("solve", figure1_file, "-k", 3, "--require", table("names.csv", text))
    assert outcome.code == 2
    assert "keep only those that you mean" in outcome.err
