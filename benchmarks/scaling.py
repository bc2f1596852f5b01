"""How time and memory grow, on generated networks."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from cases import warm_up
from measure import command, in_fresh_process, timed
from tables import seconds, table, verdict

import apd_opt
from apd_opt import generators

Row = tuple[str, str, str, str]


def section() -> str:
    rows = (row for part in (_large_trees, _linear, _widths, _level_1) for row in part())
    return f"## Scaling\n\n{table(['Case', 'Target', 'Measured', ''], rows)}"


def _write(shape: str, taxa: int, path: Path) -> None:
    apd_opt.write(getattr(generators, shape)(taxa), path)


def _read(path: Path) -> float:
    return timed(lambda: len(apd_opt.read(path).taxa))[0]


def _large_trees() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        for shape in ("yule_tree", "comb"):
            paths = [Path(scratch, "small.nwk"), Path(scratch, "large.nwk")]
            for taxa, path in zip((100_000, 1_000_000), paths, strict=True):
                in_fresh_process(_write, shape, taxa, path)
            name = shape.replace("yule_", "")
            small, large = (command("solve", path, "-k", "10%")[0] for path in paths)
            yield (
                f"`solve -k 10%`, whole command, {name} of 100,000 and 1,000,000 taxa",
                "5 s and 50 s",
                f"{seconds(small)} s and {seconds(large)} s",
                verdict(small <= 5 and large <= 50),
            )
        (small, low), (large, high) = (in_fresh_process(_read, path) for path in paths)
        yield (
            "Reading those combs",
            "3 s; about 12 times the time and memory",
            f"{seconds(small)} s and {low:.0f} MB; {large / small:.1f} and {high / low:.1f} times",
            verdict(small <= 3 and max(large / small, high / low) < 12.5),
        )


def _evaluate(family: partial[apd_opt.Network], taxa: int, method: str) -> float:
    network = family(taxa)
    apd_opt.evaluate(family(100), method=method)
    return timed(lambda: apd_opt.evaluate(network, method=method), repeat_under=10)[0]


def _visible(taxa: int) -> apd_opt.Network:
    return generators.random_network(taxa, taxa // 5, visible=True)


def _linear() -> Iterator[Row]:
    braid = partial(generators.braid, scanwidth=4)
    for method, family, name in (
        ("scanwidth", braid, "one blob of width 4"),
        ("node-scanwidth", braid, "one blob of width 4"),
        ("invisibility", partial(_visible), "a reticulation-visible network"),
    ):
        small, large = (
            in_fresh_process(_evaluate, family, n, method)[0] for n in (10_000, 100_000)
        )
        yield (
            f"`{method}` on {name}, 10,000 and 100,000 taxa",
            "at most 15 times",
            f"{seconds(small)} s and {seconds(large)} s: {large / small:.1f} times",
            verdict(large <= 15 * small),
        )


def _widths() -> Iterator[Row]:
    widths, times = range(15, 21), []
    for width in widths:
        network = generators.braid(100, width)
        extension = apd_opt.tree_extension(network)
        run = partial(apd_opt.evaluate, network, method="scanwidth", extension=extension)
        times.append(timed(run)[0])
    factor = (times[-1] / times[0]) ** (1 / (len(times) - 1))
    yield (
        f"`scanwidth` on 100 taxa, widths {widths[0]} to {widths[-1]}",
        "about 2 times a unit",
        f"{', '.join(map(seconds, times))} s: {factor:.2f} times a unit",
        verdict(1.5 <= factor <= 2.5),
    )


def _level_1() -> Iterator[Row]:
    warm_up("blob-dp")
    network = generators.random_network(2000, level=1)
    for name, gap in (("floats", 1e-9), ("rationals", 0)):
        taken, result = timed(partial(apd_opt.solve, network, 200, method="blob-dp", gap=gap))
        yield (
            f"`blob-dp` in {name}, level 1, 2,000 taxa, k = 200",
            "2 s",
            f"{seconds(taken)} s",
            verdict(taken <= 2 and result.status == "optimal"),
        )
