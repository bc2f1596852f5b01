"""The Noah's Ark problem with unit costs (NAP), from which the paper reduces to Max-APD.

Choose k taxa of a tree. Each chosen taxon x survives with probability p(x), and no other does. The
expected phylogenetic diversity, to be maximised, is

    EPD(S) = sum over edges e of length(e) (1 - product over x in S below e of (1 - p(x)))
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from apd_opt._text import count, listing
from apd_opt.errors import InputError
from apd_opt.generators.birth import yule_tree
from apd_opt.generators.draws import Draws
from apd_opt.models.amounts import Amount, show, whole
from apd_opt.network.names import NameIndex
from apd_opt.network.network import Network
from apd_opt.network.numbers import Number, to_number


@dataclass(init=False, eq=False)
class NoahsArk:
    """An instance of the Noah's Ark problem with unit costs.

    Parameters
    ----------
    tree
        A network without reticulations, of any shape.
    survival
        Each taxon's probability of surviving if it is chosen. It may be a sympy expression.
    k
        The number of taxa to choose, or a percentage of them, rounded down.

    Attributes
    ----------
    survival
        Exact, under the tree's own spelling of each name and in the order of its taxa.
    warnings
        What was ignored.
    """

    tree: Network
    survival: dict[str, Number] = field(repr=False)
    k: int
    warnings: tuple[str, ...] = field(repr=False)

    def __init__(self, tree: Network, survival: Mapping[str, object], k: Amount) -> None:
        if not isinstance(tree, Network):
            raise InputError("expected a Network as the tree; read a file with apd_opt.read")
        if tree.reticulations:
            found = count(len(tree.reticulations), "reticulation")
            raise InputError(f"the Noah's Ark problem needs a tree, but this network has {found}")
        self.tree = tree
        self.k = whole(k, "k", len(tree.taxa))
        if self.k > len(tree.taxa):
            taxa = count(len(tree.taxa), "taxon", "taxa")
            raise InputError(f"k is {self.k:,}, but the tree has only {taxa}; lower k")
        self.survival, unknown = _match(tree.taxa, survival)
        ignored = f"ignored the survival of unknown taxa: {listing(unknown)}"
        self.warnings = (ignored,) if unknown else ()

    @classmethod
    def random(cls, taxa: int, k: Amount, *, seed: int = 0) -> "NoahsArk":
        """A Yule tree, with survival probabilities uniform from 0.05 to 0.95."""
        tree, draws = yule_tree(taxa, seed=seed), Draws(seed, "survival")
        return cls(tree, {taxon: draws.probability() for taxon in tree.taxa}, k)

    def expected_diversity(self, taxa: Iterable[str]) -> Number:
        """The EPD of some taxa, as a `Fraction` or, with symbols, a sympy expression."""
        tree = self.tree
        chances = ((tree.leaves[x], self.survival[tree.taxa[x]]) for x in tree.find_taxa(taxa))
        return surviving_length(tree, chances)


def surviving_length(tree: Network, chances: Iterable[tuple[int, Number]]) -> Number:
    """The expected length above the survivors, given ``(leaf, probability)`` pairs."""
    lost: list[Number] = [1] * len(tree.names)
    for leaf, probability in chances:
        lost[leaf] *= 1 - probability
    total = Fraction(0)
    for edge in reversed(range(len(tree.tails))):
        if (below := lost[tree.heads[edge]]) != 1:
            total += tree.lengths[edge] * (1 - below)
            lost[tree.tails[edge]] *= below
    return total


def _match(
    taxa: tuple[str, ...], survival: Mapping[str, object]
) -> tuple[dict[str, Number], list[str]]:
    """The probability of each taxon, and the names that match none."""
    index = NameIndex(taxa)
    found: dict[str, Number] = {}
    unknown = []
    for name, value in survival.items():
        p = to_number(value, f"the survival of {name}")
        if isinstance(p, Fraction) and not 0 <= p <= 1:
            raise InputError(f"the survival of {name} is {show(p)}; use values from 0 to 1")
        if (position := index.get(name)) is None:
            unknown.append(str(name))
        elif found.setdefault(taxa[position], p) != p:
            raise InputError(f"taxon {taxa[position]} has two different survival probabilities")
    if missing := [taxon for taxon in taxa if taxon not in found]:
        raise InputError(f"no survival probability for {listing(missing)}; give each taxon one")
    return {taxon: found[taxon] for taxon in taxa}, unknown
