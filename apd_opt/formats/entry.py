"""What every format gives the reader: a file's networks, found but not yet read."""

from collections.abc import Callable
from typing import NamedTuple

from apd_opt.network.draft import Draft


class Entry(NamedTuple):
    """One network of a file. It is read on demand, so a broken one harms no other."""

    read: Callable[[], Draft]
    summary: str = ""
    """What the network is, if it sums up the samples before it and is not one of them."""
