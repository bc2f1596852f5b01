"""Birth-hybridisation networks with an exact number of taxa and reticulations, in linear time.

Each lineage splits at rate 1, and the hybridisations fall at random places in the order of the
splits. In a hybridisation a random lineage receives a share of its ancestry from another one, along
an edge of length 0. With none, this is the Yule process.
"""

from fractions import Fraction

from apd_opt._memory import bulk_allocation
from apd_opt.errors import InputError
from apd_opt.generators.draws import TICKS, Draws, checked_size
from apd_opt.generators.sketch import ZERO, Sketch
from apd_opt.network.network import Network


def random_network(
    taxa: int,
    reticulations: int | None = None,
    *,
    level: int | None = None,
    visible: bool = False,
    seed: int = 0,
) -> Network:
    """A binary birth-hybridisation network.

    Parameters
    ----------
    taxa
        The number of taxa, at least 2.
    reticulations
        The number of reticulations. By default there is one for every ten taxa or, with `level`,
        about one for every three.
    level
        The number of reticulations in each blob; the last blob takes what is left. The network is
        then a random tree of small networks, and is not ultrametric.
    visible
        Whether each hybrid founds a new lineage beside its parents. The network is then
        tree-child, and so reticulation-visible.
    seed
        The same seed gives the same network everywhere.
    """
    taxa = checked_size(taxa, "the number of taxa", 2)
    if reticulations is not None:
        reticulations = checked_size(reticulations, "the number of reticulations", 0)
    if level is not None and visible:
        raise InputError("choose either a level or visible reticulations, not both")
    sketch, draws = Sketch(), Draws(seed, "network")
    with bulk_allocation():
        if level is not None:
            blobs = _blob_levels(taxa, reticulations, checked_size(level, "the level", 0))
            return sketch.finish(_tree_of_blobs(sketch, draws, taxa, blobs))
        reticulations = taxa // 10 if reticulations is None else reticulations
        if visible and reticulations > taxa - 2:
            raise InputError(
                f"each visible hybrid adds a taxon, so {taxa:,} taxa allow at most {taxa - 2:,}"
            )
        process = _Speciation if visible else _Process
        return sketch.finish(process(sketch, draws, 0).run(taxa, reticulations))


def yule_tree(taxa: int, *, seed: int = 0) -> Network:
    """An ultrametric binary tree in which each lineage splits at rate 1."""
    return random_network(taxa, 0, seed=seed)


def _blob_levels(taxa: int, reticulations: int | None, level: int) -> list[int]:
    """The number of reticulations in each blob. A blob takes up one of the taxa - 1 splits."""
    if reticulations is None:
        reticulations = level * max(1, taxa // (3 * level or 1))
    if not level <= reticulations <= level * (taxa - 1):
        raise InputError(
            f"a network of level {level:,} on {taxa:,} taxa takes from {level:,} to "
            f"{level * (taxa - 1):,} reticulations, not {reticulations:,}"
        )
    return [min(level, left) for left in range(reticulations, 0, -level)] if level else [0]


def _tree_of_blobs(sketch: Sketch, draws: Draws, taxa: int, levels: list[int]) -> list[int]:
    """Grow each blob from a random leaf of those before it, and return the final leaves."""
    leaves = [0]
    splits, extra = divmod(taxa - 1, len(levels))
    for index, level in enumerate(levels):
        chosen = draws.below(len(leaves))
        process = _OneBlob(sketch, draws, leaves[chosen])
        leaves[chosen], *others = process.run(1 + splits + (index < extra), level)
        leaves += others
    return leaves


class _Process:
    """The living lineages below one node, each as its latest node and that node's time."""

    def __init__(self, sketch: Sketch, draws: Draws, top: int) -> None:
        self.sketch, self.draws = sketch, draws
        self.now = 0
        self.lineages = [(top, 0), (top, 0)]

    def run(self, tips: int, hybridisations: int) -> list[int]:
        """Grow to `tips` leaves, and return them."""
        splits = self.splits_needed(tips, hybridisations)
        # Hybridisations are extra events, so they must not slow the splits down.
        mean_wait = TICKS * (splits + 1) / (splits + hybridisations + 1)
        time = 0.0
        for left in reversed(range(splits + hybridisations + 1)):
            time += mean_wait * self.draws.exponential() / len(self.lineages)
            self.now = int(time) + 1
            if hybridisations and self.draws.below(left) < hybridisations:
                hybridisations -= 1
                self.hybridise(*self.pair())
            elif left:
                self.split(self.draws.below(len(self.lineages)))
        return [self.extend(lineage) for lineage in range(tips)]

    def splits_needed(self, tips: int, hybridisations: int) -> int:
        return tips - 2

    def pending(self, lineage: int) -> tuple[int, Fraction]:
        """A lineage's latest node, and the time since."""
        node, then = self.lineages[lineage]
        return node, Fraction(self.now - then, TICKS)

    def extend(self, lineage: int) -> int:
        """Give a lineage a node at the present time."""
        node = self.sketch.child(*self.pending(lineage))
        self.lineages[lineage] = node, self.now
        return node

    def split(self, lineage: int) -> None:
        self.lineages.append((self.extend(lineage), self.now))

    def pair(self) -> tuple[int, int]:
        size = len(self.lineages)
        first = self.draws.below(size)
        return first, (first + self.draws.between(1, size - 1)) % size

    def hybridise(self, donor: int, receiver: int) -> None:
        parents = (self.extend(donor), ZERO), self.pending(receiver)
        self.lineages[receiver] = self.sketch.hybrid(*parents, self.draws.probability()), self.now


class _Speciation(_Process):
    """Both parents of a hybrid live on, so every node keeps a child that is no reticulation."""

    def splits_needed(self, tips: int, hybridisations: int) -> int:
        return tips - 2 - hybridisations

    def hybridise(self, donor: int, receiver: int) -> None:
        parents = (self.extend(donor), ZERO), (self.extend(receiver), ZERO)
        self.lineages.append((self.sketch.hybrid(*parents, self.draws.probability()), self.now))


class _OneBlob(_Process):
    """Hybrids join the two sides of the top, so all their cycles share its two edges."""

    def __init__(self, sketch: Sketch, draws: Draws, top: int) -> None:
        super().__init__(sketch, draws, top)
        self.sides = [0], [1]
        self.side_of = list(self.sides)

    def split(self, lineage: int) -> None:
        self.side_of[lineage].append(len(self.lineages))
        self.side_of.append(self.side_of[lineage])
        super().split(lineage)

    def pair(self) -> tuple[int, int]:
        left, right = (side[self.draws.below(len(side))] for side in self.sides)
        return (left, right) if self.draws.below(2) else (right, left)
