"""Difference constraints over the integers: `x[left] - x[right] <= limit`.

With a clock, the variables are times and the difference is that of the clock's readings. A reading never falls as time
goes on, so bounds still propagate, and there is still a least and a greatest solution.
"""

import math
from collections import deque
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple, TypeAlias

from declsat.model.calendars import WorkingClock
from declsat.runtime.deadlines import GiveUp
from declsat.values import to_microseconds

ZERO = -1
"""In place of a variable: the number 0."""

_ON_CLOCKS = range(to_microseconds(datetime(1000, 1, 1)), to_microseconds(datetime(9000, 1, 1)))
"""A bound outside these only says that the calendar ends. Passing it on would need the holidays of every year."""
_MOST_TURNS = 500
_SHORTEST_DATE = 21 * 3600 * 10**6


class DifferenceBound(NamedTuple):
    left: int
    right: int
    limit: int
    clock: WorkingClock | None = None


_Edges: TypeAlias = list[list[tuple[int, int, WorkingClock | None, int]]]
"""By variable, those that it bounds: each with the limit, the clock, and the bound's place."""


def negative_cycle(count: int, bounds: Sequence[DifferenceBound]) -> list[int]:
    """The places in `bounds` of some that contradict each other; none if all can be met."""
    clocks = list(dict.fromkeys(bound.clock for bound in bounds if bound.clock))
    for clock in (None, *clocks):
        implied = (
            {place: each for place, bound in enumerate(bounds) if (each := _implied(bound, clock))} if clocks else {}
        )
        if cycle := _bellman_ford(count, list(implied.values()) if clocks else bounds):
            return [list(implied)[place] for place in cycle] if clocks else cycle
    needed = _overrun(count, dict(enumerate(bounds))) if clocks else []
    for place in needed[::-1]:
        needed = _overrun(count, {other: bounds[other] for other in needed if other != place}) or needed
    return needed


def _implied(bound: DifferenceBound, clock: WorkingClock | None) -> DifferenceBound | None:
    """What the bound says of the readings of this clock, or without one, of the times."""
    left, right, limit, own = bound
    if own is clock:
        return bound
    if own is not None and limit >= 0:
        return None
    if clock is None:
        return DifferenceBound(left, right, -1 if own is None or own.by_date else limit)
    if ZERO in (left, right):
        return None
    return DifferenceBound(left, right, max(0, -(-limit // _SHORTEST_DATE) if clock.by_date else limit))


def _overrun(count: int, bounds: dict[int, DifferenceBound]) -> list[int]:
    """The places of the bounds that took part, if upper bounds propagate from ZERO to below it."""
    ceilings, used = [math.inf] * (count + 1), set[int]()
    _tighten(ceilings, _edges(count, bounds, 1), ZERO, 0, 1, used)
    return sorted(used) if ceilings[ZERO] < 0 else []


def _bellman_ford(count: int, bounds: Sequence[DifferenceBound]) -> list[int]:
    distance = [0] * (count + 1)  # The spare last entry serves ZERO.
    cause = [0] * (count + 1)
    changed = ZERO
    for _ in range(count + 2):
        settled = True
        for index, (left, right, limit, _) in enumerate(bounds):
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
    numbered = dict(enumerate(bounds))
    above, below = (_edges(len(wishes), numbered, sign) for sign in (1, -1))
    highest: list[float] = [math.inf] * len(above)
    negated_lowest: list[float] = [math.inf] * len(above)

    def fix(variable: int, value: int) -> int:
        _tighten(negated_lowest, below, variable, -value, -1)
        value = int(-negated_lowest[variable])  # Clocks may leave no solution until later, as over a weekend.
        _tighten(highest, above, variable, value, 1)
        return value

    fix(ZERO, 0)
    return [fix(x, int(max(-negated_lowest[x], min(wish, highest[x])))) for x, wish in enumerate(wishes)]


def _edges(count: int, bounds: dict[int, DifferenceBound], sign: int) -> _Edges:
    edges: _Edges = [[] for _ in range(count + 1)]
    for place, (left, right, limit, clock) in bounds.items():
        edges[right if sign > 0 else left].append((left if sign > 0 else right, limit, clock, place))
    return edges


def _tighten(
    ceilings: list[float], edges: _Edges, variable: int, ceiling: int, sign: int, used: set[int] | None = None
) -> None:
    """Propagate upper bounds on the variables times the sign."""
    ceilings[variable] = ceiling
    pending = deque([variable])
    for _ in range(_MOST_TURNS * len(edges) ** 2):
        if not pending or ceilings[ZERO] < 0:
            return
        source = pending.popleft()
        for target, limit, clock, place in edges[source]:
            if clock is None:
                reach = ceilings[source] + limit
            elif (time := int(sign * ceilings[source])) in _ON_CLOCKS:
                reach = clock.first_at(time, limit + 1) - 1 if sign > 0 else -clock.first_at(time, -limit)
            else:
                continue
            if reach < ceilings[target]:
                ceilings[target] = reach
                pending.append(target)
                if used is not None:
                    used.add(place)
    raise GiveUp("no timestamps were found that meet the windows in working time together with the others")
