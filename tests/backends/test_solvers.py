"""Every solver that PuLP finds, and CP-SAT on both models, with no heuristic to hide behind."""

import math
import signal
import threading
from fractions import Fraction

import pytest

from apd_opt import InputError, Network, Problem, parse, read, solve
from apd_opt._clock import INTERRUPT, TIME_LIMIT, Clock, OutOfTime
from apd_opt.backends import dialects
from apd_opt.backends.background import Report, in_background
from apd_opt.generators import planted
from apd_opt.solvers import compact, cpsat
from apd_opt.solvers.rounding import Rounding
from apd_opt.solvers.search import Search
from apd_opt.solvers.settings import Settings
from tests.naive import FIGURE_1, optimum
from tests.problems import Case

OPTIONS = {name: {"solver": name} for name in dialects.available_solvers()}
OPTIONS["cpsat"] = {"method": "cpsat"}
every_back_end = pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)


@pytest.fixture
def cold(monkeypatch):
    monkeypatch.setattr(Rounding, "warm_start", lambda rounding: None)


@every_back_end
def test_random_problems_match_enumeration(options, cold):
    for seed in range(24):
        case = Case(seed, wide=seed % 2)
        result, best = solve(case.problem, presolve=seed % 3 == 0, **options), case.best()
        assert result.status == ("infeasible" if best is None else "optimal")
        if best is not None:
            assert case.allows(case.chosen(result))
            assert best * (1 - 1e-9) <= result.value <= result.bound >= best


@every_back_end
def test_a_long_edge_behind_a_tiny_probability_counts(options, cold):
    rare = Fraction(1, 10**12)
    edges = [("r", "v", 3 * 10**12), ("v", "h", 0, rare), ("r", "h", 0, 1 - rare)]
    network = Network([*edges, ("h", "a", 1), ("r", "b", 2)])
    result = solve(network, 1, presolve=False, **options)
    assert (result.status, result.taxa, result.value) == ("optimal", ("a",), pytest.approx(4))


@every_back_end
def test_the_budget_holds_exactly(options, cold):
    network = parse("(a:10,b:10,c:10,d:1);")
    costs = {"a": 10**20, "b": 10**20 + 1, "c": 10**20 + 2, "d": 7}
    result = solve(network, budget=2 * 10**20, costs=costs, **options)
    assert (result.status, result.value) == ("optimal", 11)
    result = solve(network, budget=2 * 10**20 + 1, costs=costs, **options)
    assert (result.status, result.taxa) == ("optimal", ("a", "b"))


@every_back_end
def test_a_published_network(options, shared):
    result = solve(read(shared / "published" / "lipson_2020b.phy"), 6, **options)
    assert (result.status, result.value) == ("optimal", pytest.approx(6.05221253616, rel=1e-10))


@pytest.fixture(scope="module")
def hard():
    return planted(40, seed=1)


@every_back_end
def test_a_time_out_leaves_a_valid_bound(options, hard):
    result = solve(hard.gadget.network, hard.gadget.k, time_limit=0.4, **options)
    assert result.status == "feasible"
    assert TIME_LIMIT in result.warnings
    assert result.value <= hard.value <= result.bound


@every_back_end
def test_ctrl_c_keeps_the_best_set(options, hard, monkeypatch):
    warm_start = Rounding.warm_start
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    monkeypatch.setattr(Rounding, "warm_start", lambda own: (warm_start(own), timer.start()))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve(hard.gadget.network, hard.gadget.k, time_limit=30, **options)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert (result.status, INTERRUPT in result.warnings) == ("feasible", True)
    assert result.value <= hard.value <= result.bound


@every_back_end
def test_ties_are_broken_the_same_way_every_time(options, cold):
    star = parse(f"({','.join(f'(a{i}:1,b{i}:1):1' for i in range(8))});")
    assert len({solve(star, 5, presolve=False, **options).taxa for _ in range(4)}) == 1


@pytest.mark.parametrize("formulation", ["coverage", "compact"])
def test_cpsat_on_either_model(formulation, cold):
    for seed in range(12):
        case = Case(seed, options=["budget"], wide=seed % 2)
        search = Search(case.problem, Settings("cpsat", gap=1e-6))
        cpsat.run(search, formulation)
        assert search.done
        assert case.best() * (1 - 1e-6) <= search.value <= search.bound >= case.best()


def test_a_solver_without_a_bound_proves_through_the_runner_up(cold, monkeypatch):
    monkeypatch.delitem(dialects._DIALECTS, "HiGHS")
    network = parse(FIGURE_1)
    result = solve(network, 2, method="compact", presolve=False)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum(network, 2)))

    tied = solve(
        parse(f"({','.join(f't{i}:1' for i in range(9))});"), 4, method="compact", presolve=False
    )
    assert (tied.status, tied.gap) == ("feasible", pytest.approx(1e-6, rel=0.01))
    assert "could not prove" in tied.warnings[-1]


def test_a_bound_below_a_known_set_is_not_believed():
    def mistaken(_cuts):
        yield Report(-math.inf)

    search = Search(Problem(parse(FIGURE_1), 2))
    search.offer([3])
    compact.close_gap(search, mistaken)
    assert not search.done


def test_solvers_go_by_any_name():
    for name in dialects.available_solvers():
        assert dialects.find_solver(name.swapcase()) == name
    if "PULP_CBC_CMD" in dialects.available_solvers():
        assert dialects.find_solver("Cbc") in ("COIN_CMD", "PULP_CBC_CMD")
    for name in ("simplex9", "glop", ""):
        with pytest.raises(InputError, match=r"it finds .*HiGHS"):
            solve(parse(FIGURE_1), 5, solver=name)
    with pytest.raises(InputError, match="method 'cpsat'"):
        dialects.find_solver("cp-sat")


def test_background_work_is_cancelled_and_its_errors_arrive():
    stop = threading.Event()
    with pytest.raises(OutOfTime):
        list(in_background(lambda post: stop.wait(30), lambda _: stop.set(), Clock(0.05)))
    assert stop.is_set()
    with pytest.raises(ZeroDivisionError):
        list(in_background(lambda post: 1 / 0, lambda _: None, Clock()))
