"""Every question keeps its best answer through a time limit or Ctrl-C."""

import itertools
import signal

import pytest

from apd_opt import Group, solve
from apd_opt._clock import INTERRUPT, TIME_LIMIT, Clock
from apd_opt.evaluators.circuit import Circuit
from apd_opt.generators import random_network, yule_tree
from apd_opt.planning import maximise
from apd_opt.solvers import rounding

NETWORK = random_network(25, 12, seed=1)
QUESTIONS = {
    "best": {"k": 5},
    "proof": {"k": 5, "gap": 0},
    "target": {"target": "60%"},
    "decision": {"k": 5, "at_least": 5},
    "alternatives": {"k": 5, "alternatives": 2},
}


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_a_real_signal_between_checks_ends_the_run(question, monkeypatch):
    # With no gates to spare, optional work is abandoned while the interrupt is on its way.
    monkeypatch.setattr(rounding, "_GATES", 3)
    real, stopped = Circuit.change, 0
    for moment in (1, 3, 10, 30, 100):
        calls = itertools.count()

        def change(circuit, add=(), remove=(), calls=calls, moment=moment):
            if next(calls) == moment:
                signal.raise_signal(signal.SIGINT)
            return real(circuit, add, remove)

        monkeypatch.setattr(Circuit, "change", change)
        result = solve(NETWORK, **question)
        assert 0 < result.value <= result.bound
        stopped += any(INTERRUPT in warning for warning in result.warnings)
    assert stopped
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_interrupt_aborts():
    clock = Clock()
    with pytest.raises(KeyboardInterrupt), clock.interruptible():
        signal.raise_signal(signal.SIGINT)
        assert clock.stopped == INTERRUPT
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("question", [{"target": "60%"}, {"k": 5, "alternatives": 2}], ids=str)
def test_a_later_search_without_a_set_loses_nothing(question, monkeypatch):
    real, calls = maximise.allowed_set, itertools.count()

    def allowed_set(problem, clock):
        if next(calls):
            clock.stop(TIME_LIMIT)
            raise maximise.NoSetYet("stopped")
        return real(problem, clock)

    monkeypatch.setattr(maximise, "allowed_set", allowed_set)
    result = solve(NETWORK, **question)
    assert result.taxa
    assert any(TIME_LIMIT in warning for warning in result.warnings)


def test_an_unfinished_target_shows_the_gap_in_its_cost():
    result = solve(yule_tree(40), target="50%", time_limit=0)
    assert (result.status, result.cost_bound, result.gap) == ("feasible", 0, 1)


def test_a_target_with_no_time_does_not_take_everything():
    assert len(solve(NETWORK, target="60%", time_limit=0).taxa) < 15


def test_the_first_set_for_a_target_is_greedys_shortest():
    total, first = solve(NETWORK, 25).value, []
    solve(NETWORK, target="60%", progress=first.append)
    assert 0.6 * total <= next(p.value for p in first if p.value) < 0.7 * total


def test_minimums_cost_a_few_gains_each(monkeypatch):
    tree, real, calls = yule_tree(600), Circuit.gain_bounds, []
    monkeypatch.setattr(Circuit, "gain_bounds", lambda circuit: calls.append(1) or real(circuit))
    groups = [Group(str(i), tree.taxa[i::100], minimum=1) for i in range(100)]
    assert len(solve(tree, 120, groups=groups, method="greedy").taxa) == 120
    assert len(calls) < 30
