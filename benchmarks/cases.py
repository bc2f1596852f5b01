"""The instances to run: the library, and whatever further folders hold."""

import csv
import json
from pathlib import Path
from typing import NamedTuple

import apd_opt
from apd_opt.formats.side_tables import read_costs

LIBRARY = Path(__file__).resolve().parents[1] / "instances"


class Case(NamedTuple):
    """A problem, and the best value known for it, if any."""

    file: Path
    k: int | str | None = None
    budget: int | str | None = None
    costs: Path | None = None
    known: float | None = None

    @property
    def name(self) -> str:
        limit = f"k = {self.k}" if self.budget is None else f"budget {self.budget}"
        return f"{self.file.stem}, {limit}"

    def problem(self) -> apd_opt.Problem:
        costs = None if self.costs is None else read_costs(self.costs)
        return apd_opt.Problem(apd_opt.read(self.file), self.k, budget=self.budget, costs=costs)

    def check(self, result: apd_opt.Result) -> None:
        """A fast wrong answer must stop the benchmark, not enter it."""
        if self.known is not None and result.bound < self.known * (1 - 1e-10):
            raise SystemExit(f"{self.name}: {result.method} gave a bound below a known value")


def cases_in(folder: Path) -> list[Case]:
    """From a manifest.json, or else an optima.tsv, or else each network file at k = 10%."""
    if (folder / "manifest.json").exists():
        rows, value = json.loads((folder / "manifest.json").read_text())["instances"], "value"
    elif (folder / "optima.tsv").exists():
        lines = (folder / "optima.tsv").read_text().splitlines()
        rows, value = list(csv.DictReader(lines, delimiter="\t")), "optimum"
    else:
        suffixes = (".enewick", ".nwk", ".phy", ".tre", ".nex")
        return [Case(file, "10%") for file in sorted(folder.iterdir()) if file.suffix in suffixes]
    return [
        Case(
            folder / row["file"],
            row.get("k") or None,
            row.get("budget") or None,
            folder / row["costs"] if row.get("costs") else None,
            float(row[value]),
        )
        for row in rows
    ]


def find(folders: list[Path], pattern: str) -> Path | None:
    """The first file of that name in or below the further folders."""
    return next((file for folder in folders for file in sorted(folder.rglob(pattern))), None)


def warm_up(method: str = "auto") -> None:
    """Import what a method needs, so that its times leave that out."""
    network = apd_opt.read(Path(apd_opt.__file__).parent / "examples" / "islands.enewick")
    apd_opt.solve(network, 4, method=method)
