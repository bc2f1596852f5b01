"""What a valid certificate proves, in words, with every demand spelt out."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from apd_opt._text import count
from apd_opt.certificates.proof import Claim, Question
from apd_opt.network.numbers import format_fraction


def statement(claim: Claim, networks: int, goal: Fraction | None) -> str:
    """The conclusion, then one line for each part of the question. `goal` is the target's APD."""
    question = claim.question
    lines = [*_answer(claim), *_conclusion(claim, goal), *_demands(question)]
    if networks > 1:
        lines.append(f"APD is the average over {count(networks, 'network')}.")
    for site, taxa in zip(question.items, question.holdings, strict=False):
        lines.append(f"Site {_name(question.names[site])} holds {_set(question, taxa)}.")
    if question.costs is not None:
        pairs = zip(question.items, question.costs, strict=True)
        costs = (f"{_name(question.names[item])} {format_fraction(cost)}" for item, cost in pairs)
        lines.append(f"The costs are: {', '.join(costs)}.")
    return "\n".join(lines)


def _answer(claim: Claim) -> Iterator[str]:
    question, ones = claim.question, claim.ones
    if ones is None:
        return
    chosen = _set(question, ones.intersection(question.items))
    if question.sites:
        chosen = f"of sites {chosen}, with the taxa {_set(question, ones - {*question.items})},"
    cost = "" if question.costs is None else f", costs {format_fraction(question.cost(ones))}"
    yield f"The set {chosen} is allowed{cost} and has APD {format_fraction(claim.value)}."


def _conclusion(claim: Claim, goal: Fraction | None) -> Iterator[str]:
    question, bound = claim.question, claim.proof.bound
    cheap = ("smaller", "smallest") if question.costs is None else ("cheaper", "cheapest")
    rivals = "allowed set" if goal is None or claim.ones is None else f"{cheap[0]} allowed set"
    if bound is None:
        yield f"There is no {rivals}."
    else:
        yield f"No {rivals} has an APD above {format_fraction(bound)}."

    if goal is None:
        if bound is not None and bound == claim.value:
            yield "So the set is optimal."
        return
    share, amount = format_fraction(question.target), format_fraction(goal)
    yield f"The target is {share} of the APD of all taxa, which is an APD of {amount}."
    short = bound is None or bound < goal
    if claim.ones is None:
        yield "So no allowed set reaches it." if short else "It is NOT proved to be out of reach."
    elif short:
        yield f"So the set is a {cheap[1]} one that reaches it."
    else:
        yield f"The set reaches it, but is NOT proved to be a {cheap[1]} one that does."


def _demands(question: Question) -> Iterator[str]:
    demands = []
    if question.k is not None:
        nouns = ("site", "sites") if question.sites else ("taxon", "taxa")
        demands.append(f"has at most k = {count(question.k, *nouns)}")
    if question.budget is not None:
        demands.append(f"costs at most {format_fraction(question.budget)}")
    for verb, locks in (("includes all", question.required), ("includes none", question.excluded)):
        for noun, first in (("taxa", True), ("sites", False)):
            if named := [lock for lock in locks if (lock < len(question.taxa)) == first]:
                demands.append(f"{verb} of the {noun} {_set(question, named)}")
    for members, minimum, maximum in question.quotas:
        limits = [f"at least {minimum:,}"] if minimum or maximum is None else []
        limits += [] if maximum is None else [f"at most {maximum:,}"]
        demands.append(f"includes {' and '.join(limits)} of the taxa {_set(question, members)}")
    condition = f"if it {'; and '.join(demands)}" if demands else "whatever it holds"
    yield f"A set is allowed {condition}."


def _set(question: Question, decisions: Iterable[int]) -> str:
    names = question.names
    return "{" + ", ".join(_name(names[decision]) for decision in sorted(decisions)) + "}"


def _name(name: str) -> str:
    """Quoted unless it is one plain word, so that no name can pass for part of the statement."""
    return name if name.isidentifier() and name.isprintable() else repr(name)
