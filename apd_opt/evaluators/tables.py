"""Tables with one entry for each subset of a bag, as both scanwidth programs keep them.

A table is a flat array. Its bag is a sorted list, whose first member is the highest bit of the
index. Members sort by when they leave the bag, so they always leave from the front, and the two
halves that a step compares are contiguous.
"""

import math
from collections.abc import Collection, Sequence
from typing import Any

Table = Any
"""A numpy array of floats, or of exact numbers as objects."""

# A table of floats for a wider bag, with the copies that a step makes, would pass a gigabyte.
MAX_WIDTH = 24


def count_entries(sizes: Sequence[int]) -> float:
    """The entries in the tables for bags of these sizes; infinite if one is too wide."""
    return sum(2.0**size for size in sizes) if max(sizes, default=0) <= MAX_WIDTH else math.inf


def spread(table: Table, own: Collection[Any], bag: Sequence[Any]) -> Table:
    """A view of a table for the bag `own` that broadcasts over the larger `bag`."""
    return table.reshape([*table.shape[:-1], *(2 if member in own else 1 for member in bag)])
