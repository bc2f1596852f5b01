"""The problem as users state it, and the same demands as integer rows."""

import copy
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from apd_opt._files import PathLike
from apd_opt._text import count, listing
from apd_opt.errors import InputError, LimitError
from apd_opt.models import amounts
from apd_opt.models.amounts import Amount
from apd_opt.models.options import any_given, checked_networks, side_tables
from apd_opt.models.rows import Row
from apd_opt.network.names import NameIndex
from apd_opt.network.network import Network
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import Arithmetic

# Costs must stay well within the range of a float, also when counted in `cost_unit`.
MAX_COST = 10**100


@dataclass(frozen=True)
class Group:
    """A named group of taxa, of which at least `minimum` and at most `maximum` are protected."""

    name: str
    taxa: Collection[str]
    minimum: int = 0
    maximum: int | None = None


class Demand(NamedTuple):
    """One thing that the user asked for: its words, and its rows over the decisions."""

    text: str
    rows: tuple[Row, ...]


class Problem:
    """Which taxa, or sites, may be protected together.

    Parameters
    ----------
    network
        A network, or several on the same taxa, whose APD is then averaged.
    k
        The most taxa (with `sites`, the most sites) to choose; or a percentage, rounded down.
    budget
        The most to spend, or a percentage of all `costs` together. It holds exactly.
    costs
        The cost of every taxon (with `sites`, of every site), or the path of such a table.
    require, exclude
        Taxa or sites that must be, or must not be, protected.
    groups
        Limits on the number of protected taxa in each `Group`.
    sites
        The taxa that each site holds, or the path of such a table, which may have the costs.
        Sites are then chosen, and protect all their taxa.
    target
        A share of the APD of all taxa, such as ``"90%"``, to keep at the lowest cost; without
        `costs`, with the fewest taxa or sites.
    """

    # Internally, *items* are what is chosen: sites if there are any, and otherwise taxa. The
    # *decisions* are the 0/1 variables of every model: all the taxa, then all the sites.

    def __init__(
        self,
        network: Network | Sequence[Network],
        k: Amount | None = None,
        *,
        budget: Amount | None = None,
        costs: Mapping[str, Amount] | PathLike | None = None,
        require: Iterable[str] = (),
        exclude: Iterable[str] = (),
        groups: Iterable[Group] = (),
        sites: Mapping[str, Iterable[str]] | PathLike | None = None,
        target: Amount | None = None,
    ) -> None:
        if k is None and budget is None and target is None:
            raise InputError("say how much may be chosen: give k, a budget or a target")
        self.networks = checked_networks(network)
        self.taxa = self.networks[0].taxa
        self.warnings: list[str] = []
        self._forms: dict[Arithmetic, NodeForm] = {}

        sites, costs = side_tables(sites, costs, self.taxa, self.warnings)
        if budget is not None and costs is None:
            raise InputError("a budget needs costs; give them with --costs FILE")
        self.sites = None if sites is None else tuple(sorted(sites))
        self.items = self.taxa if self.sites is None else self.sites
        self.noun = ("taxon", "taxa") if sites is None else ("site", "sites")
        self.first_item = 0 if sites is None else len(self.taxa)
        self.size = self.first_item + len(self.items)
        self._holdings = None if sites is None else self._read_sites(sites)
        self.costs = None if costs is None else self._read_costs(costs)
        if self.costs is not None and max(self.prices) > MAX_COST:
            raise LimitError("the costs differ in more than 100 digits; round them")

        self.k = None if k is None else amounts.whole(k, "k", len(self.items))
        if self.k == 0 and amounts.is_percentage(k):
            self.warnings.append(f"{k} of {count(len(self.items), *self.noun)} rounds down to 0")
        total = sum(self.costs or (), Fraction(0))
        self.budget = None if budget is None else amounts.non_negative(budget, "the budget", total)
        self.target = None if target is None else amounts.share(target, "the target")
        self.required, self.excluded = self._decisions(require), self._decisions(exclude)
        groups = [groups] if isinstance(groups, Group) else list(groups or ())
        if not all(isinstance(group, Group) for group in groups):
            raise InputError("each of the groups must be a Group(name, taxa, minimum, maximum)")
        self.extra = tuple(
            demand for index, group in enumerate(groups) for demand in self._limits(index, group)
        )

    def _read_sites(self, sites: Mapping[str, Iterable[str]]) -> list[tuple[int, ...]]:
        if not len(sites):
            raise InputError("there are no sites to choose from")
        holdings = [tuple(self.networks[0].find_taxa(sites[site])) for site in self.items]
        held = {taxon for taxa in holdings for taxon in taxa}
        if absent := [name for taxon, name in enumerate(self.taxa) if taxon not in held]:
            self.warnings.append(f"no site holds {listing(absent)}")
        return holdings

    def _read_costs(self, costs: Mapping[str, Amount]) -> tuple[Fraction, ...]:
        index = NameIndex(self.items, self.noun[0])
        found: dict[int, Fraction] = {}
        unknown = []
        for name, amount in costs.items():
            cost = amounts.non_negative(amount, f"the cost of {name}")
            if cost > MAX_COST:
                raise LimitError(f"the cost of {name} is beyond 1e100; rescale the costs")
            if (item := index.get(name)) is None:
                unknown.append(str(name))
            elif found.setdefault(item, cost) != cost:
                raise InputError(f"{self.noun[0]} {self.items[item]} has two different costs")
        if missing := [name for item, name in enumerate(self.items) if item not in found]:
            hint = f" (the costs name {listing(unknown, 3)} instead)" if unknown else ""
            raise InputError(f"no cost for {listing(missing)}{hint}; give each {self.noun[0]} one")
        if unknown:
            self.warnings.append(f"ignored the costs of unknown {self.noun[1]}: {listing(unknown)}")
        return tuple(found[item] for item in range(len(self.items)))

    def _decisions(self, names: Iterable[str]) -> tuple[int, ...]:
        if not any_given(names):
            return ()
        if self.sites is None:
            return tuple(self.networks[0].find_taxa(names))
        found = NameIndex(self.taxa + self.sites, "taxon or site").find_all(names)
        if shared := sorted({*map(self.name, found)} & {*self.taxa} & {*self.sites}):
            raise InputError(f"{listing(shared)} names both a site and a taxon; rename the site")
        return tuple(found)

    def _limits(self, index: int, group: Group) -> list[Demand]:
        members = self.networks[0].find_taxa(() if group.taxa is None else group.taxa)
        limits = []
        if least := amounts.whole(group.minimum, f"the minimum of group {group.name}"):
            row = Row(("group_min", index), dict.fromkeys(members, -1), -least)
            limits.append(Demand(f"at least {least} of group {group.name}", (row,)))
        if group.maximum is not None:
            most = amounts.whole(group.maximum, f"the maximum of group {group.name}")
            row = Row(("group_max", index), dict.fromkeys(members, 1), min(most, len(members)))
            limits.append(Demand(f"at most {most} of group {group.name}", (row,)))
        return limits

    def replace(self, **fields: Any) -> "Problem":
        """A copy with some attributes changed."""
        changed = copy.copy(self)
        vars(changed).pop("demands", None)
        vars(changed).update(fields, _forms={} if "networks" in fields else self._forms)
        return changed

    def form(self, number: Arithmetic = float) -> NodeForm:
        """The node form of the networks, built once for a problem and all its copies."""
        if number not in self._forms:
            self._forms[number] = NodeForm(self.networks, number)
        return self._forms[number]

    def holds(self, item: int) -> tuple[int, ...]:
        """The taxa that an item protects."""
        return (item,) if self._holdings is None else self._holdings[item]

    def protected(self, items: Iterable[int]) -> set[int]:
        """The taxa that some items protect together."""
        return {taxon for item in items for taxon in self.holds(item)}

    def ones(self, items: Collection[int]) -> set[int]:
        """The decisions that are 1 when `items` are chosen."""
        return self.protected(items) | {self.first_item + item for item in items}

    def name(self, decision: int) -> str:
        return (
            self.taxa[decision]
            if decision < self.first_item
            else self.items[decision - self.first_item]
        )

    def cost(self, items: Collection[int]) -> Fraction:
        """What `items` cost; without costs, their number."""
        if self.costs is None:
            return Fraction(len(items))
        return sum((self.costs[item] for item in items), Fraction(0))

    @cached_property
    def cost_unit(self) -> Fraction:
        """The largest amount of which every cost is a whole multiple."""
        scale = math.lcm(*{cost.denominator for cost in self.costs or ()})
        return Fraction(math.gcd(*(int(cost * scale) for cost in self.costs or ())) or 1, scale)

    @cached_property
    def prices(self) -> list[int]:
        """Each item's cost in `cost_unit`; 1 without costs."""
        if self.costs is None:
            return [1] * len(self.items)
        return [int(cost / self.cost_unit) for cost in self.costs]

    @property
    def capacity(self) -> int | None:
        """The budget in `cost_unit`, rounded down."""
        if self.budget is None:
            return None
        return min(math.floor(self.budget / self.cost_unit), sum(self.prices))

    @property
    def is_plain(self) -> bool:
        """Whether the only demands are locks and a limit k on taxa."""
        return self.sites is None and self.budget is None and not self.extra

    @cached_property
    def demands(self) -> tuple[Demand, ...]:
        """Everything that a chosen set must satisfy, the target aside."""
        items = range(self.first_item, self.size)
        demands = []
        if self.k is not None:
            row = Row(("limit", 0), dict.fromkeys(items, 1), min(self.k, len(items)))
            demands.append(Demand(f"at most {count(self.k, *self.noun)}", (row,)))
        if self.budget is not None:
            prices = {item: price for item, price in zip(items, self.prices, strict=True) if price}
            row = Row(("budget", 0), prices, self.capacity)
            demands.append(Demand(f"a budget of {amounts.show(self.budget)}", (row,)))
        if self.required:
            rows = tuple(Row(("require", d), {d: -1}, -1) for d in self.required)
            demands.append(Demand(f"requiring {listing(map(self.name, self.required))}", rows))
        if self.excluded:
            rows = tuple(Row(("exclude", d), {d: 1}, 0) for d in self.excluded)
            demands.append(Demand(f"excluding {listing(map(self.name, self.excluded))}", rows))
        return (*demands, *self.extra)

    @property
    def rows(self) -> list[Row]:
        """The rows of all `demands`, then those that tie each taxon to the sites that hold it."""
        rows = [row for demand in self.demands for row in demand.rows]
        if self._holdings is None:
            return rows
        holders: list[list[int]] = [[] for _ in self.taxa]
        for site, taxa in enumerate(self._holdings, self.first_item):
            for taxon in taxa:
                holders[taxon].append(site)
        # A taxon left at 0 beside a chosen site only loses value, unless a row counts against it.
        capped = {d for row in rows for d, a in row.terms.items() if a > 0 and d < self.first_item}
        for taxon, sites in enumerate(holders):
            rows.append(Row(("held", taxon), {taxon: 1, **dict.fromkeys(sites, -1)}, 0))
            if taxon in capped:
                for site in sites:
                    key = f"site{site - self.first_item}_holds", taxon
                    rows.append(Row(key, {site: 1, taxon: -1}, 0))
        return rows

    def allows(self, items: Collection[int]) -> bool:
        """Whether `items` meet every demand, in exact arithmetic."""
        ones = self.ones(items)
        return all(row.holds(ones) for demand in self.demands for row in demand.rows)

    def __repr__(self) -> str:
        return f"<Problem: {'; '.join(demand.text for demand in self.demands) or 'no limits'}>"
