"""`rank`: what each taxon is worth, on its own account and beside a given set."""

import math
import statistics
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from apd_opt._memory import bulk_allocation
from apd_opt.errors import LimitError
from apd_opt.evaluators.circuit import Circuit
from apd_opt.evaluators.sampling import DEFAULT_SAMPLES, Sample, check_sampling
from apd_opt.evaluators.shapley import shapley
from apd_opt.models.problem import Problem
from apd_opt.network import numbers
from apd_opt.network.network import Network
from apd_opt.network.numbers import Number
from apd_opt.planning.results import warnings_of
from apd_opt.solvers.sampled import is_dense
from apd_opt.solvers.search import Search

# A Shapley value's denominator can have nearly half a digit for every taxon.
MAX_EXACT_TAXA = 5_000
# Sampled gains come in this many batches, whose spread gives their standard errors.
_BATCHES = 20


class Standing(NamedTuple):
    """One taxon in a `Ranking`.

    Attributes
    ----------
    shapley
        Its fair proportion, averaged over switchings.
    gain
        What it would add to the set; None for a member.
    loss
        What the set would lose without it; None unless it is a member.
    shapley_error, change_error
        Where they were sampled, the standard errors of `shapley` and of `gain` or `loss`.
    """

    taxon: str
    shapley: Number
    gain: Number | None
    loss: Number | None
    shapley_error: float | None
    change_error: float | None


@dataclass(frozen=True)
class Ranking:
    """What `rank` returns.

    Attributes
    ----------
    rows
        A `Standing` for each taxon, from the highest Shapley value down.
    total
        The sum of the Shapley values, which is the APD of all taxa.
    warnings
        What was assumed in reading, and what was sampled.
    """

    rows: tuple[Standing, ...]
    total: Number
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The ranking as plain JSON values. Each fraction is given as a float and as text."""
        return {
            **_plain({"total": self.total}),
            "rows": [_plain(row._asdict()) for row in self.rows],
            "warnings": list(self.warnings),
        }


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    data = {}
    for name, value in fields.items():
        if isinstance(value, str | float):
            data[name] = value
        elif value is not None:
            data |= {name: float(value), f"{name}_exact": numbers.format_fraction(value)}
    return data


def rank(
    network: Network | Sequence[Network] | Problem,
    taxa: Iterable[str] | None = None,
    *,
    exact: bool = False,
    seed: int = 0,
) -> Ranking:
    """Each taxon's Shapley value, and its gain or loss against a set of taxa.

    Parameters
    ----------
    network
        A network, several to average over, or a `Problem` for its networks.
    taxa
        The set. None means all, so that each loss is what that taxon alone holds.
    exact
        Whether to give `sympy.Rational` values instead of floats. This never samples.
    seed
        For a network so dense that it must be sampled. The ranking then says so in its warnings.
    """
    check_sampling(None, seed)
    problem = network if isinstance(network, Problem) else Problem(network, 0)
    members = set(problem.networks[0].find_taxa(taxa))
    if exact and len(problem.taxa) > MAX_EXACT_TAXA:
        raise LimitError(f"--exact ranks at most {MAX_EXACT_TAXA:,} taxa; leave it out")
    with bulk_allocation():
        search = Search(problem, rational=exact)
        shares = shapley(search.form, int(seed))
        changes, errors = _changes(search, members, int(seed))
        convert = numbers.to_sympy if exact else float
        rows = [
            Standing(
                taxon=problem.taxa[taxon],
                shapley=convert(shares.values[taxon]),
                gain=None if taxon in members else convert(changes[taxon]),
                loss=convert(changes[taxon]) if taxon in members else None,
                shapley_error=shares.errors[taxon] if shares.errors else None,
                change_error=errors[taxon] if errors else None,
            )
            for taxon in _best_first(shares.values)
        ]
    sampled = [
        f"the network is too dense for exact {what}, so they are estimates from sampled switchings"
        for what, spread in (("Shapley values", shares.errors), ("gains and losses", errors))
        if spread
    ]
    total = convert(search.form.total(shares.values))
    return Ranking(tuple(rows), total, (*warnings_of(problem), *sampled))


def _best_first(values: list[Number]) -> list[int]:
    """Floats that differ only by rounding are ties, and ties go by name."""
    keys = [float(f"{value:.11e}") if isinstance(value, float) else value for value in values]
    return sorted(range(len(keys)), key=keys.__getitem__, reverse=True)


def _changes(
    search: Search, members: set[int], seed: int
) -> tuple[list[Number], list[float] | None]:
    """Each member's loss and each other taxon's gain, and their standard errors if sampled."""
    if search.rational:
        return _on_circuit(Circuit(search.form), members), None
    with suppress(LimitError):
        if not is_dense(search):
            return _on_circuit(Circuit(search.form), members), None
    networks, size = search.problem.networks, DEFAULT_SAMPLES // _BATCHES
    samples = (Sample(networks, size, _BATCHES * seed + batch) for batch in range(_BATCHES))
    by_taxon = list(zip(*(_on_sample(sample, members) for sample in samples), strict=True))
    errors = [statistics.stdev(values) / math.sqrt(_BATCHES) for values in by_taxon]
    return list(map(statistics.fmean, by_taxon)), errors


def _on_circuit(circuit: Circuit, members: set[int]) -> list[Number]:
    changes = circuit.gains(members)
    for taxon in members:
        changes[taxon] = -circuit.change(remove=[taxon]) or circuit.form.zero
        circuit.change(add=[taxon])
    return changes


def _on_sample(sample: Sample, members: set[int]) -> list[float]:
    changes, whole = sample.gains(members), sample.value(members)
    for taxon in members:
        changes[taxon] = whole - sample.value(members - {taxon})
    return changes
