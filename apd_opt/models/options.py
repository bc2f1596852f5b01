"""A problem's options in the forms that users give them, brought to one form each."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from apd_opt._files import PathLike
from apd_opt._text import listing
from apd_opt.errors import InputError
from apd_opt.models.amounts import Amount
from apd_opt.network.network import Network

Sites = Mapping[str, Iterable[str]]
Costs = Mapping[str, Amount]


def any_given(*options: object) -> bool:
    """Whether any of a problem's options differs from its default, None or an empty tuple."""
    return any(x is not None and not (isinstance(x, tuple | list) and not x) for x in options)


def checked_networks(network: Network | Sequence[Network]) -> tuple[Network, ...]:
    networks = tuple(network) if isinstance(network, list | tuple) else (network,)
    if not networks or not all(isinstance(each, Network) for each in networks):
        raise InputError("expected a Network or a list of them; read a file with apd_opt.read")
    for number, each in enumerate(networks, 1):
        if each.is_symbolic:
            raise InputError("a network with symbols can be evaluated, but not optimised")
        if each.taxa != networks[0].taxa:
            odd = listing(sorted({*each.taxa} ^ {*networks[0].taxa}))
            raise InputError(f"networks 1 and {number} differ in {odd}; they need the same taxa")
    return networks


def side_tables(
    sites: Sites | PathLike | None,
    costs: Costs | PathLike | None,
    taxa: Sequence[str],
    notes: list[str],
) -> tuple[Sites | None, Costs | None]:
    """Sites and costs as dictionaries, read from their files if they are paths."""
    if isinstance(sites, str | os.PathLike):
        from apd_opt.formats.side_tables import read_sites

        path = sites
        sites, own = read_sites(path, taxa, notes=notes)
        if own is not None and costs is not None:
            raise InputError(f"{path} has costs of its own; leave out --costs")
        costs = costs if own is None else own
    if isinstance(costs, str | os.PathLike):
        from apd_opt.formats.side_tables import read_costs

        costs = read_costs(costs, notes=notes)
    if sites is not None:
        sites = {name: () if held is None else held for name, held in _items(sites, "sites")}
    return sites, None if costs is None else dict(_items(costs, "costs"))


def _items(table: Any, what: str) -> list[tuple[str, Any]]:
    if not hasattr(table, "items"):
        raise InputError(f"{what} must be a dictionary or a path, not {type(table).__name__}")
    return [(str(name), value) for name, value in table.items()]
