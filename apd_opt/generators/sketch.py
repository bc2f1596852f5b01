"""A network that is being drawn from the root downwards."""

from collections.abc import Sequence
from fractions import Fraction

from apd_opt.network.draft import Draft
from apd_opt.network.network import Network

ZERO = Fraction(0)


def taxon_names(taxa: int) -> list[str]:
    """``t01``, ``t02``, ...: padded, so that sorting keeps their order."""
    digits = len(str(taxa))
    return [f"t{number:0{digits}}" for number in range(1, taxa + 1)]


class Sketch:
    """Starts as a root, node 0. Each new node is added together with the edges into it."""

    def __init__(self) -> None:
        self._draft = Draft(names=[None])

    def child(self, parent: int, length: Fraction) -> int:
        node = self._draft.add_node()
        self._draft.add_edge(parent, node, length)
        return node

    def hybrid(
        self, first: tuple[int, Fraction], second: tuple[int, Fraction], probability: Fraction
    ) -> int:
        """A reticulation below two ``(parent, length)`` pairs; `probability` is the first's."""
        node = self._draft.add_node()
        self._draft.add_edge(first[0], node, first[1], probability)
        self._draft.add_edge(second[0], node, second[1], 1 - probability)
        return node

    def finish(self, leaves: Sequence[int], names: Sequence[str] | None = None) -> Network:
        for leaf, name in zip(leaves, names or taxon_names(len(leaves)), strict=True):
            self._draft.names[leaf] = name
        return Network(self._draft)
