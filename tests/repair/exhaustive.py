"""Repair by trying every edit, judged by the naive reading of constraints."""

import math
from dataclasses import dataclass, field, replace
from datetime import timedelta
from fractions import Fraction
from itertools import combinations, pairwise, product

from declsat.log.events import Event
from declsat.log.moves import replay
from tests import naive
from tests.strategies import START

HALF_MINUTES = [START + timedelta(seconds=30 * step) for step in (-9, -3, -2, -1, *range(10), 12, 20)]


@dataclass
class World:
    """What edits may use, and what they cost."""

    model: object
    activities: list
    values: dict = field(default_factory=dict)
    timed: bool = False
    costs: dict = field(default_factory=dict)

    def price(self, edit, name):
        default = math.inf if edit == "shift" else 1
        spec = self.costs.get(edit, default)
        return exact(spec.get(name, spec.get("*", default)) if isinstance(spec, dict) else spec)

    def penalty(self, trace):
        order = self.model.value_order(self.costs.get("missing", "false"))
        factor, total = exact(self.costs.get("violation_cost", math.inf)), 0
        for constraint in self.model:
            vacuous = self.costs.get("vacuous") == "violated" and not naive.activated(trace, constraint, order)
            if vacuous or not naive.holds(trace, constraint, order):
                if factor == math.inf:
                    return factor
                total += factor * exact(constraint.weight)
        return total


def exact(number):
    return number if number == math.inf else Fraction(str(number))


def cost_of_moves(world, trace, repair):
    """What the repair costs, after checking that its moves are legal."""
    assert sorted(move.position for move in repair.moves if move.position is not None) == list(range(len(trace)))
    unmoved = [move.position for move in repair.moves if move.move not in ("insert", "shift")]
    assert unmoved == sorted(unmoved)
    repaired = replay(trace, repair.moves)
    total = world.penalty(repaired)
    for move in repair.moves:
        assert all(value in world.values[key] for key, value in move.values.items() if key in world.model.domains)
        if move.move in ("modify", "shift"):
            total += sum(world.price("modify", key) for key in move.values if key != "time:timestamp")
        if move.move not in ("keep", "modify"):
            total += world.price(move.move.value, move.activity)
    new = [move.move in ("insert", "shift") for move in repair.moves if move.move != "delete"]
    assert lies_between_neighbours(repaired.events, new)
    return total


def lies_between_neighbours(events, new):
    """From one kept event to the next, the timestamps of the inserted ones run one way."""
    timed = [(event.timestamp, is_new) for event, is_new in zip(events, new, strict=True) if event.timestamp]
    posts = [-1, *(place for place, (_, is_new) in enumerate(timed) if not is_new), len(timed)]
    for low, high in pairwise(posts):
        run = [time for time, _ in timed[max(low, 0) : high + 1]]
        if run != sorted(run) and not (low >= 0 and high < len(timed) and run == sorted(run, reverse=True)):
            return False
    return True


def cheaper_repair(world, trace, bound, most_edits):
    """Some repair of at most `most_edits` edits that costs less than the bound, or None."""
    payloads = [dict(zip(world.values, each, strict=True)) for each in product(*world.values.values())]
    times = HALF_MINUTES if world.timed else [None]
    insertions = [
        (Event(name, time, payload), world.price("insert", name))
        for name in world.activities
        for time in times
        for payload in payloads
    ]

    def extend(ahead, shifted, events, new, cost, edits):
        """`ahead` are the logged events to come, and `shifted` those that have yet to get a new place."""
        if cost >= bound or edits > most_edits or (world.timed and not could_lie_between(events, new)):
            return
        if ahead:
            for kept, price, count in fates(world, ahead[0]):
                yield from extend(
                    ahead[1:], shifted, events + kept, new + [False] * len(kept), cost + price, edits + count
                )
        elif not shifted:
            candidate = replace(trace, events=tuple(events))
            if lies_between_neighbours(events, new) and cost + world.penalty(candidate) < bound:
                yield candidate
        for event, price in insertions if edits < most_edits else ():
            yield from extend(ahead, shifted, [*events, event], [*new, True], cost + price, edits + 1)
        for number, event in enumerate(shifted):
            rest = shifted[:number] + shifted[number + 1 :]
            for (kept, price, count), time in product(fates(world, event), times):
                for moved in kept:
                    placed = [*events, replace(moved, timestamp=time)]
                    yield from extend(ahead, rest, placed, [*new, True], cost + price, edits + count)

    def could_lie_between(events, new):
        return not events or new[-1] or not events[-1].timestamp or lies_between_neighbours(events, new)

    for count in range(most_edits + 1):
        for positions in combinations(range(len(trace)), count):
            ahead = [event for position, event in enumerate(trace.events) if position not in positions]
            shifted = [trace.events[position] for position in positions]
            price = sum(world.price("shift", event.activity) for event in shifted)
            for found in extend(ahead, shifted, [], [], price, count):
                return found
    return None


def fates(world, event):
    """(what is left of the event, the price, the number of edits)."""
    yield [event], 0, 0
    yield [], world.price("delete", event.activity), 1
    for count in range(1, len(world.values) + 1):
        for keys in combinations(world.values, count):
            for values in product(*(world.values[key] for key in keys)):
                changed = replace(event, payload={**event.payload, **dict(zip(keys, values, strict=True))})
                yield [changed], sum(world.price("modify", key) for key in keys), count
