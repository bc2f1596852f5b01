"""What each exact method would cost on one job, and which of them `auto` takes.

Some estimates are themselves costly: a narrow tree extension takes a search, and the only way to
size the circuit is to build it. So the planner looks at methods in order of the cost of looking,
and never spends more on a look than a small share of the best plan that it already holds.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

from apd_opt._clock import Clock
from apd_opt.errors import LimitError
from apd_opt.evaluators import invisibility, lineages, node_scanwidth, scanwidth, switchings
from apd_opt.evaluators.arithmetic import Numbers
from apd_opt.evaluators.circuit import Circuit
from apd_opt.evaluators.plan import Plan, total
from apd_opt.network.extension import TreeExtension, restrict
from apd_opt.network.induced import Induced
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import Arithmetic, Number
from apd_opt.network.scan import Scan
from apd_opt.network.widths import WORK, ScanFinder

ON_EXTENSIONS = {"scanwidth": scanwidth.plan, "node-scanwidth": node_scanwidth.plan}
_DIRECT = {
    "switchings": switchings.plan,
    "invisibility": invisibility.plan,
    "lineages": lineages.plan,
}
EXACT_METHODS = ("switchings", *ON_EXTENSIONS, "invisibility", "circuit", "lineages")

# The circuit is given up at this size, which takes a second or two to reach.
MAX_GATES = 300_000
_FIRST_GATES = 10_000
_GATE_SECONDS = 6e-6
_GATE_OPERATIONS = 12
# The shares of the best plan's time that go to the circuit, and to narrowing the extension.
_CIRCUIT_SHARE = 0.2
_SEARCH_SHARE = 0.2
# The search has no prospect of bringing a wider extension within reach of the tables.
_HOPELESS_WIDTH = 60


class Planner:
    """The plans for one induced network in one kind of number."""

    def __init__(
        self, induced: Induced, numbers: Numbers, extension: TreeExtension | None, clock: Clock
    ) -> None:
        self.induced = induced
        self.numbers = numbers
        self._extension = extension
        self._clock = clock
        self._plans: dict[str, Plan] = {}
        self._gates_tried = -1
        self._searched = 0.0

    def run(self, method: str) -> Number:
        """The APD by a method whose `seconds` have been found affordable."""
        terms = self._plans[method].terms(self.numbers.enter, self._clock)
        return self.numbers.leave(total(terms))

    def size(self, method: str) -> str:
        """What made the `seconds` of a method what they are."""
        return self._plans[method].size

    def seconds(self, method: str, rival: float = math.inf, gates: float = math.inf) -> float:
        """The time that a method would still take. It only matters if it is less than `rival`."""
        self._clock.check()
        if method == "circuit":
            # A larger circuit would cost too much to try, or lose in the slower arithmetic.
            price = _GATE_SECONDS / _CIRCUIT_SHARE + _GATE_OPERATIONS * self.numbers.surcharge
            self._try_circuit(int(min(gates, MAX_GATES, rival / price)))
        elif method in ON_EXTENSIONS:
            self._fit_extension(method, rival)
        elif method not in self._plans:
            self._plans[method] = _DIRECT[method](self.induced)
        return self.numbers.seconds(self._plans[method])

    def cheapest(self) -> tuple[str, float]:
        """The fastest method, and its seconds."""
        nodes, whole = len(self.induced.nodes), len(self.induced.network.names)
        best, least = "switchings", self.seconds("switchings")
        # Each look: the time that it takes, its method, and the most gates that it may try.
        for look, method, gates in (
            (2e-6 * nodes, "invisibility", 0),
            ((20e-6 + 4 * self.numbers.surcharge) * nodes, "lineages", 0),
            (10e-6 * whole + 0.01, "circuit", _FIRST_GATES),
            (40e-6 * nodes + 0.02, "node-scanwidth", 0),
            (10e-6 * whole + 0.2, "circuit", math.inf),
        ):
            if least > look and (seconds := self.seconds(method, least, gates)) < least:
                best, least = method, seconds
        return best, least

    def alternative(self, limit: float) -> str | None:
        """A method that is quickly seen to take at most `limit` seconds."""
        for methods in (_DIRECT, ["circuit"], ON_EXTENSIONS):
            seconds, method = min((self.seconds(m, gates=_FIRST_GATES), m) for m in methods)
            if seconds <= limit:
                return method
        return None

    @cached_property
    def _finder(self) -> ScanFinder:
        return ScanFinder(self.induced.pieces)

    def _fit_extension(self, method: str, rival: float) -> None:
        """Narrow the extension in rounds of doubling effort, while that is worth its cost."""

        def adopt(scans: list[Scan]) -> float:
            self._plans[method] = ON_EXTENSIONS[method](self.induced, scans)
            return min(rival, self.numbers.seconds(self._plans[method]))

        if self._extension is not None:
            adopt(restrict(self._extension, self.induced.pieces))
            return
        finder = self._finder
        seconds = adopt(finder.scans())
        while not finder.is_exact and finder.width <= _HOPELESS_WIDTH:
            # An effort of 1 is about a second.
            effort = max(self._searched, 1 / 128)
            if self._searched + effort > min(1.0, _SEARCH_SHARE * seconds):
                break
            width = finder.width
            finder.narrow(effort * WORK, self._clock)
            self._searched += effort
            if finder.width < width:
                seconds = adopt(finder.scans())

    def _try_circuit(self, limit: int) -> None:
        """Size the circuit by running it in floats, unless an earlier try has settled that."""
        if limit <= self._gates_tried:
            return
        self._gates_tried = limit
        network, taxa = self.induced.network, self.induced.taxa
        size = "a blob of too many reticulations"
        try:
            trial = Circuit(NodeForm([network], _stand_in), self._clock, limit)
            size = f"more than {limit:,} gates"
            value = trial.value(taxa)
        except LimitError:
            self._plans["circuit"] = Plan(math.inf, math.inf, size, lambda *_: ())
            return
        self._gates_tried = MAX_GATES

        def terms(number: Arithmetic, clock: Clock) -> Iterator[Number]:
            if number is float:
                yield value
            else:
                yield Circuit(NodeForm([network], number), clock, limit).value(taxa)

        spent = trial.allowance.spent
        operations = _GATE_OPERATIONS * spent + 6 * len(network.names)
        self._plans["circuit"] = Plan(0.0, operations, f"{spent:,} gates", terms)


def _stand_in(value: Number) -> float:
    """Any probability between 0 and 1 gives the circuit the same shape as a symbol does."""
    return float(value) if type(value) is Fraction else 0.3
