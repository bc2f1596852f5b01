"""The rules that turn any draft into a valid network, or refuse it with the cause."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import starmap
from operator import truediv

from apd_opt._text import count, listing
from apd_opt.errors import InputError, LimitError
from apd_opt.network.draft import Draft
from apd_opt.network.numbers import Number, to_fraction, to_sympy
from apd_opt.network.ordering import canonical_order

# Totals of lengths stay far from overflow and underflow in floats within this range.
MAX_LENGTH = 1e100
MIN_LONGEST_LENGTH = Fraction(1, 10**100)

_ROUND_OFF = Fraction(1, 10**9)
_PROBABILITY_SLACK = Fraction(1, 100)
_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Arrays:
    """A valid network in canonical order; see `Network` for the meaning of each field."""

    names: tuple[str | None, ...]
    tails: tuple[int, ...]
    heads: tuple[int, ...]
    lengths: tuple[Number, ...]
    probabilities: tuple[Number, ...]
    leaves: tuple[int, ...]


def build(draft: Draft, missing_length: object = None, clip_negative: bool = False) -> Arrays:
    """Check and repair `draft` in place, recording each repair in its warnings or notes."""
    entering: list[list[int]] = [[] for _ in draft.names]
    leaving: list[list[int]] = [[] for _ in draft.names]
    for edge, (tail, head) in enumerate(zip(draft.tails, draft.heads, strict=True)):
        leaving[tail].append(edge)
        entering[head].append(edge)

    order = _topological_order(draft, entering, leaving)
    leaves = _taxa(draft, entering, leaving)
    order = _drop_dead_ends(draft, order, leaves, leaving)
    # In written order, the first fault is the one reported, and memory is read in sequence.
    alive = set(order) if len(order) < len(entering) else range(len(entering))
    edges = [edge for edge, head in enumerate(draft.heads) if head in alive]
    _settle_lengths(draft, edges, entering, missing_length, clip_negative)
    _settle_probabilities(draft, order, entering)
    _remark_on_root(draft, len(leaving[order[0]]))

    order = canonical_order(draft, order, leaves, entering, leaving)
    number = [0] * len(draft.names)
    for position, node in enumerate(order):
        number[node] = position
    edges = [edge for node in order for edge in entering[node]]
    return Arrays(
        names=tuple([draft.names[node] for node in order]),
        tails=tuple([number[draft.tails[edge]] for edge in edges]),
        heads=tuple([number[draft.heads[edge]] for edge in edges]),
        lengths=tuple([draft.lengths[edge] for edge in edges]),
        probabilities=tuple([draft.probabilities[edge] for edge in edges]),
        leaves=tuple([number[leaf] for leaf in leaves]),
    )


def _topological_order(
    draft: Draft, entering: list[list[int]], leaving: list[list[int]]
) -> list[int]:
    if not draft.names:
        raise InputError("the network has no nodes")
    waiting = [len(edges) for edges in entering]
    order = [node for node, parents in enumerate(waiting) if not parents]
    if len(order) > 1:
        how_many = "two" if len(order) == 2 else f"{len(order):,}"
        roots = listing(draft.label(node) for node in order)
        raise InputError(f"the network has {how_many} roots, {roots}; join them under one")
    for node in order:
        for edge in leaving[node]:
            head = draft.heads[edge]
            waiting[head] -= 1
            if not waiting[head]:
                order.append(head)
    if len(order) < len(waiting):
        raise _cycle_error(draft, entering, waiting)
    return order


def _cycle_error(draft: Draft, entering: list[list[int]], waiting: list[int]) -> InputError:
    """Every node that the sort left has a parent that it left, so going up must loop."""
    node = next(node for node, parents in enumerate(waiting) if parents)
    taken: dict[int, int] = {}
    while node not in taken:
        taken[node] = next(edge for edge in entering[node] if waiting[draft.tails[edge]])
        node = draft.tails[taken[node]]
    path = list(taken)
    named = [v for v in path[path.index(node) :] if v in draft.tags or draft.names[v]]
    through = f" through {listing(draft.label(v) for v in reversed(named))}" if named else ""
    return draft.error(
        f"the network has a cycle{through}; no node can be its own ancestor", taken[node]
    )


def _taxa(draft: Draft, entering: list[list[int]], leaving: list[list[int]]) -> list[int]:
    """The named leaves, in order of name."""
    leaves: dict[str, int] = {}
    for node, name in enumerate(draft.names):
        if name and not leaving[node]:
            if name in leaves:
                raise draft.error(
                    f"taxon {name} occurs twice; rename one, or mark a hybrid as {name}#H1",
                    entering[node][0],
                )
            leaves[name] = node
    if not leaves:
        raise InputError("the network has no taxa: none of its leaves has a name")
    return [leaves[name] for name in sorted(leaves)]


def _drop_dead_ends(
    draft: Draft, order: list[int], leaves: list[int], leaving: list[list[int]]
) -> list[int]:
    unnamed = leaving.count([]) - len(leaves)
    if not unnamed:
        return order
    draft.warnings.append(f"dropped {count(unnamed, 'unnamed leaf', 'unnamed leaves')}")
    alive = set(leaves)
    for node in reversed(order):
        leaving[node] = [edge for edge in leaving[node] if draft.heads[edge] in alive]
        if leaving[node]:
            alive.add(node)
    return [node for node in order if node in alive]


def _settle_lengths(
    draft: Draft,
    edges: list[int],
    entering: list[list[int]],
    missing_length: object,
    clip_negative: bool,
) -> None:
    fill = None if missing_length is None else to_fraction(missing_length, "--missing-length")
    if fill is not None and fill < 0:
        raise InputError("--missing-length must not be negative")
    missing = [edge for edge in edges if draft.lengths[edge] is None]
    if missing and fill is not None:
        filled = count(len(missing), "missing length")
        draft.warnings.append(f"set {filled} to {missing_length}")
    elif missing:
        on_tree = [edge for edge in missing if len(entering[draft.heads[edge]]) == 1]
        if on_tree:
            raise draft.error(
                f"lengths are missing on {count(len(missing), 'edge')}, such as the one above "
                f"{draft.label(draft.heads[on_tree[0]])}; add them, or fill them all with "
                "--missing-length VALUE",
                on_tree[0],
            )
        draft.warnings.append(f"took 0 for {count(len(missing), 'reticulation edge')} of no length")
    for edge in missing:
        draft.lengths[edge] = fill or _ZERO
    _check_range(draft, edges, clip_negative)


def _check_range(draft: Draft, edges: list[int], clip_negative: bool) -> None:
    lengths: list[Number] = draft.lengths
    known = [edge for edge in edges if isinstance(lengths[edge], Fraction)]
    ratios = [lengths[edge].as_integer_ratio() for edge in known]
    try:
        longest = max(map(abs, starmap(truediv, ratios)), default=0.0)
    except OverflowError:
        longest = float("inf")
    if longest > MAX_LENGTH or (longest < MIN_LONGEST_LENGTH and any(top for top, _ in ratios)):
        raise LimitError("the longest edge must lie between 1e-100 and 1e100; rescale the lengths")

    negative = {e: lengths[e] for e, (top, _) in zip(known, ratios, strict=True) if top < 0}
    real = [edge for edge, x in negative.items() if -x >= _ROUND_OFF * longest]
    if real and not clip_negative:
        raise draft.error(
            f"negative length {float(negative[real[0]]):g} above "
            f"{draft.label(draft.heads[real[0]])}; correct it, or make every negative length 0 "
            "with --clip-negative",
            real[0],
        )
    if real:
        draft.warnings.append(f"set {count(len(negative), 'negative length')} to 0")
    elif negative:
        draft.notes.append(f"read {count(len(negative), 'tiny negative length')} as 0")
    for edge in negative:
        draft.lengths[edge] = _ZERO


def _settle_probabilities(draft: Draft, order: list[int], entering: list[list[int]]) -> None:
    ignored = 0
    repairs: dict[str, list[str]] = {}
    for node in order[1:]:
        edges = entering[node]
        if len(edges) == 1:
            given = draft.probabilities[edges[0]]
            ignored += given is not None and given != 1
            draft.probabilities[edges[0]] = _ONE
            continue
        stated = [draft.probabilities[edge] for edge in edges]
        if repair := _normalise(draft, node, edges):
            label = draft.label(node)
            if repair == _RESCALED:
                label += f" ({' + '.join(format(float(p or 0), 'g') for p in stated)})"
            repairs.setdefault(repair, []).append(label)
    if ignored:
        draft.warnings.append(
            f"ignored the probability on {count(ignored, 'edge')} into a node with one parent"
        )
    for repair, nodes in repairs.items():
        report = draft.notes if repair in (_COMPLETED, _ROUNDED) else draft.warnings
        report.append(repair.format(listing(sorted(nodes))))


_COMPLETED = "took the complement for the missing inheritance probability at {}"
_SHARED = "inheritance probabilities are missing at {}; gave the parents equal shares"
_ROUNDED = "rescaled the rounded inheritance probabilities at {} to sum to 1"
_RESCALED = "inheritance probabilities do not sum to 1 at {}; rescaled them"


def _normalise(draft: Draft, node: int, edges: list[int]) -> str | None:
    """Make the probabilities into one reticulation sum to 1, and name the repair."""
    label = draft.label(node)
    given = {edge: p for edge in edges if (p := draft.probabilities[edge]) is not None}
    for edge, p in given.items():
        if isinstance(p, Fraction) and not 0 <= p <= MAX_LENGTH:
            fault = "a negative probability" if p < 0 else "a probability far above 1"
            raise draft.error(f"{label} has {fault}; use values from 0 to 1", edge)
    total = sum(given.values(), _ZERO)
    numeric = isinstance(total, Fraction)

    if missing := [edge for edge in edges if edge not in given]:
        if numeric and total > 1:
            raise draft.error(
                f"{label} has probability {float(total):.15g}, which leaves no complement for "
                "its other parent; use values from 0 to 1",
                next(iter(given)),
            )
        for edge in missing:
            draft.probabilities[edge] = (1 - total) / len(missing)
        return _COMPLETED if len(missing) == 1 else _SHARED
    if not numeric:
        if to_sympy(total) != 1:
            raise InputError(
                f"the probabilities at {label} sum to {total}, not 1; write p and 1 - p, or "
                "leave one out"
            )
        return None
    if total == 0:
        raise draft.error(f"the probabilities at {label} sum to 0; they must sum to 1", edges[0])
    for edge, p in given.items():
        draft.probabilities[edge] = p / total
    error = abs(total - 1)
    return _RESCALED if error > _PROBABILITY_SLACK else _ROUNDED if error > _ROUND_OFF else None


def _remark_on_root(draft: Draft, children: int) -> None:
    if children == 1:
        draft.warnings.append("the root has one child: the edge to it counts for every set of taxa")
    elif children == 3:
        draft.warnings.append(
            "the root has three children: if the network is unrooted, root it first, because APD "
            "depends on the root"
        )
