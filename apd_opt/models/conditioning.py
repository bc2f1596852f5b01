"""Making a model safe for solvers whose tolerances are absolute.

`rescaled` changes only units. `loosen` and `without_fixed` leave a relaxation, so a bound on what
they return is a bound on the model, and the evaluator checks each set that a solver proposes.
"""

import math
from fractions import Fraction

from apd_opt.models.rows import Model, Row
from apd_opt.network.numbers import Number

# A column that can never exceed this is measured in smaller units.
_SMALL_COLUMN = 2**-7
# Solvers drop coefficients near their feasibility tolerance, and reject those near 1e15.
_LEAST_COEFFICIENT = 1e-7
_MOST_PRICE = 10**8

PROBABILITIES = ("u", "h")
"""The kinds of column that lie strictly between 0 and 1 at an optimum."""


def rescaled(model: Model) -> Model:
    """The model in units in which every column can come near 1, and no price is huge.

    An edge of length 1e9 and probability 1e-9 otherwise hides its value below every tolerance.
    The units are powers of two, which floats multiply exactly.
    """
    units = {
        column: Fraction(2) ** math.frexp(ceiling)[1]
        for column, ceiling in _ceilings(model).items()
        if ceiling < _SMALL_COLUMN
    }
    rows = []
    for row in model.rows:
        if row.key[0] == "budget":
            row = smaller_prices(row)
        elif not units.keys().isdisjoint(row.terms):
            terms = {column: a * units.get(column, 1) for column, a in row.terms.items()}
            row = _divided(Row(row.key, terms, row.upper), max(terms.values()))
        rows.append(row)
    objective = [c * units.get(column, 1) for column, c in enumerate(model.objective)]
    return Model(model.keys, objective, model.binary, model.fixed, rows)


def _ceilings(model: Model) -> dict[int, float]:
    """An upper bound on each probability, from rows that come after those of its sources."""
    ceilings = {c: 1.0 for c, (kind, _) in enumerate(model.keys) if kind in PROBABILITIES}
    for row in model.rows:
        for column in [c for c, a in row.terms.items() if a > 0 and c in ceilings]:
            inflow = sum(-a * ceilings.get(c, 1.0) for c, a in row.terms.items() if a < 0)
            ceiling = (row.upper + inflow) * (1 + 1e-12) / row.terms[column]
            ceilings[column] = min(ceilings[column], max(ceiling, 1e-300))
    return ceilings


def smaller_prices(row: Row) -> Row:
    """The budget's row in a unit that keeps its numbers within a solver's range."""
    if max([row.upper, *row.terms.values()]) <= _MOST_PRICE:
        return row
    # Any price beyond the budget has the same effect.
    row = row._replace(terms={c: min(price, 2 * row.upper + 1) for c, price in row.terms.items()})
    return _divided(row, max(Fraction(row.upper, _MOST_PRICE), 1))


def _divided(row: Row, divisor: Number) -> Row:
    if divisor == 1:
        return row
    return Row(row.key, {c: a / divisor for c, a in row.terms.items()}, row.upper / divisor)


def loosen(row: Row) -> Row:
    """A row of floats that allows all that `row` does, with nothing for a solver to drop."""
    terms = {}
    for column, a in row.terms.items():
        if row.key[0] == "budget":
            # Between whole prices, a tolerance cannot cut off a set that spends all the budget.
            a = math.floor(a)
        if a < 0:
            terms[column] = min(float(a), -_LEAST_COEFFICIENT)
        elif a >= _LEAST_COEFFICIENT:
            terms[column] = float(a)
    return Row(row.key, terms, float(row.upper))


def without_fixed(row: Row, fixed: dict[int, bool]) -> Row:
    """The row over the columns that are still free."""
    if fixed.keys().isdisjoint(row.terms):
        return row
    used = sum(a for column, a in row.terms.items() if fixed.get(column))
    terms = {column: a for column, a in row.terms.items() if column not in fixed}
    return Row(row.key, terms, row.upper - used)


def constant_of(model: Model) -> float:
    """What the fixed columns add to the objective."""
    return math.fsum(model.objective[column] for column, value in model.fixed.items() if value)
