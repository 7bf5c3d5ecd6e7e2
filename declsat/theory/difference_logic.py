"""Difference constraints over the integers: `x[left] - x[right] <= limit`."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

ZERO = -1
"""In place of a variable: the number 0."""


class DifferenceBound(NamedTuple):
    left: int
    right: int
    limit: int


def negative_cycle(count: int, bounds: Sequence[DifferenceBound]) -> list[int]:
    """The places in `bounds` of some that contradict each other; none if all can be met. This is Bellman-Ford."""
    distance = [0] * (count + 1)  # The spare last entry serves ZERO.
    cause = [0] * (count + 1)
    changed = ZERO
    for _ in range(count + 2):
        settled = True
        for index, (left, right, limit) in enumerate(bounds):
            if distance[right] + limit < distance[left]:
                distance[left], cause[left], changed, settled = distance[right] + limit, index, left, False
        if settled:
            return []
    for _ in range(count + 1):
        changed = bounds[cause[changed]].right
    cycle = [cause[changed]]
    while bounds[cycle[-1]].right != changed:
        cycle.append(cause[bounds[cycle[-1]].right])
    return cycle


def nearest_solution(bounds: Sequence[DifferenceBound], wishes: Sequence[int]) -> list[int]:
    """Each variable in turn as near its wish as the earlier ones allow. The bounds have no negative cycle."""
    above: list[list[tuple[int, int]]] = [[] for _ in range(len(wishes) + 1)]
    below: list[list[tuple[int, int]]] = [[] for _ in range(len(wishes) + 1)]
    for left, right, limit in bounds:
        above[right].append((left, limit))
        below[left].append((right, limit))
    highest: list[float] = [math.inf] * len(above)
    negated_lowest: list[float] = [math.inf] * len(above)

    def fix(variable: int, value: int) -> int:
        _tighten(highest, above, variable, value)
        _tighten(negated_lowest, below, variable, -value)
        return value

    fix(ZERO, 0)
    return [fix(x, int(max(-negated_lowest[x], min(wish, highest[x])))) for x, wish in enumerate(wishes)]


def _tighten(ceilings: list[float], edges: Sequence[Sequence[tuple[int, int]]], variable: int, ceiling: int) -> None:
    ceilings[variable] = ceiling
    pending = deque([variable])
    while pending:
        source = pending.popleft()
        for target, limit in edges[source]:
            if ceilings[source] + limit < ceilings[target]:
                ceilings[target] = ceilings[source] + limit
                pending.append(target)
