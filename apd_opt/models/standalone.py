"""The compact model for others to read, solve and extend: no presolve, and the target as a row."""

from fractions import Fraction
from typing import NamedTuple

from apd_opt._clock import Clock
from apd_opt.models.compact import compact_model
from apd_opt.models.conditioning import rescaled
from apd_opt.models.naming import column_names
from apd_opt.models.problem import Problem
from apd_opt.models.rows import Model, Row
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import Number, exact


class Standalone(NamedTuple):
    """A `model` whose objective is APD, its columns' `names`, and the objective to state.

    That is APD again, unless a target makes it the cost, which is to be minimised.
    """

    model: Model
    names: list[str]
    maximise: bool
    objective: dict[int, Number]


def standalone(problem: Problem, total: Fraction | None) -> Standalone:
    """Build the model in rationals. Under a target, `total` is the APD of all taxa."""
    model = rescaled(compact_model(problem, NodeForm(problem.networks, exact), {}, Clock()))
    apd = {column: weight for column, weight in enumerate(model.objective) if weight}
    rows = model.rows + _site_rows(problem, model)
    objective = apd
    if problem.target is not None:
        costs = enumerate(problem.costs or problem.prices, problem.first_item)
        objective = {column: cost for column, cost in costs if cost}
        if total:
            # In per cent of the total, whatever the unit of length.
            shares = {column: -100 * weight / total for column, weight in apd.items()}
            rows.append(Row(("target", 0), shares, -100 * problem.target))
    # Formats have no empty rows. One that fails has a right side of -1 or less, as will this one.
    model.rows = [
        row if row.terms else row._replace(terms={0: 1})
        for row in rows
        if row.terms or row.upper < 0
    ]
    return Standalone(model, column_names(model, problem), problem.target is None, objective)


def _site_rows(problem: Problem, model: Model) -> list[Row]:
    """A chosen site sets all its taxa to 1, so that added rows can count them."""
    present = {row.key for row in model.rows}
    rows = (
        Row((f"site{site}_holds", taxon), {problem.first_item + site: 1, taxon: -1}, 0)
        for site in range(len(problem.sites or ()))
        for taxon in problem.holds(site)
    )
    return [row for row in rows if row.key not in present]
