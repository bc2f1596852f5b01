"""Writing a certificate, in format version 1."""

import json
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Any

from apd_opt._files import PathLike, write_text
from apd_opt.certificates.fields import MAX_BYTES
from apd_opt.certificates.matching import graph_of
from apd_opt.certificates.proof import MAX_DIGITS, Proof, Question, Quota, Recipe, Step, TangentCut
from apd_opt.certificates.reading import FORMAT, VERSION
from apd_opt.errors import LimitError
from apd_opt.evaluators.circuit import Circuit
from apd_opt.models.problem import Problem
from apd_opt.models.rows import Row
from apd_opt.network.network import Network
from apd_opt.network.numbers import exact, format_fraction

_ONE_PER_LINE = ("groups", "costs", "holdings", "networks", "cuts", "steps")


def question_of(problem: Problem) -> Question:
    sites = problem.sites or ()
    return Question(
        taxa=problem.taxa,
        sites=sites,
        holdings=tuple(problem.holds(site) for site in range(len(sites))),
        k=problem.k,
        budget=problem.budget,
        costs=problem.costs,
        required=problem.required,
        excluded=problem.excluded,
        quotas=tuple(_quota(row) for demand in problem.extra for row in demand.rows),
        target=problem.target,
    )


def _quota(row: Row) -> Quota:
    """Every further demand counts some decisions, from below or from above."""
    members = tuple(sorted(row.terms))
    sign = -1 if row.upper < 0 else 1
    assert all(coefficient == sign for coefficient in row.terms.values())
    return Quota(members, -row.upper, None) if sign < 0 else Quota(members, 0, row.upper)


def write_certificate(
    path: PathLike, problem: Problem, items: Collection[int] | None, proof: Proof | None
) -> None:
    """Write the answer to a problem with its proof; `items` is None if there is no answer.

    With both a target and `items`, the proof is about the sets that cost less. It is None if the
    items cost nothing.
    """
    form, question = problem.form(exact), question_of(problem)
    if proof is None:
        # The row says that a sum of non-negative terms is at most -1, which outweighs t and u.
        row = "limit" if problem.costs is None else "budget"
        proof = Proof(None, [Step({row: 2 * form.total(form.weight) + 1})])

    answer: dict[str, Any] = dict.fromkeys(("taxa", "sites", "value"))
    if items is not None:
        answer |= _named(question, problem.ones(items))
        answer["sites"] = answer["sites"] if question.sites else None
        answer["value"] = _number(Circuit(form).value(problem.protected(items)))
    data = {
        "format": FORMAT,
        "version": VERSION,
        **answer,
        "bound": _number(proof.bound),
        **_question(question),
        "networks": [_network(network) for network in problem.networks],
        "cuts": {name: _cut(recipe) for name, recipe in proof.cuts.items()},
        "steps": [_step(step) for step in proof.steps],
    }
    text = "{\n" + ",\n".join(_entry(key, value) for key, value in data.items()) + "\n}\n"
    if len(text) > MAX_BYTES:
        raise LimitError("the certificate would be larger than 1 GiB; allow a wider --gap")
    write_text(path, text)


def _entry(key: str, value: Any) -> str:
    if not value or key not in _ONE_PER_LINE:
        return f'  "{key}": {json.dumps(value)}'
    if isinstance(value, dict):
        ends, lines = "{}", [f"{json.dumps(name)}: {json.dumps(x)}" for name, x in value.items()]
    else:
        ends, lines = "[]", [json.dumps(x) for x in value]
    return f'  "{key}": {ends[0]}\n    ' + ",\n    ".join(lines) + f"\n  {ends[1]}"


def _number(value: Fraction | None) -> str | None:
    if value is None:
        return None
    text = format_fraction(value)
    if max(map(len, text.split("/"))) > MAX_DIGITS:
        raise LimitError(f"the proof needs numbers of over {MAX_DIGITS:,} digits; round the input")
    return text


def _named(question: Question, decisions: Iterable[int]) -> dict[str, list[str]]:
    ordered, first = sorted(decisions), len(question.taxa)
    return {
        "taxa": [question.taxa[decision] for decision in ordered if decision < first],
        "sites": [question.sites[decision - first] for decision in ordered if decision >= first],
    }


def _question(question: Question) -> dict[str, Any]:
    costs = zip(question.sites or question.taxa, map(_number, question.costs or ()), strict=False)
    holdings = (_named(question, taxa)["taxa"] for taxa in question.holdings)
    return {
        "k": question.k,
        "budget": _number(question.budget),
        "target": _number(question.target),
        "require": _named(question, question.required),
        "exclude": _named(question, question.excluded),
        "groups": [
            {"taxa": _named(question, members)["taxa"], "minimum": minimum, "maximum": maximum}
            for members, minimum, maximum in question.quotas
        ],
        "costs": dict(costs) or None,
        "holdings": dict(zip(question.sites, holdings, strict=True)) or None,
    }


def _network(network: Network) -> dict[str, Any]:
    graph = graph_of(network)
    edges = [[tail, head, _number(length), _number(p)] for tail, head, length, p in graph.edges]
    return {"leaves": graph.leaves, "edges": edges}


def _cut(recipe: Recipe) -> dict[str, Any]:
    if isinstance(recipe, TangentCut):
        return {**recipe._asdict(), "slope": _number(recipe.slope)}
    return dict(zip(recipe._fields, (recipe.node, *map(sorted, recipe[1:])), strict=True))


def _step(step: Step) -> dict[str, Any]:
    moves = {key: move for key, move in (("fix", step.fix), ("branch", step.branch)) if move}
    return {**moves, "multipliers": {row: _number(y) for row, y in step.multipliers.items()}}
