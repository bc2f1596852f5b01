"""What it costs the bound to set each column to 1, or to 0.

Price every row by its LP multiplier except the rows that define t. What remains is a forest of
disjunctions with a weight on each column, solved exactly by one pass up; one pass down then gives
the best value with any one column set either way. These penalties are never smaller than reduced
costs, which on a tree's degenerate LP are mostly 0.
"""

import math
from typing import NamedTuple

from apd_opt.backends.highs import LinearProgram, Solution
from apd_opt.models.base import BaseModel


class Penalties(NamedTuple):
    """With a column at 1 the bound is ``bound - on[column]``; at 0, ``bound - off[column]``."""

    bound: float
    on: list[float]
    off: list[float]


def penalties(model: BaseModel, lp: LinearProgram, solution: Solution) -> Penalties:
    """The penalties at a solution of the model's own box."""
    forest = _forest(model)
    multipliers = solution.multipliers.copy()
    for index, row in enumerate(model.rows):
        if row.key[0] == "sure" and model.t[row.key[1]] in forest:
            multipliers[index] = 0
    _, _, weights, bound = lp.prove(multipliers, lp.lower, lp.upper)

    # The best value of a column at 1 with all below it: at least one source is 1 too.
    weight, value = weights.tolist(), weights.tolist()
    for column, sources in forest.items():
        value[column] += _best_nonempty([value[source] for source in sources])

    on = [max(0.0, -best) for best in value]
    off = [max(0.0, best) for best in value]
    inner = {source for sources in forest.values() for source in sources}
    for column, pinned in model.fixed.items():
        on[column], off[column] = (0.0, math.inf) if pinned else (math.inf, 0.0)
    bound += math.fsum(
        best
        for column, best in enumerate(value)
        if column not in inner and model.fixed.get(column, best > 0)
    )

    for column, sources in reversed(forest.items()):
        values = sorted((value[source] for source in sources), reverse=True)
        positive = sum(best for best in values if best > 0)
        achieved = on[column] + value[column] - weight[column]
        for source in sources:
            others = positive - max(value[source], 0.0)
            runner_up = values[value[source] == values[0]]
            on[source] = achieved - others - value[source]
            off[source] = min(off[column], achieved - (others if runner_up > 0 else runner_up))
    return Penalties(bound, on, off)


def _forest(model: BaseModel) -> dict[int, list[int]]:
    """The disjunctions, children first. With several networks, a taxon joins only one."""
    forest: dict[int, list[int]] = {}
    taken: set[int] = set()
    for column, sources in model.sources.items():
        if (
            len(sources) > 1
            and taken.isdisjoint(sources)
            and model.fixed.keys().isdisjoint(sources)
        ):
            forest[column] = sources
            taken.update(sources)
    return forest


def _best_nonempty(values: list[float]) -> float:
    return sum(value for value in values if value > 0) or max(values)
