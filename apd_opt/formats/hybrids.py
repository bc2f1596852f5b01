"""From clades as written to a draft: the copies of each hybrid become one node."""

import re
from collections.abc import Mapping
from fractions import Fraction

from apd_opt._text import listing
from apd_opt.formats.tokenizer import Clades
from apd_opt.network.draft import Draft
from apd_opt.network.numbers import refined

Copies = dict[str, list[int]]
"""The written copies of each hybrid, under the label that identifies it."""

_STANDARD_TAG = re.compile(r"(?:H|LGT|R)[0-9]+")
_SHARE_TAG = re.compile(r"#(?:[01]?\.[0-9]+|[01]\.|[0-9.]+[eE]-[0-9]+)")


def tagged_draft(clades: Clades, translation: Mapping[str, str]) -> Draft:
    """Read hybrids that are marked with ``#``, in any of the spellings of extended Newick."""
    hybrids = _copies_by_tag(clades)
    for node in clades.comments:
        if node in clades.tags and node not in clades.probabilities:
            _read_gamma(clades, node)
        length = clades.lengths[node]
        if length is not None and (exact := clades.annotation(node, "exact")) is not None:
            clades.lengths[node] = refined(length, exact)
    draft = merge_copies(clades, hybrids, translation)
    if clades.lengths[0]:
        draft.notes.append("ignored the length on the root, which belongs to no edge")
    return draft


def merge_copies(clades: Clades, hybrids: Copies, translation: Mapping[str, str]) -> Draft:
    """One edge above each clade but the root; `translation` renames the leaves."""
    size = len(clades.parents)
    draft = Draft(place=lambda edge: clades.place(edge + 1))
    main = {label: _main_copy(clades, label, copies, draft) for label, copies in hybrids.items()}
    stubs = {v: main[label] for label in hybrids for v in hybrids[label] if v != main[label]}
    kept = [node for node in range(size) if node not in stubs]
    number = [0] * size
    for position, node in enumerate(kept):
        number[node] = position
    for stub, node in stubs.items():
        number[stub] = number[node]

    draft.names = [clades.names[node] for node in kept]
    draft.tails = [number[parent] for parent in clades.parents[1:]]
    draft.heads = number[1:]
    draft.lengths = clades.lengths[1:]
    draft.probabilities = list(map(clades.probabilities.get, range(1, size)))
    draft.tags = {number[node]: label for label, node in main.items()}
    _warn_of_unmarked_hybrids(draft)
    if translation:
        for node in filter(clades.is_leaf, kept):
            if name := clades.names[node]:
                draft.names[number[node]] = translation.get(name, name)
    return draft


def _copies_by_tag(clades: Clades) -> Copies:
    hybrids: Copies = {}
    by_name: Copies = {}
    for node, tag in clades.tags.items():
        if (name := clades.names[node]) and _SHARE_TAG.fullmatch(tag):
            by_name.setdefault(name, []).append(node)
        else:
            key = tag.lstrip("#")
            hybrids.setdefault(key if key[:1].isalpha() else f"#{key}", []).append(node)
    for tag, copies in list(hybrids.items()):
        if not _STANDARD_TAG.fullmatch(tag) and _are_plain_taxa(clades, copies):
            for node in hybrids.pop(tag):
                clades.names[node] = f"{clades.names[node]}{clades.tags[node]}"
    for name, copies in by_name.items():
        _read_shares(clades, copies)
        hybrids[f"{name}#" if name in hybrids else name] = copies
    return hybrids


def _are_plain_taxa(clades: Clades, copies: list[int]) -> bool:
    """Whether the ``#`` is just part of some names, as in ``(north#1,south#1)``."""
    names = {clades.names[node] for node in copies} - {None}
    return len(names) == len(copies) and all(
        clades.is_leaf(node) and node not in clades.probabilities for node in copies
    )


def _read_shares(clades: Clades, copies: list[int]) -> None:
    """hybrid-Lambda repeats the first parent's share on every copy, as in ``h1#0.7``."""
    if len({clades.tags[node] for node in copies}) == 1:
        copies = copies[:1]
    for node in copies:
        clades.probabilities[node] = clades.number(node, clades.tags[node][1:], "probability")


def _read_gamma(clades: Clades, node: int) -> None:
    """BEAST annotates one copy; a summary network may give only a mean or a median."""
    for key in ("gamma", "gamma_mean", "gamma_median"):
        if (gamma := clades.annotation(node, key)) is not None:
            clades.probabilities[node] = gamma
            return


def _main_copy(clades: Clades, label: str, copies: list[int], draft: Draft) -> int:
    """The copy that has the hybrid's children or, for a taxon, its name."""
    inner = [node for node in copies if not clades.is_leaf(node)]
    names = list(dict.fromkeys(name for node in copies if (name := clades.names[node])))
    if len(inner) > 1:
        raise clades.error(inner[1], f"{label} is defined twice; give only one copy its children")
    if len(names) > 1:
        raise clades.error(
            copies[-1], f"{label} marks different nodes, {listing(names)}; give each its own tag"
        )
    if not inner and (not names or len(copies) == 1):
        raise clades.error(
            copies[0], f"{label} is never defined; one copy of a hybrid must hold its subtree"
        )
    if len(copies) == 1:
        if clades.probabilities.get(copies[0], Fraction(1)) != 1:
            raise clades.error(copies[0], f"{label} has a probability but no second parent; add it")
        draft.warnings.append(f"{label} occurs only once, so it was read as an ordinary node")
    main = (inner or copies)[0]
    clades.names[main] = names[0] if names else None
    return main


def _warn_of_unmarked_hybrids(draft: Draft) -> None:
    """A leaf with the name of an inner node may be a stub. Numbers there are support values."""
    parents = set(draft.tails)
    inner = {name for node in parents if (name := draft.names[node]) and not name.isdigit()}
    if inner:
        twins = [x for v, x in enumerate(draft.names) if x and x in inner and v not in parents]
        if twins:
            draft.warnings.append(
                f"a leaf and an inner node share the name {listing(sorted(twins))}; they were "
                "read as two nodes, so if they are one hybrid, add a tag such as #H1 to both"
            )
