"""When Construction 1 is a reduction, and how to mend it when it is not.

Write u for the length that the paper fixes at 1, so that alpha_x is worth u, delta_x is worth M,
of which M - u lies on its own edge, and beta_x is worth 2M. This needs u <= M. Take a set of
k + n taxa, and call its APD less the offset M (k + 2n + 1) its *excess*.

- If it misses a beta, its excess is at most 0.
- If it has all betas and k deltas, its excess is the EPD of the deltas' taxa.
- Otherwise it has all betas and a >= 1 alphas. An alpha acts as a taxon that is sure to survive,
  so the excess is an expected length in the tree, at most M, less a (M - u).

So max APD = max EPD + offset if and only if no set of the last kind exceeds max EPD. Either of two
conditions ensures that, in linear time:

1. Some k taxa have EPD >= u, because such a set's excess is at most u.
2. Every x has (1 - p(x)) depth(x) <= M - u, because a delta in place of alpha_x then gains at
   least what it loses.

Where both fail, a small instance is settled by enumeration. Otherwise u shrinks until one holds.
That is the paper's network for a tree 1/u times as long, measured in the original units.
"""

import math
from fractions import Fraction
from itertools import combinations

from apd_opt.errors import InputError
from apd_opt.generators.nap import NoahsArk, surviving_length

_MOST_STEPS = 200_000


def choose_unit(nap: NoahsArk, total: Fraction) -> tuple[Fraction, tuple[str, ...]]:
    """A power of ten for u, which is 1 if possible, and a reserve of k taxa.

    No set with an alpha has an excess above both the reserve's EPD and that of its own taxa.
    """
    if not total:
        raise InputError("the tree has total length 0, and the gadget's lengths are its multiples")
    depth = _depths(nap)
    reserve = tuple(sorted(depth, key=lambda x: -nap.survival[x] * depth[x])[: nap.k])
    room = total - max((1 - nap.survival[x]) * depth[x] for x in depth) if nap.k else total
    if room < 1:
        room = max(room, nap.expected_diversity(reserve))
    if room < 1 <= total and (optimum := _optimum_if_unbeaten(nap, total)):
        return Fraction(1), optimum
    if not room:
        raise InputError(
            "the reduction fails: the whole length of the tree lies above taxa that cannot "
            "survive; give one of them a survival above 0"
        )
    unit = Fraction(1)
    while unit > room:
        unit /= 10
    return unit, reserve


def _depths(nap: NoahsArk) -> dict[str, Fraction]:
    depth = [Fraction(0)]
    for tail, length in zip(nap.tree.tails, nap.tree.lengths, strict=True):
        depth.append(depth[tail] + length)
    return {taxon: depth[leaf] for taxon, leaf in zip(nap.tree.taxa, nap.tree.leaves, strict=True)}


def _optimum_if_unbeaten(nap: NoahsArk, total: Fraction) -> tuple[str, ...] | None:
    """The best k taxa, if enumeration is cheap and shows that u = 1 will do."""
    tree, n = nap.tree, len(nap.tree.taxa)
    if n * n > _MOST_STEPS or math.comb(2 * n, nap.k) * len(tree.names) > _MOST_STEPS:
        return None
    optimum = max(combinations(tree.taxa, nap.k), key=nap.expected_diversity)
    best = nap.expected_diversity(optimum)
    deltas = zip(tree.leaves, nap.survival.values(), strict=True)
    chances = [*deltas, *((leaf, 1) for leaf in tree.leaves)]
    for chosen in combinations(range(2 * n), nap.k):
        alphas = sum(index >= n for index in chosen)
        if surviving_length(tree, (chances[i] for i in chosen)) - alphas * (total - 1) > best:
            return None
    return optimum
