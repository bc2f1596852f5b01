import decimal
import itertools
from fractions import Fraction

import pytest

import apd_opt
from apd_opt import InputError, LimitError
from apd_opt.generators import planted
from tests.naive import apd_function


def ranking(instance):
    """Every choice in the tree, best first, with its EPD."""
    nap = instance.gadget.nap
    choices = itertools.combinations(nap.tree.taxa, nap.k)
    return sorted(((nap.expected_diversity(taxa), taxa) for taxa in choices), reverse=True)


@pytest.mark.parametrize("taxa", [2, 3, 4])
@pytest.mark.parametrize("bits", [2, 3, 48])
def test_the_planted_set_is_the_only_optimum_of_the_file(tmp_path, taxa, bits):
    instance = planted(taxa, bits=bits, seed=taxa)
    apd_opt.write(instance.gadget.network, tmp_path / "planted.enewick")
    network = apd_opt.read(tmp_path / "planted.enewick")
    apd = apd_function(network)
    choices = itertools.combinations(network.taxa, instance.gadget.k)
    assert [each for each in choices if apd(each) >= instance.value] == [instance.taxa]
    assert apd(instance.taxa) == instance.value


@pytest.mark.parametrize("bits", [2, 4, 9, 30])
@pytest.mark.parametrize("seed", range(3))
def test_solutions_of_the_subset_sum_rank_first_and_the_hidden_one_leads(bits, seed):
    instance = planted(9, bits=bits, seed=seed)
    ranked = ranking(instance)
    assert instance.gadget.encode(ranked[0][1]) == instance.taxa
    assert ranked[0][0] + instance.gadget.offset == instance.value
    assert ranked[0][0] > ranked[1][0]
    solves = [sum(instance.numbers[x] for x in taxa) == instance.target for _, taxa in ranked]
    assert solves[0]
    assert solves == sorted(solves, reverse=True)


@pytest.mark.parametrize("bits", [16, 20, 48])
def test_the_bits_set_the_lead_over_the_decoy(bits):
    (best, hidden), (second, decoy), *_ = ranking(planted(8, bits=bits))
    assert not {*hidden} & {*decoy}
    assert float(best - second) == pytest.approx((6 / (4 << bits)) ** 2 / 2, rel=0.1, abs=0)


def test_the_value_is_exact_on_a_larger_instance():
    instance = planted(60, seed=2)
    value = apd_opt.evaluate(instance.gadget.network, instance.taxa, exact=True)
    assert Fraction(value.p, value.q) == instance.value
    assert instance.gadget.unit == 1


def test_the_callers_decimal_context_changes_nothing():
    expected = planted(6).value
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_UP):
        assert planted(6).value == expected


def test_refusals():
    with pytest.raises(InputError, match="at least 2"):
        planted(1)
    with pytest.raises(LimitError, match="2,000"):
        planted(10**9)
    with pytest.raises(LimitError, match="48"):
        planted(8, bits=49)
