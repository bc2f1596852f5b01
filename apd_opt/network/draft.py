"""A network as its source states it, before any rule is applied."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from apd_opt.errors import InputError
from apd_opt.network.numbers import Number, to_number


@dataclass
class Draft:
    """Nodes and edges in any order, with None for each name or number that is missing.

    Every reader fills in a draft, and `builder.build` turns every draft into a network.
    """

    names: list[str | None] = field(default_factory=list)
    tails: list[int] = field(default_factory=list)
    heads: list[int] = field(default_factory=list)
    lengths: list[Number | None] = field(default_factory=list)
    probabilities: list[Number | None] = field(default_factory=list)
    tags: dict[int, str] = field(default_factory=dict)
    """What the source calls a node apart from its name, such as ``H1``; for messages."""
    place: Callable[[int], str] | None = None
    """Where an edge stands in the source, such as ``line 2, column 7``; for messages."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def from_edges(cls, edges: Iterable[Sequence[Any]], nodes: Iterable[Hashable] = ()) -> "Draft":
        """From ``(parent, child, length, probability)`` rows; the last two are optional."""
        draft = cls()
        index = {key: draft.add_node(str(key)) for key in nodes}
        for edge in edges:
            if isinstance(edge, str) or not 2 <= len(edge) <= 4:
                raise InputError(f"an edge is (parent, child, length, probability), not {edge!r}")
            parent, child, length, probability = (*edge, None, None)[:4]
            for key in (parent, child):
                if key not in index:
                    index[key] = draft.add_node(str(key))
            where = f"edge {parent} -> {child}"
            draft.add_edge(
                index[parent],
                index[child],
                None if length is None else to_number(length, f"{where}: length"),
                None if probability is None else to_number(probability, f"{where}: probability"),
            )
        return draft

    def add_node(self, name: str | None = None) -> int:
        self.names.append(name)
        return len(self.names) - 1

    def add_edge(
        self, tail: int, head: int, length: Number | None, probability: Number | None = None
    ) -> None:
        self.tails.append(tail)
        self.heads.append(head)
        self.lengths.append(length)
        self.probabilities.append(probability)

    def label(self, node: int) -> str:
        """What to call a node in a message."""
        return self.tags.get(node) or self.names[node] or "an unnamed node"

    def error(self, message: str, edge: int | None = None) -> InputError:
        """An error about the draft, with the place of `edge` if the source has places."""
        if edge is not None and self.place is not None:
            message = f"{self.place(edge)}: {message}"
        return InputError(message)
