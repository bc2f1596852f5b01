"""A model on integers, rounded so that its optimum is still an upper bound.

A probability x is stored as X = ceil(R x), for a range R of its own. Each row is multiplied by a
large number and its coefficients are rounded down; where X has a positive coefficient, the right
side gains what rounding X up can cost. Objective coefficients are rounded up. So the true point of
every allowed set stays feasible, and its objective does not fall.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from apd_opt._clock import Clock
from apd_opt.models.conditioning import PROBABILITIES, without_fixed
from apd_opt.models.rows import Model, Row

# CP-SAT checks each LP bound in 64-bit integers. What a row's size leaves of them is the precision
# of its multiplier, so finer rounding here gives weaker bounds there.
_OBJECTIVE_SIZE = 2**44
_GATE_RANGE = 2**24


class IntegerModel(NamedTuple):
    """Maximise over free columns from 0 to their `ranges`; one step of `objective` is `unit`."""

    ranges: dict[int, int]
    objective: dict[int, int]
    rows: list[Row]
    unit: float


def on_integers(model: Model, clock: Clock) -> IntegerModel:
    """Round a model whose columns can all come near 1. Fixed columns are left out."""
    free = [column for column in range(len(model.keys)) if column not in model.fixed]
    real = {column for column in free if model.keys[column][0] in PROBABILITIES}
    total = math.fsum(max(model.objective[column], 0) for column in free)
    # A power of two, by which floats divide exactly.
    unit = 2.0 ** math.frexp(total)[1] / _OBJECTIVE_SIZE

    ranges, objective = {}, {}
    for column in free:
        steps = max(0, math.ceil(model.objective[column] / unit))
        if column not in real:
            ranges[column], objective[column] = 1, steps
        elif steps:
            # Counted in the objective's own unit, it is rounded once and not twice.
            ranges[column], objective[column] = steps, 1
        else:
            ranges[column] = _GATE_RANGE

    rows = []
    for row in model.rows:
        clock.check()
        rows.append(_rounded(without_fixed(row, model.fixed), ranges, real))
    return IntegerModel(ranges, objective, rows, unit)


def _rounded(row: Row, ranges: dict[int, int], real: set[int]) -> Row:
    """Rounds a row that bounds at most one probability from above."""
    bounded = [column for column, a in row.terms.items() if a > 0 and column in real]
    if not bounded:
        terms = {column: math.floor(a) for column, a in row.terms.items()}
        return Row(row.key, terms, math.floor(row.upper))
    (column,) = bounded
    # Beside 0/1 columns alone, X can have the coefficient 1.
    step = max(1, _GATE_RANGE**2 // ranges[column]) if len(row.terms.keys() & real) > 1 else 1
    scale = step * ranges[column] / Fraction(row.terms[column])
    terms = {c: math.floor(Fraction(a) * scale / ranges[c]) for c, a in row.terms.items()}
    # X < R x + 1, strictly, so a probability of 0 stays 0.
    return Row(row.key, terms, math.ceil(Fraction(row.upper) * scale) + step - 1)
