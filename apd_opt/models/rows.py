"""Linear models with no solver in them: maximise over [0, 1] variables, under rows of ``<=``."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from apd_opt.network.numbers import Number

Key = tuple[str, int]
"""Names a variable or a row by its kind and a number, such as ``("t", 12)``."""

ZERO = -1
"""Stands for a column that is 0 in every solution, and so was never made."""


class Row(NamedTuple):
    """``sum of terms[column] * x[column] <= upper``."""

    key: Key
    terms: dict[int, Number]
    upper: Number

    def holds(self, ones: set[int]) -> bool:
        """Whether the row holds at the 0/1 point with the given ones."""
        return bool(sum(self.terms[column] for column in self.terms.keys() & ones) <= self.upper)


@dataclass
class Model:
    """Columns and rows, in whichever arithmetic they were given.

    Every column lies in [0, 1] unless `fixed` pins it to one end.
    """

    keys: list[Key] = field(default_factory=list)
    objective: list[Number] = field(default_factory=list)
    binary: list[bool] = field(default_factory=list)
    fixed: dict[int, bool] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def add_column(self, key: Key, objective: Number = 0, *, binary: bool = False) -> int:
        self.keys.append(key)
        self.objective.append(objective)
        self.binary.append(binary)
        return len(self.keys) - 1

    def add_row(self, key: Key, terms: Sequence[tuple[int, Number]], upper: Number = 0) -> None:
        """Add a row whose terms may repeat a column or name `ZERO`."""
        self.rows.append(Row(key, collect(terms), upper))


def collect(terms: Iterable[tuple[int, Number]]) -> dict[int, Number]:
    """Sum the coefficients of each column, leaving out `ZERO`."""
    collected: dict[int, Number] = {}
    for column, coefficient in terms:
        if column != ZERO:
            collected[column] = collected.get(column, 0) + coefficient
    return collected
