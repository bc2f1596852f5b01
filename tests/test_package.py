"""The package as a whole: its public names, and the direction of its imports."""

import ast
import graphlib
from pathlib import Path

import apd_opt

PACKAGE = Path(apd_opt.__file__).parent
LAYERS = [
    *("network", "formats", "evaluators", "models", "backends", "solvers", "certificates"),
    *("planning", "generators", "batch", "reports", "cli"),
]


def test_the_public_names_are_those_released():
    """Names may join this list, but never leave it."""
    released = """ApdError Group InputError LimitError Network Problem PulpModel Result
        TreeExtension __version__ curve evaluate export gains info parse plot rank read read_all
        report solve tree_extension verify write"""
    assert sorted(apd_opt.__all__) == released.split()
    assert all(getattr(apd_opt, name).__doc__ for name in apd_opt.__all__)


def test_imports_run_one_way():
    graph = {}
    for path in PACKAGE.glob("*/*.py"):
        layer = path.parent.name
        graph[f"{layer}.{path.stem}"] = imported = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("apd_opt."):
                module = node.module.removeprefix("apd_opt.")
                imported |= {f"{module}.{name.name}" for name in node.names} | {module}
        layers = {module.split(".")[0] for module in imported} & {*LAYERS}
        assert layers <= {*LAYERS[: LAYERS.index(layer) + 1]}, path
    graphlib.TopologicalSorter(graph).prepare()
