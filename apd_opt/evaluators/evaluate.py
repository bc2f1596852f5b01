"""The APD of a given set of taxa, by any method."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from apd_opt._clock import Clock
from apd_opt._memory import bulk_allocation
from apd_opt._text import listing
from apd_opt.errors import InputError, LimitError
from apd_opt.evaluators.arithmetic import FLOATS, polynomials, rationals
from apd_opt.evaluators.planner import EXACT_METHODS, ON_EXTENSIONS, Planner
from apd_opt.evaluators.sampling import Estimate, Sample, check_sampling
from apd_opt.network.extension import TreeExtension
from apd_opt.network.induced import Induced
from apd_opt.network.network import Network
from apd_opt.network.numbers import Number, to_sympy

METHODS = ("auto", *EXACT_METHODS, "sampling")

# Expected seconds: past the first, `auto` samples and a cross-check leaves a method out; past the
# second, a method is refused.
PATIENCE = 10.0
MAX_SECONDS = 60.0

Extension = TreeExtension | Iterable[Sequence[str | int]]


def evaluate(
    network: Network,
    taxa: Iterable[str] | None = None,
    *,
    method: str = "auto",
    exact: bool = False,
    extension: Extension | None = None,
    samples: int | None = None,
    seed: int = 0,
) -> Number:
    """The average-tree phylogenetic diversity of some taxa.

    Parameters
    ----------
    taxa
        Their names; None means all.
    method
        ``switchings``, ``scanwidth``, ``node-scanwidth``, ``invisibility``, ``circuit`` and
        ``lineages`` give the same value at different costs, and ``sampling`` estimates it.
        ``auto`` takes the cheapest of the first six; if none is in reach, it samples and warns.
    exact
        Whether to compute in rationals. This never falls back to sampling.
    extension
        A `TreeExtension`, or its edges, for ``scanwidth`` and ``node-scanwidth`` to run on.
    samples, seed
        For sampling: the number of switchings, 20,000 by default, and the seed that draws them.

    Returns
    -------
    float or sympy.Expr
        A float; a `sympy.Rational` if `exact`; an expanded polynomial if the network has symbols.
        A sampled float has a ``standard_error`` and a 95% ``confidence_interval``.

    Raises
    ------
    LimitError
        If the method would take too long. The message names one that would not.
    """
    if not isinstance(network, Network):
        raise InputError("evaluate needs a Network; get one from apd_opt.read or apd_opt.parse")
    answer = assess(
        network,
        network.find_taxa(taxa),
        method=method,
        exact=exact,
        extension=extension,
        samples=samples,
        seed=seed,
    )
    if answer.warning:
        warnings.warn(answer.warning, stacklevel=2)
    return to_sympy(answer.value) if exact or network.is_symbolic else answer.value


@dataclass(frozen=True)
class Assessment:
    """A value, the method that gave it, and a `warning` if `auto` had to sample.

    The value is a float, an `Estimate`, a `Fraction` or a sympy expression.
    """

    value: Number
    method: str
    warning: str | None = None

    @property
    def standard_error(self) -> float | None:
        """None unless the value was sampled."""
        return self.value.standard_error if isinstance(self.value, Estimate) else None


def assess(
    network: Network,
    taxa: Iterable[int],
    *,
    method: str = "auto",
    exact: bool = False,
    extension: Extension | None = None,
    samples: int | None = None,
    seed: int = 0,
    clock: Clock | None = None,
    patience: float = PATIENCE,
) -> Assessment:
    """As `evaluate`, for taxa given by position. May raise `OutOfTime` if there is a `clock`.

    `auto` samples when it expects every exact method to take longer than `patience` seconds.
    """
    _check_options(method, exact, extension)
    check_sampling(samples, seed)
    if samples is not None and method not in ("auto", "sampling"):
        raise InputError(f"method {method!r} draws no samples; leave out --samples")
    taxa = sorted(set(taxa))

    def sampled(warning: str | None = None) -> Assessment:
        return Assessment(
            Sample([network], samples, seed, clock).estimate(taxa), "sampling", warning
        )

    if method == "sampling":
        return sampled()
    with bulk_allocation():
        planner = _planner(network, taxa, exact, extension, clock)
        if method != "auto":
            chosen, seconds = method, planner.seconds(method)
        elif extension is not None:
            seconds, chosen = min((planner.seconds(name), name) for name in ON_EXTENSIONS)
        else:
            chosen, seconds = planner.cheapest()
            if planner.numbers is FLOATS and seconds > patience:
                return sampled(_fallback_warning(chosen, seconds))
        if seconds > MAX_SECONDS:
            raise _refusal(planner, method, chosen)
        return Assessment(planner.run(chosen), chosen)


@dataclass(frozen=True)
class CrossCheck:
    """The value by each affordable exact method, and what each of the others would need."""

    values: dict[str, Number]
    skipped: dict[str, str]

    @property
    def agree(self) -> bool | None:
        """Whether the values are equal, floats up to round-off; None if there are not two."""
        if len(self.values) < 2:
            return None
        first, *others = self.values.values()
        if isinstance(first, float):
            return all(math.isclose(first, other, rel_tol=1e-10) for other in others)
        return all(first == other for other in others)


def cross_check(
    network: Network,
    taxa: Sequence[int],
    known: Assessment,
    *,
    exact: bool = False,
    extension: Extension | None = None,
) -> CrossCheck:
    """Set the other exact methods beside the one that gave a `known` answer."""
    check = CrossCheck({}, {})
    with bulk_allocation():
        planner = _planner(network, taxa, exact, extension, None)
        for method in EXACT_METHODS:
            if method == known.method:
                check.values[method] = known.value
            elif planner.seconds(method) <= PATIENCE:
                check.values[method] = planner.run(method)
            else:
                check.skipped[method] = planner.size(method)
    return check


def _check_options(method: str, exact: bool, extension: Extension | None) -> None:
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; the choices are {listing(METHODS, 10)}")
    if method == "sampling" and exact:
        raise InputError("sampling gives an estimate; choose another method for an exact value")
    if extension is not None and method not in ("auto", *ON_EXTENSIONS):
        raise InputError(
            f"method {method!r} uses no tree extension; choose 'scanwidth' or 'node-scanwidth'"
        )


def _planner(
    network: Network,
    taxa: Sequence[int],
    exact: bool,
    extension: Extension | None,
    clock: Clock | None,
) -> Planner:
    if isinstance(extension, TreeExtension):
        if (extension.network.tails, extension.network.heads) != (network.tails, network.heads):
            raise InputError("the tree extension belongs to another network")
    elif extension is not None:
        extension = TreeExtension(network, extension)
    induced = Induced(network, taxa)
    numbers = (
        polynomials(induced) if network.is_symbolic else rationals(induced) if exact else FLOATS
    )
    return Planner(induced, numbers, extension, clock or Clock())


def _fallback_warning(method: str, seconds: float) -> str:
    if seconds > MAX_SECONDS:
        return "no exact method is in reach, so the value is an estimate from sampled switchings"
    return (
        f"the value is an estimate from sampled switchings; method {method!r} would give it "
        f"exactly in about {seconds:.0f} s"
    )


def _refusal(planner: Planner, method: str, chosen: str) -> LimitError:
    """Why `chosen` is refused when `method` was asked for, and what to do instead."""
    cause = f"method {chosen!r} would take too long, with {planner.size(chosen)}"
    if other := planner.alternative(MAX_SECONDS):
        return LimitError(f"{cause}; use method {other!r}")
    if method == "auto":
        cause = "no exact method is in reach"
    if planner.induced.network.is_symbolic:
        return LimitError(f"{cause}; put values in place of the symbols")
    inexact = "" if planner.numbers is FLOATS else "leave out 'exact' and "
    return LimitError(f"{cause}; {inexact}use method 'auto', or 'sampling' for a quick estimate")
