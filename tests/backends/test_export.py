"""Exported files, solved by programs that are given nothing else."""

import re
import subprocess
from fractions import Fraction
from pathlib import Path

import highspy
import pulp
import pytest

from apd_opt import Group, InputError, Network, Problem, export, parse
from apd_opt.backends.dialects import available_solvers, dialect_of
from tests.naive import FIGURE_1
from tests.problems import Case


def by_highs(path):
    """The optimum and the variables at 1; None if there is no solution."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    return highs.getObjectiveValue(), {name for name, x in values if x > 0.5}


def by_cbc(path):
    found = {"COIN_CMD", "PULP_CBC_CMD"} & {*available_solvers()}
    if not found:
        pytest.skip("PuLP finds no CBC")
    sense = ["-max"] if "OBJSENSE" in path.read_text() else []
    answer = path.with_suffix(".txt")
    words = [dialect_of(min(found)).create(None).path, path, *sense, "-solve", "-solution", answer]
    subprocess.run(words, check=True, capture_output=True)
    status, *lines = answer.read_text().splitlines()
    if not status.startswith("Optimal"):
        return None
    ones = {line.split()[1] for line in lines if float(line.split()[2]) > 0.5}
    return float(status.split()[-1]), ones


def by_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    if model.getStatus() == "infeasible":
        return None
    return model.getObjVal(), {x.name for x in model.getVars() if model.getVal(x) > 0.5}


every_reader = pytest.mark.parametrize("reader", [by_highs, by_cbc, by_scip])
every_format = pytest.mark.parametrize("suffix", [".lp", ".mps"])


@every_reader
@every_format
def test_another_solver_reaches_the_optimum(reader, suffix, tmp_path):
    path = tmp_path / f"model{suffix}"
    for seed in range(30):
        case = Case(seed, target=seed % 3 == 0)
        names = export(case.problem, path)
        answer, allowed = reader(path), case.allowed()
        assert (answer is None) == (not allowed)
        if allowed:
            best = min(map(case.cost, allowed)) if seed % 3 == 0 else case.best()
            assert answer[0] == pytest.approx(best, rel=1e-6, abs=1e-6)
            assert case.allows({names[x] for x in answer[1] & names.keys()} & {*case.items})


@every_reader
@every_format
def test_any_names_are_safe(reader, suffix, tmp_path):
    taxa = ["a b", "a_b", "A-B", "a_b__1", "End", "1e5", "<=", "虎", "Süß", "\\ *", "x" * 3000]
    network = Network([(0, taxon, length) for length, taxon in enumerate(taxa, 1)])
    group = Group("one\nEnd\nENDATA", taxa[-2:], maximum=1)
    path = tmp_path / f"model{suffix}"
    names = export(Problem(network, 3, groups=[group]), path)
    assert sorted(names.values()) == sorted(taxa)
    assert len({name.lower() for name in names}) == len(taxa)
    assert all(re.fullmatch(r"x_\w{1,70}", name, re.ASCII) for name in names)
    value, ones = reader(path)
    assert (value, {names[x] for x in ones & names.keys()}) == (28, {"虎", "Süß", "x" * 3000})


@every_format
def test_coefficients_keep_every_digit(suffix, tmp_path):
    path = tmp_path / f"model{suffix}"
    export(Network([(0, "a", Fraction(1, 3)), (0, "b", Fraction(1, 7))]), path, 1)
    assert by_highs(path)[0] == 1 / 3


def test_tiny_probabilities_and_huge_costs_stay_in_range(tmp_path):
    rare = Fraction(1, 10**12)
    edges = [("r", "v", 3 * 10**12), ("v", "h", 0, rare), ("r", "h", 0, 1 - rare)]
    network = Network([*edges, ("h", "a", 1), ("r", "b", 2)])
    costs = {"a": 10**30 + 1, "b": 10**30}
    export(Problem(network, budget=15 * 10**29, costs=costs), tmp_path / "model.lp")
    assert by_highs(tmp_path / "model.lp")[0] == pytest.approx(4)


def test_pulp_reads_the_mps_file(tmp_path):
    names = export(Problem(parse(FIGURE_1), target="90%"), tmp_path / "model.mps")
    assert names.keys() < pulp.LpProblem.fromMPS(str(tmp_path / "model.mps"))[0].keys()


def test_the_worked_example_is_current(tmp_path):
    """Renew it with: apd-opt export apd_opt/examples/figure1.enewick -k 3 -o FILE."""
    kept = Path(__file__).parents[2] / "formulations" / "figure1.lp"
    export(parse(FIGURE_1), tmp_path / "model.lp", 3)
    assert kept.read_text() == (tmp_path / "model.lp").read_text()
    assert by_highs(kept)[0] == pytest.approx(25.1)


def test_the_command(cli, figure1_file, tmp_path):
    path = tmp_path / "model.MPS"
    data = cli("export", figure1_file, "-k", 2, "--exclude", "b", "-o", path, "--json").json
    assert (data["sense"], data["names"]["x_a"], data["warnings"]) == ("maximize", "a", [])
    assert "exclude_1" in path.read_text()

    figure1_file.write_text("(a:1e-9,b:2e-9);")
    assert "rescale the lengths" in cli("export", figure1_file, "-k", 1, "-o", path).err


def test_bad_requests_write_nothing(tmp_path):
    network = parse(FIGURE_1)
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        export(network, tmp_path / "model.txt", 2)
    with pytest.raises(InputError, match="folder does not exist"):
        export(network, tmp_path / "none" / "model.lp", 2)
    with pytest.raises(InputError, match="not beside it"):
        export(Problem(network, 2), tmp_path / "model.lp", 2)
    assert not list(tmp_path.iterdir())
