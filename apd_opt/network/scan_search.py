"""Whether a blob has a scan of width at most k, by exhaustive search from the top.

A *part* is a connected set of nodes that holds all its descendants, and its bag is the edges into
it. A part fits within k if its bag does and, for one of its roots, so does every part that remains
without that root. A part is determined by its bag, so with memoisation there are O(m^k) of them.

Taking a root with no more children than parents widens no bag, and needs no alternative.
"""

from collections.abc import Generator

from apd_opt.network.scan import Graph, children_of

# A part's nodes as a bit mask, and the head of each edge in its bag.
_Part = tuple[int, list[int]]


class OutOfWork(Exception):
    """The search ended without an answer."""


class Search:
    """Answers for one graph, with what it learns kept from one width to the next."""

    def __init__(self, parents: Graph) -> None:
        self._parents = parents
        self._children = children_of(parents)
        self._below = [1 << node for node in range(len(parents))]
        for node in reversed(range(len(parents))):
            for parent in parents[node]:
                self._below[parent] |= self._below[node]
        self._step_cost = 1 + len(parents) / 2000
        # For a part that fitted: the width reached, its first node, and the parts below that.
        self._fitted: dict[int, tuple[int, int, list[int]]] = {}
        self._too_wide: set[int] = set()
        self.work = 0.0

    def order(self, width: int, work: float) -> list[int] | None:
        """A scan order within `width`, or None if there is none. Widths must only go down.

        Raises `OutOfWork` after `work` steps; `self.work` is left at what remains.
        """
        self.work = work
        whole = self._below[0]
        stack = [self._fit((whole, []), width)]
        while stack:
            if part := next(stack[-1], None):
                stack.append(self._fit(part, width))
            else:
                stack.pop()
        if whole in self._too_wide:
            return None
        order, parts = [], [whole]
        while parts:
            _, root, below = self._fitted[parts.pop()]
            order.append(root)
            parts += below
        return order[::-1]

    def _fit(self, part: _Part, width: int) -> Generator[_Part, None, None]:
        """Record whether a part fits, yielding each smaller part that must be settled first."""
        nodes, bag = part
        options = []
        for root in self._roots(bag):
            parts = self._split([head for head in bag if head != root] + self._children[root])
            widest = max((len(heads) for _, heads in parts), default=0)
            if widest <= width:
                options.append((widest, root, parts))
        for _, root, parts in sorted(options):
            reached = len(bag)
            for lower in parts:
                known = self._fitted.get(lower[0])
                if lower[0] not in self._too_wide and (not known or known[0] > width):
                    yield lower
                if lower[0] in self._too_wide:
                    break
                reached = max(reached, self._fitted[lower[0]][0])
            else:
                self._fitted[nodes] = reached, root, [below for below, _ in parts]
                return
        self._too_wide.add(nodes)

    def _roots(self, bag: list[int]) -> list[int]:
        """The roots of a part that are worth trying; only the whole graph has an empty bag."""
        roots = [v for v in dict.fromkeys(bag) if bag.count(v) == len(self._parents[v])]
        safe = [v for v in roots if len(self._children[v]) <= len(self._parents[v])]
        return safe[:1] or roots or [0]

    def _split(self, heads: list[int]) -> list[_Part]:
        """The parts that some edges enter: two heads share one if they share a descendant."""
        parts: list[_Part] = []
        steps = 8
        for head in heads:
            nodes, bag, apart = self._below[head], [head], []
            for part in parts:
                if part[0] & nodes:
                    nodes |= part[0]
                    bag += part[1]
                else:
                    apart.append(part)
            steps += 2 + len(parts)
            parts = [*apart, (nodes, bag)]
        self.work -= steps * self._step_cost
        if self.work < 0:
            raise OutOfWork
        return parts
