"""Each static model against the naive APD, at every set of taxa and with no solver."""

import math
from fractions import Fraction

import pytest

from apd_opt import LimitError, Problem, parse, read, solve
from apd_opt._clock import Clock, OutOfTime
from apd_opt.evaluators.circuit import Circuit
from apd_opt.models import gates
from apd_opt.models.compact import compact_model
from apd_opt.models.conditioning import loosen, rescaled
from apd_opt.models.coverage import coverage_model
from apd_opt.models.integers import on_integers
from apd_opt.models.rows import Row
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import exact
from tests.naive import FIGURE_1, apd_function, awkward_network, subsets


def highest(ranges, rows, chosen, decisions, whole=False):
    """The greatest point of a monotone model at some decisions: lower columns until rows hold."""
    x = {c: int(c in chosen) if c < decisions else most for c, most in ranges.items()}
    changed = True
    while changed:
        changed = False
        for row in rows:
            excess = sum(a * x[c] for c, a in row.terms.items()) - row.upper
            if excess > 0 and row.key[0] != "limit":
                # Of t and u it is u, the later column, that gives way.
                column = max(c for c, a in row.terms.items() if a > 0)
                step = Fraction(excess) / row.terms[column]
                x[column] -= math.ceil(step) if whole else step
                changed = True
    return x


def value_at(model, chosen, decisions):
    # The rows of t come first, and must settle before `once` reads them.
    ranges = dict.fromkeys(range(len(model.keys)), 1)
    rows = [
        Row(key, {c: Fraction(a) for c, a in terms.items()}, Fraction(upper))
        for key, terms, upper in model.rows
    ]
    x = highest(ranges, rows, chosen, decisions)
    return sum(Fraction(weight) * x[c] for c, weight in enumerate(model.objective))


def instance(seed, number=exact, wide=False):
    network = awkward_network(seed, taxa=4, reticulations=seed % 8, wide=wide)
    apd = apd_function(network)
    values = {s: apd([network.taxa[t] for t in s]) for s in subsets(range(4))}
    return Problem(network, 4), NodeForm([network], number), values


@pytest.mark.parametrize("fixed", [{}, {0: True, 1: False}])
@pytest.mark.parametrize("seed", range(32))
def test_models_are_exact_at_every_set(seed, fixed):
    problem, form, values = instance(seed, wide=seed % 2)
    compact = compact_model(problem, form, fixed, Clock())
    coverage = coverage_model(problem, form, fixed, Clock(), most_clusters=10**6)
    assert not coverage.wide
    for chosen, value in values.items():
        if all((taxon in chosen) == state for taxon, state in fixed.items()):
            for model in (compact, rescaled(compact), coverage):
                assert value_at(model, chosen, 4) == value


def test_refining_makes_wide_nodes_exact_and_cuts_off_no_set():
    overstated = 0
    for seed in range(7, 200, 8):
        problem, form, values = instance(seed, float)
        model = coverage_model(problem, form, {}, Clock(), most_clusters=1)
        for chosen, value in values.items():
            overstated += value_at(model, chosen, 4) > value * (1 + 1e-9)
            state = form.sure_hits(chosen), Circuit(form).hits(chosen), Clock()
            model.refine(*state)
            assert not model.refine(*state)
        for chosen, value in values.items():
            assert value_at(model, chosen, 4) == pytest.approx(value, rel=1e-12)
    assert overstated


@pytest.mark.parametrize(("build", "error"), [(compact_model, 1e-5), (coverage_model, 1e-10)])
@pytest.mark.parametrize("seed", range(16))
def test_rounding_to_integers_only_overstates_and_only_a_little(seed, build, error):
    problem, form, values = instance(seed, float, wide=seed % 2)
    model = rescaled(build(problem, form, {}, Clock()))
    integers = on_integers(model, Clock())
    for chosen in values:
        x = highest(integers.ranges, integers.rows, chosen, 4, whole=True)
        rounded = sum(a * x[c] for c, a in integers.objective.items()) * Fraction(integers.unit)
        assert 0 <= rounded - value_at(model, chosen, 4) <= error * max(values.values())


def test_loosened_rows_have_no_coefficient_that_a_solver_drops():
    row = loosen(Row(("flow", 0), {0: 1, 1: -1e-30, 2: 1e-30, 3: -0.5}, 0))
    assert row.terms == {0: 1, 1: -1e-7, 3: -0.5}


def test_building_obeys_the_clock():
    problem, form, _ = instance(7)
    for build in (compact_model, coverage_model):
        with pytest.raises(OutOfTime):
            build(problem, form, {}, Clock(0))


@pytest.mark.parametrize("method", ["compact", "cpsat"])
def test_too_many_gates_are_refused(method, monkeypatch):
    monkeypatch.setattr(gates, "MAX_GATES", 1)
    with pytest.raises(LimitError, match="'cuts' or 'auto'"):
        solve(parse(FIGURE_1), 2, method=method, presolve=False)


def test_the_densest_published_network_is_refused(shared):
    with pytest.raises(LimitError, match="'cuts' or 'auto'"):
        solve(read(shared / "published" / "muller_2022.phy"), 3, method="compact")
