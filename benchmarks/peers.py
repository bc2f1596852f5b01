"""apd-opt beside phypanda, the other Python package for diversity on networks."""

import math
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from cases import LIBRARY, Case, cases_in, warm_up
from measure import timed
from tables import seconds, table, verdict

import apd_opt

# The speed-up to reach, by network and budget.
TARGETS = {
    ("tree_1000_budget", "5000"): None,
    ("transfer_1000_0", "2454"): 50,
    ("panda_1000_1", "2460"): 200,
}


def section(folders: list[Path]) -> str:
    if find_spec("phypanda") is None:
        return "## Beside phypanda\n\nNot run: install the `benchmark` extra."
    cases = [case for folder in (LIBRARY, *folders) for case in cases_in(folder)]
    header = ["Case", "phypanda (s)", "apd-opt (s)", "Same optimum", "Times faster", "Target"]
    return f"""## Beside phypanda

Both solve the same budgeted problem in one process, after a warm-up that compiles phypanda's
kernels. Its solver is `all_paths`, with its default algorithm. On a tree that measure is APD. On a
network it is **another measure**, so there only the times compare.

{table(header, _rows(cases))}"""


def _rows(cases: list[Case]) -> Iterator[list[object]]:
    warm_up()
    small = apd_opt.read(LIBRARY / "hybrid_12_6.enewick")
    _phypanda(apd_opt.Problem(small, budget=5, costs=dict.fromkeys(small.taxa, 2)))
    for case in cases:
        if (key := (case.file.stem, str(case.budget))) not in TARGETS:
            continue
        problem = case.problem()
        theirs, value = _phypanda(problem)
        ours, result = timed(lambda p=problem: apd_opt.solve(p.replace(networks=p.networks)))
        is_tree = not problem.networks[0].reticulations
        same = math.isclose(value, result.value, rel_tol=1e-9)
        agreement = ("yes" if same else "**no**") if is_tree else "another measure"
        ratio, target = theirs / ours, TARGETS[key]
        met = target and result.status == "optimal" and ratio >= target and (same or not is_tree)
        aim = f"{target}: {verdict(bool(met))}" if target else ""
        yield [case.name, seconds(theirs), seconds(ours), agreement, f"{ratio:.0f}", aim]


def _phypanda(problem: apd_opt.Problem) -> tuple[float, float]:
    """Seconds to solve, with the network already in phypanda's form, and the value."""
    import phypanda
    from phylozoo import DirectedPhyNetwork

    network = problem.networks[0]
    edges = [
        {"u": tail, "v": head, "branch_length": float(length)}
        for tail, head, length in zip(network.tails, network.heads, network.lengths, strict=True)
    ]
    labels = [(leaf, {"label": x}) for leaf, x in zip(network.leaves, network.taxa, strict=True)]
    theirs = DirectedPhyNetwork(edges=edges, nodes=labels)
    costs = dict(zip(network.taxa, map(int, problem.costs), strict=True))
    taken, (value, _) = timed(
        lambda: phypanda.solve_max_diversity(theirs, int(problem.budget), phypanda.all_paths, costs)
    )
    return taken, value
