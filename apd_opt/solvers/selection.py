"""A set of items under construction, which knows what may join or leave it."""

from collections.abc import Iterable

from apd_opt._memory import bulk_allocation
from apd_opt.network.numbers import Number
from apd_opt.solvers.search import Search


class Selection:
    """Items, the slack that they leave in each demand, and their gains from the search's oracle.

    The oracle holds one current set, so call `reset` after anything else has used it.
    """

    @bulk_allocation()
    def __init__(self, search: Search) -> None:
        self.search = search
        self.problem = problem = search.problem
        rows = [row for demand in problem.demands for row in demand.rows]
        self._slack: list[int] = [row.upper for row in rows]
        self._columns: list[list[tuple[int, int]]] = [[] for _ in range(problem.size)]
        for index, row in enumerate(rows):
            for decision, coefficient in row.terms.items():
                self._columns[decision].append((index, coefficient))
        self._unmet = sum(slack < 0 for slack in self._slack)
        self._holders = [0] * len(problem.taxa)
        self.items: set[int] = set()

        # An item's size is its share of whichever of k and the budget, or total cost, there are.
        per_item = 1 / problem.k if problem.k else 0.0
        capacity = problem.capacity
        if capacity is None and problem.target is not None:
            capacity = sum(problem.prices)
        self.sizes = [
            max(per_item + (min(price, capacity) / capacity if capacity else 0), 1e-30)
            for price in problem.prices
        ]

    @property
    def allowed(self) -> bool:
        return not self._unmet

    @property
    def full(self) -> bool:
        return self.problem.k is not None and len(self.items) >= self.problem.k

    def reset(self, items: Iterable[int]) -> None:
        self.place(items)
        self.search.oracle.select(self.problem.protected(self.items))

    def place(self, items: Iterable[int]) -> None:
        """As `reset`, without telling the oracle."""
        for item in self.items ^ set(items):
            self.toggle(item)

    def add(self, item: int) -> Number:
        """Add an item, and return what it gains."""
        return self.search.oracle.change(add=self.toggle(item))

    def remove(self, item: int) -> Number:
        """Remove an item, and return what that loses."""
        return -self.search.oracle.change(remove=self.toggle(item))

    def gain(self, item: int) -> Number:
        return self.search.oracle.gain(self._own_taxa(item))

    def gain_bounds(self) -> list[Number]:
        """An upper bound on the gain of every item."""
        gains = self.search.oracle.gain_bounds()
        if self.problem.sites is None:
            return gains
        holdings = map(self.problem.holds, range(len(self.problem.items)))
        return [sum(gains[taxon] for taxon in taxa) for taxa in holdings]

    def fits(self, item: int) -> bool:
        """Whether adding an item, or removing a member, makes no demand fail that it bears on."""
        return all(use <= max(self._slack[row], 0) for row, use in self._use(item).items())

    def relief(self, item: int) -> int:
        """How much of the shortfall in unmet demands an item would make up."""
        slack = self._slack
        uses = self._use(item).items()
        return sum(min(-use, -slack[row]) for row, use in uses if use < 0 and slack[row] < 0)

    def _own_taxa(self, item: int) -> list[int]:
        """The taxa of an item that no other member holds."""
        member = item in self.items
        return [taxon for taxon in self.problem.holds(item) if self._holders[taxon] == member]

    def _use(self, item: int) -> dict[int, int]:
        """The slack that toggling an item takes from each row."""
        sign = -1 if item in self.items else 1
        use: dict[int, int] = {}
        for decision in {self.problem.first_item + item, *self._own_taxa(item)}:
            for row, coefficient in self._columns[decision]:
                use[row] = use.get(row, 0) + sign * coefficient
        return use

    def toggle(self, item: int) -> list[int]:
        """Move an item in or out without telling the oracle. Returns the taxa that change."""
        for row, use in self._use(item).items():
            self._unmet += (self._slack[row] < use) - (self._slack[row] < 0)
            self._slack[row] -= use
        taxa = self._own_taxa(item)
        for taxon in self.problem.holds(item):
            self._holders[taxon] += -1 if item in self.items else 1
        self.items ^= {item}
        return taxa
