"""What people call the columns of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from apd_opt.formats.rows import Row

Kind = Literal["name", "measure", "amount", "share"]
"""Of the numbers, an amount may have a currency or thousands, and a share may be a percentage."""

_UNITS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_WORD = re.compile(r"[^\W_]+")
_NAME_ENDINGS = ("", "s", "name", "names", "id", "label", "code", "node")


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for. Earlier synonyms win, and the title first, if unlisted."""

    title: str
    synonyms: str
    kind: Kind = "name"
    required: bool = True
    in_phrase: bool = False
    """Whether a heading such as ``annual cost`` may stand for it, for holding its title."""

    def matches(self, keys: Sequence[str]) -> list[int]:
        """The positions of the best of these headings, which `heading_key` has reduced."""
        endings = _NAME_ENDINGS if self.kind == "name" else ("", "s")
        synonyms = self.synonyms.split()
        for synonym in synonyms if self.title in synonyms else (self.title, *synonyms):
            for ending in endings:
                if synonym + ending in keys:
                    return [i for i, key in enumerate(keys) if key == synonym + ending]
        return [i for i, key in enumerate(keys) if self.in_phrase and self.title in key]


def heading_key(cell: str) -> str:
    """``Branch length (Myr)`` becomes ``branchlength``."""
    return "".join(_WORD.findall(_UNITS.sub("", cell[:200]).casefold()))


def match_columns(row: Row, columns: Sequence[Column]) -> dict[Column, list[int]]:
    """Where each column could be if `row` were the header. No cell serves two columns."""
    keys = [heading_key(cell) for cell in row.cells]
    found = {}
    for column in columns:
        if positions := column.matches(keys):
            found[column] = positions
            for position in positions:
                keys[position] = ""
    return found


def is_header(row: Row, columns: Sequence[Column]) -> bool:
    found = match_columns(row, columns)
    return all(column in found for column in columns if column.required)
