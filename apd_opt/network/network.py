"""The immutable phylogenetic network."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NoReturn

from apd_opt._memory import bulk_allocation
from apd_opt._text import count
from apd_opt.errors import InputError
from apd_opt.network.blobs import Blob, find_blobs
from apd_opt.network.builder import build
from apd_opt.network.draft import Draft
from apd_opt.network.names import NameIndex
from apd_opt.network.numbers import Number


class Network:
    """A rooted DAG with a length and an inheritance probability on each edge; leaves are taxa.

    Nodes are numbered from 0, the root, so that parents come before children. Edges are numbered
    in order of their heads. Neither numbering depends on how the source ordered its children.
    Two networks are equal when they agree in everything but the names of their inner nodes.

    Parameters
    ----------
    edges
        ``(parent, child, length, probability)`` rows; the probability is needed only into
        reticulations. Numbers are kept as fractions, and may be sympy expressions.
    missing_length
        The length of every edge that has none.
    clip_negative
        Whether to make negative lengths 0 instead of refusing them.

    Attributes
    ----------
    taxa
        The names of the leaves, sorted.
    leaves
        The node of each taxon.
    names
        Each node's name, or None.
    tails, heads, lengths, probabilities
        One entry per edge.
    warnings
        What was assumed or changed in reading, and could matter to an answer.
    notes
        Routine repairs, such as the removal of round-off.
    """

    taxa: tuple[str, ...]
    leaves: tuple[int, ...]
    names: tuple[str | None, ...]
    tails: tuple[int, ...]
    heads: tuple[int, ...]
    lengths: tuple[Number, ...]
    probabilities: tuple[Number, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def __init__(
        self,
        edges: Iterable[Sequence[Any]] | Draft,
        *,
        missing_length: object = None,
        clip_negative: bool = False,
    ) -> None:
        with bulk_allocation():
            draft = edges if isinstance(edges, Draft) else Draft.from_edges(edges)
            arrays = build(draft, missing_length, clip_negative)
        vars(self).update(
            vars(arrays),
            taxa=tuple([arrays.names[leaf] for leaf in arrays.leaves]),
            warnings=tuple(draft.warnings),
            notes=tuple(draft.notes),
        )

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        length: str = "length",
        probability: str = "probability",
        missing_length: object = None,
        clip_negative: bool = False,
    ) -> "Network":
        """Convert a ``DiGraph`` or ``MultiDiGraph``, given the names of its edge attributes.

        A node is named by its ``name`` attribute if it has one, and otherwise by its key.
        """
        if not (hasattr(graph, "is_directed") and graph.is_directed()):
            raise InputError("a network needs a networkx DiGraph or MultiDiGraph")
        draft = Draft.from_edges(
            ((u, v, at.get(length), at.get(probability)) for u, v, at in graph.edges(data=True)),
            graph.nodes,
        )
        for node, (_, attributes) in enumerate(graph.nodes(data=True)):
            if "name" in attributes:
                draft.names[node] = None if attributes["name"] is None else str(attributes["name"])
        return cls(draft, missing_length=missing_length, clip_negative=clip_negative)

    def to_networkx(self) -> Any:
        """A ``MultiDiGraph`` with ``length`` and ``probability`` on edges and ``name`` on nodes.

        Taxa are keyed by their names, and inner nodes by their numbers.
        """
        import networkx

        keys: list[int | str] = list(range(len(self.names)))
        for leaf, taxon in zip(self.leaves, self.taxa, strict=True):
            keys[leaf] = taxon
        graph = networkx.MultiDiGraph()
        graph.add_nodes_from((key, {"name": self.names[node]}) for node, key in enumerate(keys))
        for tail, head, length, p in zip(*self._edge_data, strict=True):
            graph.add_edge(keys[tail], keys[head], length=length, probability=p)
        return graph

    @cached_property
    def in_edges(self) -> tuple[range, ...]:
        """The edges into each node."""
        degrees = [0] * len(self.names)
        for head in self.heads:
            degrees[head] += 1
        return tuple([range(*ends) for ends in pairwise(accumulate(degrees, initial=0))])

    @cached_property
    def out_edges(self) -> tuple[tuple[int, ...], ...]:
        """The edges out of each node."""
        with bulk_allocation():
            edges: list[list[int]] = [[] for _ in self.names]
            for edge, tail in enumerate(self.tails):
                edges[tail].append(edge)
            return tuple(map(tuple, edges))

    @cached_property
    def reticulations(self) -> tuple[int, ...]:
        """The nodes with several parents."""
        return tuple(dict.fromkeys(a for a, b in pairwise(self.heads) if a == b))

    @cached_property
    def blobs(self) -> tuple[Blob, ...]:
        """The biconnected components that hold a reticulation."""
        return find_blobs(len(self.names), self.tails, self.heads)

    @property
    def level(self) -> int:
        """The largest number of reticulations in one blob."""
        return max((len(blob.reticulations) for blob in self.blobs), default=0)

    @cached_property
    def is_symbolic(self) -> bool:
        """Whether any length or probability holds a sympy symbol."""
        return bool({*map(type, self.lengths), *map(type, self.probabilities)} - {Fraction})

    @cached_property
    def _taxon_index(self) -> NameIndex:
        return NameIndex(self.taxa)

    def find_taxa(self, taxa: Iterable[str] | None) -> list[int]:
        """The positions in `self.taxa` of the given names, sorted; None means all."""
        return list(range(len(self.taxa))) if taxa is None else self._taxon_index.find_all(taxa)

    @property
    def _edge_data(self) -> tuple[tuple[Any, ...], ...]:
        return self.tails, self.heads, self.lengths, self.probabilities

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        same_taxa = (self.taxa, self.leaves) == (other.taxa, other.leaves)
        return same_taxa and self._edge_data == other._edge_data

    def __hash__(self) -> int:
        return hash((self.taxa, self.tails, self.heads))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Network is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Network is immutable")

    def __repr__(self) -> str:
        taxa = count(len(self.taxa), "taxon", "taxa")
        return f"<Network of {taxa} and {count(len(self.reticulations), 'reticulation')}>"
