"""Text that the pictures and the page share."""

import re

from apd_opt.models.problem import Problem

# What XML cannot hold, or a label would show as a line break or as nothing.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text as typed, with control characters spelt out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def apd_name(problem: Problem) -> str:
    networks = len(problem.networks)
    return "APD" if networks == 1 else f"APD averaged over {networks:,} networks"
