"""The project's speed targets on named networks, which further folders supply."""

import math
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cases import Case, cases_in, find, warm_up
from measure import command, in_fresh_process, timed
from tables import seconds, table, verdict

import apd_opt

# Network, values of k, gap, seconds, megabytes.
SOLVES = [
    ("transfer_500_55", (5, 50, 250, 500), 1e-9, 0.2, 500),
    ("transfer_2000_200", (20, 200, 1000), 1e-9, 2, 500),
    ("transfer_100_100", (5, 10, 50), 1e-9, 5, None),
    ("gadget_400", (500,), 1e-9, 2, None),
    ("transfer_10000_1000", (100, 1000), 1e-4, 45, 2000),
    ("transfer_10000_1000", (100, 1000), 1e-9, 600, 2000),
    ("muller_2022", (2, 3, 5), 1e-9, 20, None),
]
CERTIFICATES = [("neureiter_2022", 20), ("transfer_500_55", 50), ("gadget_100", 125)]

Row = tuple[str, str, str, str]


def section(folders: list[Path]) -> str:
    rows = (row for part in (_solves, _sweeps, _commands) for row in part(folders))
    return f"""## Targets

These networks belong to others or come from outside the library, so a row appears only when a
further folder holds its file. Each solve runs in a new process, whose peak memory is given.

{table(["Case", "Target", "Measured", ""], rows)}"""


def _solve(case: Case, options: dict[str, Any]) -> tuple[float, apd_opt.Result]:
    warm_up(options.get("method", "auto"))
    problem = case.problem()
    # A copy with its networks replaced shares nothing that an earlier run has built.
    taken, result = timed(
        lambda: apd_opt.solve(problem.replace(networks=problem.networks), **options)
    )
    case.check(result)
    return taken, result


def _solves(folders: list[Path]) -> Iterator[Row]:
    runs = [
        (Case(file, k), gap, limit, memory)
        for name, ks, gap, limit, memory in SOLVES
        if (file := find(folders, f"{name}.[ep][nh]*"))
        for k in ks
    ]
    listed = [case for folder in folders for case in cases_in(folder)]
    runs += [(case, 1e-9, 0.5, None) for case in listed if case.budget]
    for case, gap, limit, memory in runs:
        (taken, result), peak = in_fresh_process(_solve, case, {"gap": gap})
        aim = "optimal" if gap == 1e-9 else f"gap {gap:.0e}"
        met = result.status == "optimal" and taken <= limit and not peak > (memory or math.inf)
        yield (
            case.name,
            f"{aim} in {limit} s" + (f", {memory} MB" if memory else ""),
            f"{seconds(taken)} s, {peak:.0f} MB; APD {result.value:.12g}",
            verdict(met),
        )


def _sweeps(folders: list[Path]) -> Iterator[Row]:
    """Targets that hold for each of many cases; the slowest is shown."""
    listed = [case for folder in folders for case in cases_in(folder) if case.k]
    published = [
        case
        for case in listed
        if case.file.parent.name == "published" and case.file.stem != "muller_2022"
    ]
    published += [case for case in listed if case.file.stem == "transfer_500_55"]
    for method, gap, limit in (("compact", 1e-9, 2), ("cpsat", 1e-6, 20)):
        options = {"method": method, "gap": gap, "time_limit": 3 * limit}
        if runs := [(*_solve(case, options), case.name) for case in published]:
            taken, _, name = max(runs, key=lambda run: run[0])
            yield (
                f"`{method}`, {len(runs)} cases on published networks and transfer_500_55",
                f"gap {gap:.0e} in {limit} s each",
                f"at most {seconds(taken)} s ({name})",
                verdict(taken <= limit and all(run[1].status == "optimal" for run in runs)),
            )
    if file := find(folders, "muller_2022.*"):
        taken, k = max((_solve(Case(file, k), {})[0], k) for k in (1, 4, 5, 6, 10, 20, 30, 40))
        name = "muller_2022, k = 1, 4, 5, 6, 10, 20, 30, 40"
        yield (
            name,
            "an answer in 30 s",
            f"at most {seconds(taken)} s (k = {k})",
            verdict(taken <= 30),
        )


def _commands(folders: list[Path]) -> Iterator[Row]:
    def row(name: str, limit: float, taken: float, right: bool) -> Row:
        return (
            name,
            f"{limit} s, whole command",
            f"{seconds(taken)} s",
            verdict(right and taken <= limit),
        )

    with tempfile.TemporaryDirectory() as scratch:
        if file := find(folders, "teo_2023.*"):
            source, uncompiled = (
                Path(apd_opt.__file__).parent,
                shutil.ignore_patterns("__pycache__"),
            )
            shutil.copytree(source, Path(scratch, "apd_opt"), ignore=uncompiled)
            for name, repeat in (("first run, no bytecode", 0), ("later runs", 1)):
                taken, answer = command(
                    "solve", file, "-k", 8, folder=Path(scratch), repeat_under=repeat
                )
                yield row(f"teo_2023, k = 8, {name}", 1, taken, answer["status"] == "optimal")
        if file := find(folders, "transfer_500_55.*"):
            taken, answer = command("curve", file, "-k", "0..500")
            right = {point["status"] for point in answer["points"]} == {"optimal"}
            yield row("transfer_500_55, the curve for every k", 20, taken, right)
        for name, k in CERTIFICATES:
            if file := find(folders, f"{name}.*"):
                proof = Path(scratch, "proof.json")
                making, answer = command("solve", file, "-k", k, "--certificate", proof)
                checking, verified = command("verify", file, proof)
                right = answer["status"] == "optimal" and verified["valid"]
                yield row(
                    f"{name}, k = {k}, certificate made and checked", 60, making + checking, right
                )
