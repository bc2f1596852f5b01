"""Hard instances and random networks. The same seed gives the same output on every platform."""

from apd_opt.generators.birth import random_network, yule_tree
from apd_opt.generators.costs import random_costs
from apd_opt.generators.gadget import Gadget
from apd_opt.generators.nap import NoahsArk
from apd_opt.generators.shapes import braid, comb
from apd_opt.generators.subset_sum import Planted, planted

__all__ = [
    "Gadget",
    "NoahsArk",
    "Planted",
    "braid",
    "comb",
    "planted",
    "random_costs",
    "random_network",
    "yule_tree",
]
