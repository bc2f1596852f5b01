"""Constraints added through PuLP, against enumeration under the same constraints."""

import pulp
import pytest

from apd_opt import InputError, LimitError, Problem, PulpModel, parse
from apd_opt.backends.dialects import available_solvers
from tests.naive import FIGURE_1
from tests.problems import Case


@pytest.fixture
def model():
    return PulpModel(parse(FIGURE_1), 3)


@pytest.mark.parametrize("solver", available_solvers())
@pytest.mark.parametrize("target", [False, True])
def test_added_constraints_are_honoured(solver, target):
    for seed in range(16):
        case = Case(seed, target=target)
        model = PulpModel(case.problem)
        first, last = case.problem.taxa[0], case.problem.taxa[-1]
        model.problem += model.taxa[first] + model.taxa[last] == 1
        result = model.solve(solver)
        allowed = [s for s in case.allowed() if len({first, last} & case.protected(s)) == 1]
        assert result.status == ("optimal" if allowed else "infeasible")
        if allowed and target:
            assert result.cost == result.cost_bound == float(min(map(case.cost, allowed)))
        elif allowed:
            assert result.value == pytest.approx(max(map(case.value, allowed)), rel=1e-9)
        assert not allowed or {*case.chosen(result)} in [{*s} for s in allowed]


def test_solving_again_after_more_constraints(model):
    assert model.solve().value == pytest.approx(25.1)
    spare = model.problem.add_variable("spare", 0, 5, pulp.LpInteger)
    model.problem += pulp.lpSum(model.taxa.values()) + spare == 3
    model.problem += spare >= 2
    result = model.solve()
    assert (result.taxa, result.value, spare.value()) == (("c",), 14.5, pytest.approx(2))
    assert model.apd.value() == pytest.approx(14.5)
    model.problem += model.apd >= 15
    assert "added constraints" in str(model.solve())


def test_the_problem_is_plain_pulp(model):
    model.solve()
    model.problem.solve(pulp.HiGHS(msg=False))
    assert pulp.value(model.problem.objective) == pytest.approx(25.1)


def test_sites_have_variables():
    model = PulpModel(Problem(parse(FIGURE_1), 1, sites={"north": [*"abc"], "south": [*"de"]}))
    model.problem += model.sites["north"] == 0
    assert model.solve().sites == ("south",)


def test_what_cannot_be_honoured_is_refused(model):
    with pytest.raises(LimitError, match="time limit"):
        model.solve(time_limit=0)
    with pytest.raises(InputError, match="1e-10"):
        model.solve(gap=0)
    with pytest.raises(InputError, match="by its name"):
        model.solve(pulp.HiGHS())
    model.problem += model.apd <= 20
    with pytest.raises(InputError, match="lower limits only"):
        model.solve()
    model.problem.setObjective(model.taxa["a"] + 0)
    with pytest.raises(InputError, match="objective has been changed"):
        model.solve()
