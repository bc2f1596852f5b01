"""A first scan of a blob in near-linear time: always take the node whose bag would be smallest."""

from heapq import heappop, heappush

from apd_opt.network.scan import Graph, children_of, latest

# Repricing every neighbour of a wider part would take quadratic time, for a width of no use.
_REPRICED_WIDTH = 64


def greedy_order(parents: Graph) -> list[int]:
    children = children_of(parents)
    # The children that each node still waits for; -1 once it is scanned itself.
    waiting = [len(below) for below in children]
    leader = list(range(len(parents)))
    bag = [0] * len(parents)
    # For each scanned part, the nodes with an edge into it that could go next.
    ready: dict[int, set[int]] = {}
    heap: list[tuple[int, int]] = []

    def price(node: int) -> tuple[int, set[int]]:
        parts = {latest(leader, child) for child in children[node]}
        return len(parents[node]) - len(children[node]) + sum([bag[p] for p in parts]), parts

    def offer(node: int) -> None:
        size, parts = price(node)
        heappush(heap, (size, node))
        if len(parts) <= _REPRICED_WIDTH:
            for part in parts:
                ready.setdefault(part, set()).add(node)

    for node, below in enumerate(children):
        if not below:
            offer(node)
    order = []
    while heap:
        offered, node = heappop(heap)
        if waiting[node] < 0:
            continue
        size, parts = price(node)
        if size > offered:
            heappush(heap, (size, node))
            continue
        order.append(node)
        bag[node], waiting[node] = size, -1
        neighbours = set()
        for part in parts:
            leader[part] = node
            neighbours |= ready.pop(part, set())
        if size <= _REPRICED_WIDTH:
            for neighbour in neighbours:
                if not waiting[neighbour]:
                    offer(neighbour)
        for parent in parents[node]:
            waiting[parent] -= 1
            if not waiting[parent]:
                offer(parent)
    return order
