"""Construction 1 of the paper: Max-APD is NP-hard on binary networks of scanwidth 3.

Two copies T and T' of a tree with n taxa and total length M share their root. Each taxon x, with
its copy x', gets three new taxa and a reticulation gamma_x:

    edge                  length    probability
    x  -> alpha_x         u
    x' -> beta_x          2M
    x  -> gamma_x         u         p(x)
    x' -> gamma_x         u         1 - p(x)
    gamma_x -> delta_x    M - u

All betas and the deltas of k taxa S have APD = EPD(S) + M (k + 2n + 1), and with k' = k + n no
other set does better. The paper has u = 1; `gadget_unit` says when that will not do. The
construction takes linear time.
"""

from collections import deque
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from apd_opt._memory import bulk_allocation
from apd_opt._text import count
from apd_opt.errors import InputError
from apd_opt.formats.decimals import rounded_decimal
from apd_opt.generators.gadget_unit import choose_unit
from apd_opt.generators.nap import NoahsArk
from apd_opt.network.draft import Draft
from apd_opt.network.extension import TreeExtension
from apd_opt.network.network import Network
from apd_opt.network.numbers import Number, to_number


class Gadget:
    """A Max-APD instance of scanwidth 3 whose optimum is that of `nap` plus `offset`.

    Parameters
    ----------
    nap
        The instance to reduce. Its tree is made binary first, which changes no EPD.
    binary
        Whether to hang the two copies of the tree under the root by edges of length 0. Otherwise
        they share the root, as in the paper, and it has four children.

    Attributes
    ----------
    network
        Its taxa are ``alpha_x``, ``beta_x`` and ``delta_x`` for each taxon ``x`` of the tree.
    k
        The number of taxa to choose in `network`, the paper's k'.
    offset
        The highest APD less the highest EPD.
    unit
        The length of the edges that the paper gives length 1. It is smaller where that would break
        the reduction. The tree's own lengths never change.
    warnings
        Those of `nap`, and the reason for a smaller `unit`.
    """

    def __init__(self, nap: NoahsArk, *, binary: bool = False) -> None:
        if not isinstance(nap, NoahsArk):
            raise InputError(f"a gadget is made from a NoahsArk, not from {type(nap).__name__}")
        taxa, total = len(nap.tree.taxa), sum(nap.tree.lengths, Fraction(0))
        self.nap = nap
        self.k = nap.k + taxa
        self.offset: Number = total * (nap.k + 2 * taxa + 1)
        self.unit = Fraction(1)
        self.warnings = nap.warnings
        self._reserve: tuple[str, ...] = ()
        if all(isinstance(number, Fraction) for number in (total, *nap.survival.values())):
            self.unit, self._reserve = choose_unit(nap, total)
        else:
            self.warnings += ("with symbols, nothing shows that the optimum has no alpha",)
        if self.unit != 1:
            self.warnings += (
                "the reduction is not certain to hold with edges of length 1 on this tree, so they "
                f"were rescaled by a factor of {rounded_decimal(self.unit)}; the tree's lengths "
                "are unchanged, and max APD = max EPD + offset",
            )
        with bulk_allocation():
            self.network = _Doubling(total, self.unit).build(nap, binary)

    def threshold(self, diversity: object) -> Number:
        """The paper's D': an APD that can be reached exactly when the EPD `diversity` can."""
        return to_number(diversity, "the threshold") + self.offset

    def encode(self, taxa: Iterable[str]) -> tuple[str, ...]:
        """The network's taxa for k of the tree's. Their APD is the EPD of `taxa` plus `offset`."""
        tree = self.nap.tree
        chosen = [tree.taxa[position] for position in tree.find_taxa(taxa)]
        if len(chosen) != self.nap.k:
            raise InputError(f"expected {count(self.nap.k, 'taxon', 'taxa')}, not {len(chosen):,}")
        return (*(f"beta_{x}" for x in tree.taxa), *(f"delta_{x}" for x in chosen))

    def decode(self, taxa: Iterable[str]) -> tuple[str, ...]:
        """The tree's taxa for at most `k` of the network's, sorted.

        Their EPD is at least the APD of `taxa` less `offset`, so an optimum gives an optimum. For
        a set with every beta and no alpha, they are the taxa of its deltas.
        """
        chosen = [self.network.taxa[position] for position in self.network.find_taxa(taxa)]
        if len(chosen) > self.k:
            raise InputError(f"a solution has at most {self.k:,} taxa, not {len(chosen):,}")
        parts = [name.split("_", 1) for name in chosen]
        own = sorted({taxon for kind, taxon in parts if kind != "beta"})[: self.nap.k]
        if self._reserve and any(kind == "alpha" for kind, _ in parts):
            own = max(own, sorted(self._reserve), key=self.nap.expected_diversity)
        return tuple(own)

    @cached_property
    def extension(self) -> TreeExtension:
        """The paper's tree extension, of width 3: T with each v' just above its v."""
        network = self.network
        leaves = dict(zip(network.taxa, network.leaves, strict=True))
        above = dict(zip(network.heads, network.tails, strict=True))
        parents = {leaf: above[leaf] for leaf in network.leaves}
        for x in self.nap.tree.taxa:
            node, twin, gamma = (
                above[leaves[f"{kind}_{x}"]] for kind in ("alpha", "beta", "delta")
            )
            parents[gamma] = node
            while node and node not in parents:
                parents[node], parents[twin] = twin, above[node]
                node, twin = above[node], above[twin]
        return TreeExtension(network, [(parent, node) for node, parent in parents.items()])

    def __repr__(self) -> str:
        return f"<Gadget of {len(self.network.taxa):,} taxa with k = {self.k:,}>"


