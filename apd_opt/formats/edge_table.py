"""Tables with a row for each edge, ADMIXTOOLS' among them."""

import re
from fractions import Fraction
from functools import partial

from apd_opt._text import listing
from apd_opt.errors import InputError
from apd_opt.formats.entry import Entry
from apd_opt.formats.headers import Column, heading_key
from apd_opt.formats.source import Source, excerpt, prefixed
from apd_opt.formats.table import Table, find_header, find_table, has_header, read_grid
from apd_opt.formats.table_numbers import is_blank
from apd_opt.network.draft import Draft
from apd_opt.network.names import NameIndex
from apd_opt.network.numbers import parse_number, refined

Numbers = list[Fraction | None]

_PARENT = Column("parent", "from source ancestor tail start node1")
_CHILD = Column("child", "to target descendant head end node2 node")
_LENGTH = Column("length", "branchlength edgelength brlen len bl distance dist", "measure", False)
_PROBABILITY = Column(
    "probability",
    "gamma \u03b3 inheritanceprobability inheritanceprob inheritance prob phi proportion",
    "share",
    required=False,
)
_TYPE = Column("type", "edgetype", required=False)
_WEIGHT = Column("weight", "", "measure", required=False)
_EXACT_LENGTH = Column("exactlength", "", required=False)
_CHILD_NAME = Column("childname", "", required=False)
_LABEL = Column("label", "", required=False)

_PLAIN = (_PARENT, _CHILD, _LENGTH, _PROBABILITY)
_ADMIXTOOLS = (_PARENT, _CHILD, _TYPE, _WEIGHT)
_ALL = (*_PLAIN, _TYPE, _WEIGHT, _EXACT_LENGTH, _CHILD_NAME)

_DRIFT_TYPES = ("edge", "normal")
_BARE_ROW = re.compile(
    r"""^[^\n]{1,200}?[,;\t |][^\n]{1,200}?[,;\t |]"?(?:[+-]?[0-9.][0-9.,eE+-]*+|edge|admix)"""
    r"""(?:["\s;|]|$)""",
    re.M,
)


def recognises(text: str) -> bool:
    """Whether `text` has the header of an edge table."""
    return not text.startswith("(") and has_header(text, (_PARENT, _CHILD))


def resembles(text: str) -> bool:
    """Whether most lines hold two names and a number, as in a table without a header."""
    sample = text[:4000]
    lines = [line for line in sample.split("\n") if line.strip(",;\t\r ")]
    return 2 * len(_BARE_ROW.findall(sample)) > len(lines)


def entries(source: Source) -> list[Entry]:
    return [Entry(partial(_read, source))]


def _read(source: Source) -> Draft:
    table = _find_table(source)
    lengths, probabilities = _numbers(table)
    lines: list[int] = []
    draft = Draft(place=lambda edge: f"line {lines[edge]}")
    nodes: dict[str, int] = {}
    children = table.texts(_CHILD)
    parents = _parents(table, children)
    is_tidy = _LABEL in table.positions
    for row, parent, child, length, probability in zip(
        table.rows, parents, children, lengths, probabilities, strict=True
    ):
        if not child:
            raise row.error("the child is missing; fill it in, or remove the row")
        is_root = not parent or (parent == child and (is_tidy or not length))
        for key in (child,) if is_root else (parent, child):
            if key not in nodes:
                nodes[key] = draft.add_node(key)
        if not is_root:
            draft.add_edge(nodes[parent], nodes[child], length, probability)
            lines.append(row.line)
        elif length:
            draft.notes.append(f"ignored the length on line {row.line}, which has no parent")
    _rename(draft, table, nodes)
    _check_repeats(draft)
    if table.positions.keys() & {_LENGTH, _PROBABILITY, _TYPE, _WEIGHT} == {_WEIGHT}:
        _check_weights_are_lengths(draft)
    return draft


def _find_table(source: Source) -> Table:
    grid = read_grid(source, (_PARENT, _CHILD))
    start = find_header(grid.rows, (_PARENT, _CHILD))
    if start is not None:
        # Beside a column "node", as tidytree writes it, a label names the node and not the edge.
        is_tidy = "node" in map(heading_key, grid.rows[start].cells)
        return find_table(grid, (*_ALL, _LABEL) if is_tidy else _ALL)
    is_typed = bool(grid.rows) and grid.rows[-1].cell(2) in (*_DRIFT_TYPES, "admix")
    return find_table(grid, _ADMIXTOOLS if is_typed else _PLAIN)


