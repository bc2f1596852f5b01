"""BPP: ``:`` gives a node's age, ``#`` its theta, and a repeated plain label is a hybrid."""

import re
from fractions import Fraction
from functools import partial

from apd_opt._text import listing
from apd_opt.errors import InputError
from apd_opt.formats.entry import Entry
from apd_opt.formats.hybrids import Copies, merge_copies
from apd_opt.formats.source import Source
from apd_opt.formats.statements import Span, find_strings
from apd_opt.formats.tokenizer import Clades, tokenize
from apd_opt.network.draft import Draft

_BANNERS = ("Using BPP version", "List of nodes, taus and thetas", "Species tree network")
_ANNOTATION = re.compile(r"[\[&,]\s*+(?:phi|tau-parent)\s*+=|_HPD=\{[^{}]*+\}, theta=")
_SECTION = re.compile(r"\([A-Z]\) ")


def recognises(text: str) -> bool:
    """Whether `text` is the main output of a run."""
    return not text.startswith("(") and any(
        text.startswith(banner) or f"\n{banner}" in text for banner in _BANNERS
    )


def wrote(clades: Clades) -> bool:
    """Whether a string has the marks of BPP, and no hybrid tag of another program."""
    marked = clades.has_thetas or any(map(_ANNOTATION.search, clades.comments.values()))
    return marked and all("." in tag for tag in clades.tags.values())


def entries(source: Source) -> list[Entry]:
    """The last string: those before it show the same network with less information."""
    spans = [s for s in find_strings(source.text) if not _SECTION.match(source.text, s.start)]
    if not spans:
        raise InputError(
            "no network in this BPP output; let the run finish or, for a model without "
            "introgression, use its FigTree.tre"
        )
    return [Entry(partial(_read, source, spans[-1]))]


def to_draft(clades: Clades) -> Draft:
    hybrids = _copies_by_name(clades)
    copies = {node for nodes in hybrids.values() for node in nodes}
    for node in copies:
        if (phi := clades.annotation(node, "phi")) is not None:
            clades.probabilities[node] = phi
    # In the strings that BPP writes with branch lengths, the tips have them too.
    tips = {node for node in range(len(clades.parents)) if clades.is_leaf(node)} - copies
    has_ages = not any(clades.lengths[tip] for tip in tips)
    if has_ages:
        _lengths_from_ages(clades, hybrids, tips)
    draft = merge_copies(clades, hybrids, {})
    if has_ages:
        draft.notes.append("read the numbers after ':' as node ages, as BPP writes them")
    _split_two_way_events(draft)
    return draft


def _read(source: Source, span: Span) -> Draft:
    return to_draft(tokenize(source, span.start, span.end))


def _copies_by_name(clades: Clades) -> Copies:
    nodes: Copies = {}
    for node, name in enumerate(clades.names):
        if name:
            nodes.setdefault(name, []).append(node)
    return {
        name: copies
        for name, copies in nodes.items()
        if {clades.is_leaf(node) for node in copies} == {True, False}
        or any("phi" in clades.comments.get(node, "") for node in copies)
    }


def _lengths_from_ages(clades: Clades, hybrids: Copies, tips: set[int]) -> None:
    ages = [Fraction(0) if node in tips else age for node, age in enumerate(clades.lengths)]
    for name, copies in hybrids.items():
        given = {ages[node] for node in copies} - {None}
        if len(given) > 1:
            raise clades.error(copies[-1], f"the copies of {name} differ in age; make them agree")
        for node in copies:
            ages[node] = next(iter(given), None)
    for node in range(1, len(ages)):
        above, below = ages[clades.parents[node]], ages[node]
        clades.lengths[node] = None if above is None or below is None else above - below


def _split_two_way_events(draft: Draft) -> None:
    """Two lineages that exchange genes at one time are written as each other's parents.

    Each becomes a donor directly above a recipient, so that the two transfers cross.
    """
    links = set(zip(draft.tails, draft.heads, strict=True))
    mutual = {(u, v) for u, v in links if u != v and (v, u) in links}
    recipient = {donor: draft.add_node() for donor in sorted({u for u, _ in mutual})}
    if not recipient:
        return
    for edge, (tail, head) in enumerate(list(zip(draft.tails, draft.heads, strict=True))):
        if (tail, head) in mutual:
            draft.heads[edge] = recipient[head]
            continue
        draft.tails[edge] = recipient.get(tail, tail)
        if head in recipient:
            draft.add_edge(head, recipient[head], Fraction(0), draft.probabilities[edge])
            draft.probabilities[edge] = None
    draft.tags.update({node: draft.label(donor) for donor, node in recipient.items()})
    # The added edges stand nowhere in the file.
    draft.place = None
    names = listing(sorted(map(draft.label, recipient)))
    draft.notes.append(f"read the two-way introgression at {names} as transfers that cross")
