"""Each fact that the checker relies on, against enumeration, and the exact simplex."""

import itertools
import random
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from apd_opt._clock import Clock
from apd_opt.certificates.document import question_of
from apd_opt.certificates.grid import Grid
from apd_opt.certificates.inequalities import Inequalities, logarithm
from apd_opt.certificates.matching import Graph, graph_of, match
from apd_opt.certificates.proof import SubmodularCut, TangentCut
from apd_opt.certificates.simplex import Simplex
from apd_opt.certificates.system import FREE, System, demand_rows
from apd_opt.models.rows import Row
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import exact
from tests.naive import awkward_network, subsets, switchings
from tests.problems import Case


def true_point(system, form, problem, items):
    """x, s, t and u of a set, with h from every switching."""
    taxa, hits = problem.protected(items), []
    for network in problem.networks:
        hit = [0] * len(network.names)
        for probability, kept in switchings(network):
            above = {network.leaves[taxon] for taxon in taxa}
            for node in reversed(range(1, len(kept))):
                if node in above:
                    above.add(network.tails[kept[node]])
            for node in above:
                hit[node] += probability
        hits += hit
    sure = form.sure_hits(taxa)
    point = dict.fromkeys(range(len(system.names)), 0) | dict.fromkeys(problem.ones(items), 1)
    point |= {column: int(sure[node]) for node, column in system.t.items()}
    return point | {column: hits[node] - sure[node] for node, column in system.u.items()}


def random_recipes(form, rng):
    for blob in form.blobs:
        for node in blob.below:
            yield TangentCut(node, Fraction(rng.randint(1, 20), 20), rng.choice([0, 8, 64]))
            for _ in range(4):
                kind = {r: rng.randrange(4) for r in blob.reticulations if r != node}
                lists = (frozenset(r for r in kind if kind[r] == part) for part in range(3))
                yield SubmodularCut(node, *lists)


@pytest.mark.parametrize("seed", range(40))
def test_every_allowed_set_meets_every_row_and_cut(seed):
    case, rng = Case(seed), random.Random(seed)
    problem, question = case.problem, question_of(case.problem)
    form = NodeForm(problem.networks, exact)
    system, grid = System(question, form, range(len(form.weight))), Grid(problem.networks, form)
    inequalities = Inequalities(form)
    for number, recipe in enumerate(random_recipes(form, rng)):
        system.add_cut(f"cut:{number}", recipe.node, *inequalities.derive(recipe))
    multipliers = {name: Fraction(rng.randrange(3), rng.randint(1, 9)) for name in system.rows}

    everything = list(subsets(range(len(problem.items))))
    for items in rng.sample(everything, min(12, len(everything))):
        names = [problem.items[item] for item in items]
        allowed = all(row.holds(problem.ones(items)) for row in demand_rows(question).values())
        assert allowed == case.allows(names)
        point = true_point(system, form, problem, items)
        value = sum(c * point[column] for column, c in enumerate(system.objective))
        assert grid.floor(value) == value == case.value(names)
        for name, row in system.rows.items():
            if allowed or name.startswith(("cut", "sure", "flow", "once")):
                assert sum(a * point[column] for column, a in row.terms.items()) <= row.upper

        fixed = {column: point[column] for column in system.whole.values() if rng.random() < 0.4}
        box = system.narrowed(system.root, fixed)
        assert all(state in (FREE, point[column]) for column, state in enumerate(box))
        bound = system.bound(multipliers, box).value
        assert bound == plain_bound(system.objective, system.rows, multipliers, box)
        assert bound >= value or not allowed


def plain_bound(objective, rows, multipliers, box):
    total = sum(y * rows[name].upper for name, y in multipliers.items())
    for column, (cost, state) in enumerate(zip(objective, box, strict=True)):
        gain = cost - sum(y * rows[name].terms.get(column, 0) for name, y in multipliers.items())
        total += max(gain, 0) if state == FREE else gain * state
    return total


@pytest.mark.parametrize("bits", [0, 1, 7, 64, 500])
def test_logarithms_are_enclosed(bits):
    rng = random.Random(bits)
    edges = [Fraction(1), Fraction(2), 2 - Fraction(1, 10**40), Fraction(10**300)]
    for x in edges + [1 / Fraction(rng.random()) ** rng.randint(1, 5) for _ in range(40)]:
        low, high = logarithm(x, bits)
        with localcontext(prec=200):
            assert low <= Fraction((Decimal(x.numerator) / x.denominator).ln()) <= high
        assert high - low < Fraction(2**22, 2**bits)


def vertex_optimum(objective, rows, box):
    """The best vertex of a polytope in three dimensions; None if it is empty."""
    planes = [([row.terms[j] for j in range(3)], row.upper) for row in rows]
    for j, state in enumerate(box):
        unit = [int(i == j) for i in range(3)]
        planes += [(unit, int(state != 0)), ([-a for a in unit], -int(state == 1))]

    def determinant(m):
        return sum(
            m[0][j] * (m[1][j - 2] * m[2][j - 1] - m[1][j - 1] * m[2][j - 2]) for j in range(3)
        )

    values = []
    for three in itertools.combinations(planes, 3):
        if scale := determinant([a for a, _ in three]):
            swapped = ([[*a[:j], b, *a[j + 1 :]] for a, b in three] for j in range(3))
            x = [Fraction(determinant(matrix), scale) for matrix in swapped]
            if all(sum(p * q for p, q in zip(a, x, strict=True)) <= b for a, b in planes):
                values.append(sum(c * v for c, v in zip(objective, x, strict=True)))
    return max(values, default=None)


@pytest.mark.parametrize("patience", [-1, 30])
def test_the_simplex_from_any_basis(monkeypatch, patience):
    monkeypatch.setattr("apd_opt.certificates.simplex._PATIENCE", patience)
    rng, empty = random.Random(0), 0
    for _ in range(150):
        objective = [rng.randint(0, 3) for _ in range(3)]
        rows = [
            Row(("row", i), {j: rng.randint(-2, 4) for j in range(3)}, rng.randint(-1, 4))
            for i in range(3)
        ]
        box = bytes(rng.choice([0, 1, FREE, FREE, FREE]) for _ in range(3))
        basis = rng.sample(range(6), rng.randint(0, 6))
        multipliers, x = Simplex(objective, rows, box, basis, [], Clock()).solve(-1)
        bound, best = (
            plain_bound(objective, rows, multipliers, box),
            vertex_optimum(objective, rows, box),
        )
        if best is None:
            empty += 1
            assert bound < 0
        else:
            assert bound == best == sum(c * v for c, v in zip(objective, x, strict=True))
    assert 10 < empty < 140


@pytest.mark.parametrize("seed", range(30))
def test_networks_match_under_any_numbering_and_only_then(seed):
    rng, graph = random.Random(seed), graph_of(awkward_network(seed, taxa=5))
    label = {0: 0}
    while waiting := sorted(set(range(graph.size)) - label.keys()):
        blocked = {head for tail, head, _, _ in graph.edges if tail not in label}
        label[rng.choice([node for node in waiting if node not in blocked])] = len(label)
    leaves = {name: label[leaf] for name, leaf in graph.leaves.items()}
    edges = [(label[tail], label[head], length, p) for tail, head, length, p in graph.edges]
    rng.shuffle(edges)
    assert match(graph, Graph(graph.size, leaves, edges)) == [label[v] for v in range(graph.size)]

    tail, head, length, p = edges.pop()
    assert match(graph, Graph(graph.size, leaves, [*edges, (tail, head, length + 1, p)])) is None