def _parents(table: Table, children: list[str]) -> list[str]:
    """Each row's parent, blank on a row for the root, and spelt as it is where it is a child."""
    parents = table.texts(_PARENT)
    lengths = table.texts(_LENGTH if _LENGTH in table.positions else _WEIGHT)
    # R marks the root's row by a parent of NA. With a length, that is an edge below a node "NA".
    if parents.count("NA") == 1 and "NA" not in children and is_blank(lengths[parents.index("NA")]):
        parents[parents.index("NA")] = ""
    is_child = {"", *children}
    roots = [parent for parent in dict.fromkeys(parents) if parent not in is_child]
    if len(roots) + ("" in parents) < 2:
        return parents

    known = list(dict.fromkeys(children))
    index = NameIndex(known, "node")
    spelling = {root: known[i] for root in roots if (i := index.get(root)) is not None}
    # The root is nobody's child, so its first spelling stands.
    if tops := [root for root in roots if root not in spelling]:
        first = NameIndex(tops[:1], "node")
        spelling |= {top: tops[0] for top in tops[1:] if first.get(top) is not None}
    if spelling:
        changes = listing(f"{old!r} as {new!r}" for old, new in spelling.items())
        table.grid.source.warnings.append(f"read the parent {changes}")
    return [spelling.get(parent, parent) for parent in parents]


def _numbers(table: Table) -> tuple[Numbers, Numbers]:
    """The lengths and the probabilities. A weight stands for whichever the table lacks."""
    lengths, probabilities = table.numbers(_LENGTH), table.numbers(_PROBABILITY)
    has = table.positions.keys()
    if _WEIGHT in has and _LENGTH not in has:
        lengths = table.numbers(_WEIGHT)
        if _TYPE in has and _PROBABILITY not in has:
            _move_admixture_weights(table, lengths, probabilities)
        else:
            table.grid.source.notes.append("read the weights as lengths")
    elif _WEIGHT in has and _PROBABILITY not in has:
        probabilities = table.numbers(_WEIGHT)
        table.grid.source.notes.append("read the weights as inheritance probabilities")

    for i, text in enumerate(table.texts(_EXACT_LENGTH)):
        if text and (length := lengths[i]) is not None:
            with prefixed(f"line {table.rows[i].line}"):
                lengths[i] = refined(length, parse_number(text.replace(" over ", "/"), "length"))
    return lengths, probabilities


def _move_admixture_weights(table: Table, lengths: Numbers, probabilities: Numbers) -> None:
    """An admixture edge has no drift of its own, and its weight is a probability."""
    for i, kind in enumerate(table.texts(_TYPE)):
        if kind.casefold() == "admix":
            lengths[i], probabilities[i] = Fraction(0), lengths[i]
        elif kind.casefold() not in _DRIFT_TYPES:
            raise table.rows[i].error(
                f"type {excerpt(kind)!r} does not say what the weight is; write edge for a length "
                "or admix for a probability"
            )


def _rename(draft: Draft, table: Table, nodes: dict[str, int]) -> None:
    """With a column of names, the parent and child columns only identify the nodes."""
    column = _CHILD_NAME if _CHILD_NAME in table.positions else _LABEL
    if column not in table.positions:
        return
    inner = set(draft.tails)
    for key, name in zip(table.texts(_CHILD), table.texts(column), strict=True):
        node = nodes[key]
        if column is _LABEL and name == "NA":
            name = ""
        if name or node in inner:
            draft.names[node] = name or None
            draft.tags[node] = name or key


def _check_repeats(draft: Draft) -> None:
    """Parallel edges are allowed, but a row pasted twice would become a pair of them."""
    seen = set()
    for edge, link in enumerate(zip(draft.tails, draft.heads, strict=True)):
        if link in seen and draft.probabilities[edge] is None:
            parent, child = map(draft.label, link)
            raise draft.error(
                f"the edge from {parent} to {child} is listed again; remove the row or, if the "
                "edges are parallel, give their probabilities",
                edge,
            )
        seen.add(link)


def _check_weights_are_lengths(draft: Draft) -> None:
    weights: dict[int, list[Fraction]] = {}
    for head, weight in zip(draft.heads, draft.lengths, strict=True):
        weights.setdefault(head, []).append(weight or Fraction(0))
    for node, entering in weights.items():
        if len(entering) > 1 and 0.99 <= sum(entering) <= 1.01:
            raise InputError(
                f"the weights into {draft.label(node)} could be lengths or probabilities; add a "
                "column type (edge or admix), or use the columns length and probability"
            )
