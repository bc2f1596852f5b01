"""The compact model: the base model, made exact by one column for each gate.

For a gate H = q [t or K] + (1 - q) D of `gates`, and each node v with its frontier F(v):

    gate:       H <= q (t + K) + (1 - q) D
    cap:        H <= q + (1 - q) D
    exact:      u(v) <= H(F(v))

When t is 0 or 1 the lower of `gate` and `cap` is the recurrence itself. Raising a column only
loosens the rows that read it, so at the optimum every u(v) is its true probability.
"""

from apd_opt._clock import Clock
from apd_opt._memory import bulk_allocation
from apd_opt.models.base import BaseModel, base_model
from apd_opt.models.gates import unfold
from apd_opt.models.problem import Problem
from apd_opt.models.rows import ZERO
from apd_opt.network.nodeform import NodeForm


def compact_model(
    problem: Problem, form: NodeForm, fixed: dict[int, bool], clock: Clock
) -> BaseModel:
    """Build the model in the arithmetic of `form`, given the decisions that are `fixed`."""
    with bulk_allocation():
        model = base_model(problem, form, fixed)
        gates, of_node = unfold(model, form, clock)
        # The extra entry is that of `EMPTY`.
        h = [model.add_column(("h", index), form.zero) for index in range(len(gates))] + [ZERO]
        for index, (t, q, kept, dropped) in enumerate(gates):
            clock.check()
            if kept == dropped:
                terms = [(h[index], 1), (t, -q), (h[kept], -1)]
            else:
                terms = [(h[index], 1), (t, -q), (h[kept], -q), (h[dropped], q - 1)]
            model.add_row(("gate", index), terms)
            if t != ZERO and h[kept] != ZERO and q < 1:
                model.add_row(("cap", index), [(h[index], 1), (h[dropped], q - 1)], q)
        for node, index in of_node.items():
            model.add_row(("exact", node), [(model.u[node], 1), (h[index], -1)])
    return model
