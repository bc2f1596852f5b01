"""TreeMix and OrientAGraph: an ``.edges`` file, with the names in the ``.vertices`` beside it."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from apd_opt.errors import InputError
from apd_opt.formats.entry import Entry
from apd_opt.formats.rows import Row
from apd_opt.formats.source import Source, excerpt, opened, prefixed
from apd_opt.network.draft import Draft
from apd_opt.network.numbers import parse_number

_EDGE = re.compile(r"\s*+[0-9]++\s++[0-9]++\s++\S++\s++\S++\s++(?:NOT_)?MIG\b")


def recognises(text: str) -> bool:
    return bool(_EDGE.match(text))


def entries(source: Source) -> list[Entry]:
    return [Entry(partial(_read, source))]


def _read(source: Source) -> Draft:
    rows = list(_rows(source.text, "parent child length weight MIG"))
    draft = Draft(place=lambda edge: f"line {rows[edge].line}")
    path = _vertices_path(source.path)
    nodes = _add_vertices(draft, path)
    for row in rows:
        parent, child, length, weight = row.cells
        for vertex in (parent, child):
            if vertex not in nodes:
                raise row.error(
                    f"vertex {excerpt(vertex)} is not in {path.name}; use the two files of one run"
                )
        with prefixed(f"line {row.line}"):
            numbers = parse_number(length, "length"), parse_number(weight, "weight")
        draft.add_edge(nodes[parent], nodes[child], *numbers)

    # Where a migration leaves an edge, both halves keep its weight, which means nothing above.
    parents = [0] * len(draft.names)
    for head in draft.heads:
        parents[head] += 1
    for edge, head in enumerate(draft.heads):
        if parents[head] == 1:
            draft.probabilities[edge] = None
    return draft


def _add_vertices(draft: Draft, path: Path) -> dict[str, int]:
    nodes = {}
    with opened(path) as source:
        for row in _rows(source.text, "number name ROOT MIG TIP", keep=5):
            vertex, name, _, _, kind = row.cells
            if vertex in nodes:
                raise row.error(f"vertex {excerpt(vertex)} occurs twice; use the file as written")
            nodes[vertex] = draft.add_node(name if kind == "TIP" else None)
            if kind != "TIP":
                draft.tags[nodes[vertex]] = f"vertex {vertex}"
        draft.warnings += source.warnings
    return nodes


def _rows(text: str, layout: str, keep: int = 4) -> Iterator[Row]:
    """Both files have at least five fields on a line; the first `keep` are used."""
    for number, line in enumerate(text.split("\n"), 1):
        if cells := line.split(maxsplit=5):
            if len(cells) < 5:
                raise InputError(f"line {number}: expected '{layout}'; is the file cut off?")
            yield Row(number, cells[:keep])


def _vertices_path(edges: Path | None) -> Path:
    stem, found, suffix = edges.name.rpartition("edges") if edges else ("", "", "")
    if not edges or not found:
        raise InputError(
            "TreeMix edges have no names; pass them as a file NAME.edges.gz, with "
            "NAME.vertices.gz beside it"
        )
    choices = [edges.with_name(f"{stem}vertices{ending}") for ending in (suffix, ".gz", "")]
    for path in choices:
        if path.is_file():
            return path
    raise InputError(f"TreeMix keeps the names in {choices[0].name}; put that file beside this one")
