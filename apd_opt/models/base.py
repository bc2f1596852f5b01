"""The base model, which every formulation extends.

With t(v) the sure hits of the node form and u(v) = h(v) - t(v) the rest of a node's probability:

    maximise    sum of w(v) (t(v) + u(v))
    sure:       t(v) <= sum of t(c) over the nodes c anchored at v
    once:       t(v) + u(v) <= 1
    flow:       u(v) <= sum of p(vc) u(c) over children c + sum of p(vr) t(r) over reticulations r

together with the problem's own rows. A leaf's t is its taxon's decision, and closed nodes have no
u. The true t and u of any allowed set satisfy every row, so the model's optimum is an upper bound.
But `flow` counts a node twice when two reticulations descend from it, so each formulation adds
rows that make it exact.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from apd_opt._memory import bulk_allocation
from apd_opt.models.problem import Problem
from apd_opt.models.rows import ZERO, Model
from apd_opt.network.nodeform import NodeForm


@dataclass
class BaseModel(Model):
    """A model whose first columns are the problem's decisions.

    Attributes
    ----------
    t
        Each node's column of t, or `ZERO`. A node shares the column of its only possible source.
    u
        The column of u for each node that needs one.
    sources
        For each column of t that is no decision, the columns of which it is the disjunction.
    """

    t: list[int] = field(default_factory=list)
    u: dict[int, int] = field(default_factory=dict)
    sources: dict[int, list[int]] = field(default_factory=dict)


@bulk_allocation()
def base_model(
    problem: Problem,
    form: NodeForm,
    fixed: Mapping[int, bool] | None = None,
    sure: Collection[int] = (),
    *,
    flow: bool = True,
) -> BaseModel:
    """Build the base model in the arithmetic of `form`, as small as what is known allows.

    Parameters
    ----------
    fixed
        Decisions whose value is known.
    sure
        Nodes known to be sure hits.
    flow
        Whether to make the columns of u and their rows.
    """
    model = BaseModel(fixed=dict(fixed or {}), rows=problem.rows)
    for taxon in range(len(problem.taxa)):
        model.add_column(("taxon", taxon), form.zero, binary=True)
    for site in range(len(problem.sites or ())):
        model.add_column(("site", site), form.zero, binary=True)
    _add_sure_hits(model, form, sure)
    if flow:
        _add_flow(model, form)
    return model


def _add_sure_hits(model: BaseModel, form: NodeForm, sure: Collection[int]) -> None:
    anchored: list[list[int]] = [[] for _ in form.anchor]
    for leaves in form.leaves:
        for taxon, leaf in enumerate(leaves):
            if model.fixed.get(taxon, True):
                anchored[leaf].append(taxon)

    model.t = [ZERO] * len(form.anchor)
    for node in reversed(range(len(form.anchor))):
        sources = [column for column in anchored[node] if column in model.fixed][:1]
        sources = sources or anchored[node]
        if len(sources) == 1:
            column = sources[0]
        elif sources or node in sure:
            column = model.add_column(("t", node), form.zero)
            model.add_row(("sure", node), [(column, 1), *((source, -1) for source in sources)])
            model.sources[column] = sources
        else:
            continue
        model.t[node] = column
        model.objective[column] += form.weight[node]
        if node in sure:
            model.fixed[column] = True
        if form.anchor[node] >= 0:
            anchored[form.anchor[node]].append(column)

    for blob in form.blobs:
        for reticulation in blob.reticulations:
            if model.t[reticulation] != ZERO:
                model.binary[model.t[reticulation]] = True


def _add_flow(model: BaseModel, form: NodeForm) -> None:
    t, u = model.t, model.u
    for blob in form.blobs:
        for node, edges in reversed(blob.below.items()):
            inflow = [(u[child], -p) for child, p in edges if child in u]
            inflow += [(t[r], -p) for r, p in edges if r in blob.index and t[r] != ZERO]
            if not inflow or t[node] in model.fixed:
                continue
            u[node] = model.add_column(("u", node), form.weight[node])
            model.add_row(("flow", node), [(u[node], 1), *inflow])
            if t[node] != ZERO:
                model.add_row(("once", node), [(t[node], 1), (u[node], 1)], 1)
