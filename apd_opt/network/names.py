"""Matching the names that users type to the names in a network."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from apd_opt._text import listing
from apd_opt.errors import InputError


class NameIndex:
    """Finds a name as written, or up to case and ``_`` against space where that is unambiguous."""

    def __init__(self, names: Sequence[str], kind: str = "taxon") -> None:
        self._names = names
        self._kind = kind
        self._position = {name: position for position, name in enumerate(names)}

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        loose: dict[str, list[int]] = {}
        for position, name in enumerate(self._names):
            loose.setdefault(_fold(name), []).append(position)
        return loose

    def get(self, name: str) -> int | None:
        """The position of `name`, or None if nothing matches."""
        name = str(name)
        if name in self._position:
            return self._position[name]
        matches = self._loose.get(_fold(name), [])
        if len(matches) > 1:
            options = listing(repr(self._names[match]) for match in matches)
            raise InputError(f"{self._kind} {name!r} matches {options}; spell it exactly")
        return matches[0] if matches else None

    def find(self, name: str) -> int:
        """The position of `name`, or an error that suggests the nearest names."""
        position = self.get(name)
        if position is not None:
            return position
        from difflib import get_close_matches

        close = get_close_matches(_fold(str(name)), self._loose, n=3)
        if "," in str(name) and all(self.get(part) is not None for part in str(name).split(",")):
            hint = "give several names as a list"
        elif close:
            options = " or ".join(repr(self._names[self._loose[key][0]]) for key in close)
            hint = f"did you mean {options}?"
        else:
            hint = f"the choices are {listing(self._names)}"
        raise InputError(f"unknown {self._kind} {str(name)!r}; {hint}")

    def find_all(self, names: Iterable[str]) -> list[int]:
        """The distinct positions of `names`, in order. A lone string is one name."""
        if not isinstance(names, Iterable):
            raise InputError(f"expected a list of names, not {names!r}")
        return sorted({self.find(name) for name in ([names] if isinstance(names, str) else names)})


def _fold(name: str) -> str:
    from unicodedata import normalize

    return normalize("NFKC", name).replace("_", " ").strip().casefold()
