"""Small pieces of wording that messages share."""

from collections.abc import Iterable


def count(number: int, singular: str, plural: str | None = None) -> str:
    """``1 edge``, ``2 edges``."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def listing(names: Iterable[str], most: int = 5) -> str:
    """``a, b and c``, cut short after `most` names."""
    items = list(names)
    if len(items) > most:
        items[most:] = [f"{len(items) - most:,} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)
