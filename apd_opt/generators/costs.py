"""Random costs, for problems with a budget."""

from apd_opt.generators.draws import Draws, checked_size
from apd_opt.network.network import Network


def random_costs(network: Network, *, highest: int = 100, seed: int = 0) -> dict[str, int]:
    """A whole cost for each taxon, uniform from 1 to `highest`."""
    highest = checked_size(highest, "the highest cost", 1, 10**12)
    draws = Draws(seed, "costs")
    return {taxon: draws.between(1, highest) for taxon in network.taxa}
