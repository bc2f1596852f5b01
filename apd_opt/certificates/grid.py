"""The values that APD can take, which turn a bound that is close enough into an exact one."""

import math
from collections.abc import Sequence
from fractions import Fraction

from apd_opt.certificates.proof import MAX_BITS
from apd_opt.network.network import Network
from apd_opt.network.nodeform import NodeForm


class Grid:
    """Every APD is a multiple of 1 / `denominator`, so a bound may be rounded down to one.

    h(v) is a sum over the switchings of one blob, each a product of one probability for each of
    its reticulations. The denominator is None where it is too long to be of any use.
    """

    def __init__(self, networks: Sequence[Network], form: NodeForm) -> None:
        switchings = 1
        for network in networks:
            shares = {
                r: math.lcm(*(network.probabilities[e].denominator for e in network.in_edges[r]))
                for r in network.reticulations
            }
            blobs = {math.prod(shares[r] for r in blob.reticulations) for blob in network.blobs}
            switchings = math.lcm(switchings, *blobs)
        common = switchings * math.lcm(*{weight.denominator for weight in form.weight})
        self.denominator = common if common.bit_length() <= MAX_BITS else None

    def floor(self, bound: Fraction) -> Fraction:
        if self.denominator is None:
            return bound
        return Fraction(math.floor(bound * self.denominator), self.denominator)