class _Twins(NamedTuple):
    """A node of T and its copy in T', not yet attached, and the length of the edge above each."""

    node: int
    copy: int
    stem: Number


class _Doubling:
    """Builds both copies from the leaves up, with two children at every node."""

    def __init__(self, total: Number, unit: Fraction) -> None:
        self.draft, self.total, self.unit = Draft(), total, unit

    def build(self, nap: NoahsArk, binary: bool) -> Network:
        tree = nap.tree
        below: list[list[_Twins]] = [[] for _ in tree.names]
        for taxon, leaf in zip(tree.taxa, tree.leaves, strict=True):
            below[leaf].append(self.taxon(taxon, nap.survival[taxon]))
        for edge in reversed(range(len(tree.tails))):
            (twins,) = self.resolve(below[tree.heads[edge]], 1)
            below[tree.tails[edge]].append(twins._replace(stem=twins.stem + tree.lengths[edge]))
        root = self.draft.add_node()
        self.attach(root, root, self.resolve(below[0], 1 if binary else 2))
        return Network(self.draft)

    def taxon(self, name: str, survival: Number) -> _Twins:
        draft = self.draft
        node, copy, gamma = (draft.add_node() for _ in range(3))
        draft.add_edge(node, draft.add_node(f"alpha_{name}"), self.unit)
        draft.add_edge(copy, draft.add_node(f"beta_{name}"), 2 * self.total)
        draft.add_edge(node, gamma, self.unit, survival)
        draft.add_edge(copy, gamma, self.unit, 1 - survival)
        draft.add_edge(gamma, draft.add_node(f"delta_{name}"), self.total - self.unit)
        return _Twins(node, copy, Fraction(0))

    def resolve(self, siblings: list[_Twins], most: int) -> Iterable[_Twins]:
        """Pair siblings off until `most` are left. A third child would widen the extension."""
        queue = deque(siblings)
        while len(queue) > most:
            node, copy = self.draft.add_node(), self.draft.add_node()
            self.attach(node, copy, (queue.popleft(), queue.popleft()))
            queue.append(_Twins(node, copy, Fraction(0)))
        return queue

    def attach(self, node: int, copy: int, children: Iterable[_Twins]) -> None:
        for child in children:
            self.draft.add_edge(node, child.node, child.stem)
            self.draft.add_edge(copy, child.copy, child.stem)
