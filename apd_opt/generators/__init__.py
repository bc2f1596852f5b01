"""Hard instances and random networks. The same seed gives the same output on every platform."""

from apd_opt.generators.birth import random_network, yule_tree
from apd_opt.generators.costs import random_costs
from apd_opt.generators.shapes import braid, comb

__all__ = ["braid", "comb", "random_costs", "random_network", "yule_tree"]
