"""Random problems with every option, and their answers by enumeration."""

import random
from fractions import Fraction

from apd_opt import Group, Problem
from tests.naive import apd_function, awkward_network, subsets

OPTIONS = ("budget", "locks", "groups", "sites", "average")


class Case:
    """A problem drawn from a seed. `allows` and `best` use its plain statement, not its rows."""

    def __init__(self, seed, options=None, target=False, wide=False):
        rng = random.Random(f"case {seed}")
        if options is None:
            options = [option for option in OPTIONS if rng.random() < 0.4]
        first = awkward_network(seed, taxa=rng.randint(2, 7), wide=wide)
        taxa = first.taxa
        others = range(1, rng.randint(2, 3)) if "average" in options else ()
        self.networks = [first, *(awkward_network(seed + i, len(taxa), wide=wide) for i in others)]
        self._functions = [apd_function(network) for network in self.networks]

        def some(names, most):
            return rng.sample(list(names), rng.randint(0, min(most, len(names))))

        self.given = given = {}
        self.items = taxa
        if "sites" in options:
            given["sites"] = {f"s{i}": some(taxa, 3) for i in range(rng.randint(1, 6))}
            self.items = tuple(given["sites"])
        if "budget" in options:
            prices = [0, "0.1", "0.2", "0.3", 1, 2, "2.5", 7]
            given["costs"] = {item: Fraction(rng.choice(prices)) for item in self.items}
            if not target or rng.random() < 0.2:
                given["budget"] = sum(given["costs"][item] for item in some(self.items, 4))
        if rng.random() < 0.2 or not (target or "budget" in given):
            given["k"] = rng.randint(0, len(self.items))
        if "locks" in options:
            names = sorted({*taxa, *self.items})
            given["require"], given["exclude"] = some(names, 1), some(names, 2)
        if "groups" in options:
            given["groups"] = [
                Group(f"g{i}", some(taxa, 5), rng.choice([0, 0, 1, 2]), rng.choice([None, 1, 2, 3]))
                for i in range(2)
            ]
        if target:
            given["target"] = rng.choice([0, Fraction(1, 2), Fraction(9, 10), 1])
        self.problem = Problem(self.networks, **given)

    def protected(self, items):
        sites = self.given.get("sites")
        return set(items) if sites is None else {taxon for site in items for taxon in sites[site]}

    def apd(self, taxa):
        return sum(function(taxa) for function in self._functions) / len(self._functions)

    def value(self, items):
        return self.apd(self.protected(items))

    def cost(self, items):
        return sum(self.given.get("costs", {}).get(item, 1) for item in items)

    def allows(self, items):
        given, taxa = self.given, self.protected(items)
        counts = [(group, len(taxa & {*group.taxa})) for group in given.get("groups", ())]
        return (
            len(items) <= given.get("k", len(items))
            and self.cost(items) <= given.get("budget", self.cost(items))
            and {*given.get("require", ())} <= taxa | {*items}
            and not {*given.get("exclude", ())} & (taxa | {*items})
            and all(group.minimum <= count for group, count in counts)
            and all(group.maximum is None or count <= group.maximum for group, count in counts)
            and self.value(items) >= given.get("target", 0) * self.apd(self.networks[0].taxa)
        )

    def allowed(self):
        return [items for items in subsets(self.items) if self.allows(items)]

    def best(self):
        """The optimum as a fraction, or None if the problem is infeasible."""
        return max(map(self.value, self.allowed()), default=None)

    def chosen(self, result):
        return result.taxa if result.sites is None else result.sites
