"""Marginal gains by name."""

from collections.abc import Iterable

from apd_opt.evaluators.circuit import Circuit
from apd_opt.network import numbers
from apd_opt.network.network import Network
from apd_opt.network.nodeform import NodeForm


def gains(
    network: Network, taxa: Iterable[str] = (), *, exact: bool = False
) -> dict[str, numbers.Number]:
    """What each taxon would add to the APD of `taxa`; 0 for those already among them.

    Parameters
    ----------
    exact
        Whether to return `sympy.Rational` values instead of floats. A symbolic network always
        gives polynomials.
    """
    exact = exact or network.is_symbolic
    circuit = Circuit(NodeForm([network], numbers.exact if exact else float))
    values = circuit.gains(network.find_taxa(taxa))
    convert = numbers.to_sympy if exact else float
    return {taxon: convert(gain) for taxon, gain in zip(network.taxa, values, strict=True)}
