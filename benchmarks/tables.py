"""Markdown tables."""

import sys
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Rows are shown on standard error as they come, since each may take a while."""
    lines = [_line(header), _line(["---"] * len(header))]
    for row in rows:
        lines.append(_line(row))
        print(lines[-1], file=sys.stderr, flush=True)
    return "\n".join(lines)


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def seconds(value: float) -> str:
    return f"{value:.3f}" if value < 0.1 else f"{value:.2f}" if value < 10 else f"{value:.0f}"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
