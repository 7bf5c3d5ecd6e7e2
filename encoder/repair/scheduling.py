"""Scheduling: a topological order and timestamps for the events of a candidate, or a lemma on why there are none."""

import heapq
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from declsat.encoder.repair.definitions import YES
from declsat.encoder.repair.slots import START, Before, Slot, Slots
from declsat.encoder.repair.time_literals import TimeBound, TimeLiterals
from declsat.theory.difference_logic import ZERO, DifferenceBound, nearest_solution, negative_cycle
from declsat.theory.linearize import MICROSECONDS
from declsat.values import to_microseconds

_EARLIEST, _LATEST = to_microseconds(datetime.min), to_microseconds(datetime.max)

_MARGIN = 120 * MICROSECONDS
"""The room that an event has before the first one or after the last, where nothing else limits it."""


class _Edge(NamedTuple):
    first: Slot
    second: Slot
    literal: int


class _TemporalNetwork(NamedTuple):
    """The difference constraints on the free timestamps, each with the literals that it rests on."""

    fixed: dict[Slot, int]
    free: list[Slot]
    limits: list[DifferenceBound]
    reasons: list[tuple[int, ...]]


class Scheduler:
    """Where the solver's literals contradict each other, a clause says so and one of them is ignored.

    So one round finds many conflicts, and the events may yet turn out to be a repair.
    """

    def __init__(self, slots: Slots, times: TimeLiterals) -> None:
        self._case, self._slots, self._clauses = slots.case, slots, slots.clauses
        self._time_literals, self._timed = times, slots.compiled.reads_times

    def schedule(
        self, present: Sequence[Slot], orderings: Mapping[int, Before], bounds: Mapping[int, TimeBound]
    ) -> tuple[list[Slot], dict[Slot, int | None]] | None:
        """None, with clauses added, if backward timestamps leave an inserted event outside its neighbours'."""
        length = len(self._case)
        if not present or present[-1].id < length:
            return list(present), {slot: self._case.times[slot.id] for slot in present if self._timed}
        edges = _edges(present, orderings)
        while len(events := _sorted(present, edges, {})) < len(present):
            placed = set(events)
            cycle = _cycle([edge for edge in edges if edge.first not in placed])
            self._clauses.lemma(*(-edge.literal for edge in cycle))
            edges.remove(max(cycle, key=lambda edge: abs(edge.literal)))
        if not self._timed:
            return events, {}
        times = self._times(events, edges if self._time_literals.in_order else [], bounds)
        if self._time_literals.in_order:
            events = _sorted(events, edges, times)
        elif not self._between_neighbours(events, times):
            return None
        return events, {slot: self._case.times[slot.id] if slot.id < length else times[slot] for slot in events}

    def centred(
        self, events: Sequence[Slot], held: Mapping[Slot, int | None], bounds: Mapping[int, TimeBound]
    ) -> dict[Slot, int | None]:
        """For events that have been scheduled, timestamps in the middle of the room they have; none if that is moot.

        Shifted events keep their times, as `held` has them.
        """
        length = len(self._case)
        if not self._timed or not self._time_literals.in_order or all(slot.parent is None for slot in events):
            return {}
        fixed, free, limits, _ = self._network(events, [_Edge(*pair, YES) for pair in pairwise(events)], bounds)
        for number, slot in enumerate(free):
            if slot.source is not None and (time := held[slot]) is not None:
                limits += [DifferenceBound(number, ZERO, time), DifferenceBound(ZERO, number, -time)]
        if negative_cycle(len(free), limits):
            return {}
        known = list(fixed.values()) or [self._case.start]
        earliest, latest = (
            nearest_solution(limits, [end] * len(free)) for end in (known[0] - _MARGIN, known[-1] + _MARGIN)
        )
        middles = [
            low + (high - low) // (2 * MICROSECONDS) * MICROSECONDS for low, high in zip(earliest, latest, strict=True)
        ]
        times = dict(zip(free, nearest_solution(limits, middles), strict=True))
        return {slot: self._case.times[slot.id] if slot.id < length else times[slot] for slot in events}

    def _times(
        self, events: Sequence[Slot], edges: Sequence[_Edge], bounds: Mapping[int, TimeBound]
    ) -> dict[Slot, int]:
        fixed, free, limits, reasons = self._network(events, edges, bounds)
        while cycle := negative_cycle(len(free), limits):
            self._clauses.lemma(*(-literal for place in cycle for literal in reasons[place]))
            # The order alone never conflicts, and its limits come first: the last one is a bound on time.
            del limits[max(cycle)], reasons[max(cycle)]
        wishes, latest = {}, next(iter(fixed.values()), self._case.start)
        for slot in events:
            latest = fixed.get(slot, latest)
            old = None if slot.source is None else self._case.times[slot.source]
            wishes[slot] = latest if old is None else old
        return fixed | dict(zip(free, nearest_solution(limits, [wishes[slot] for slot in free]), strict=True))

    def _network(
        self, events: Sequence[Slot], edges: Sequence[_Edge], bounds: Mapping[int, TimeBound]
    ) -> _TemporalNetwork:
        times, length = self._case.times, len(self._case)
        fixed = {slot: time for slot in events if slot.id < length and (time := times[slot.id]) is not None}
        # Shifted events come first, so that their wish to stay near their old time goes first.
        free = sorted((slot for slot in events if slot not in fixed), key=lambda slot: slot.source is None)
        network = _TemporalNetwork(fixed, free, [], [])
        numbers = {slot.id: number for number, slot in enumerate(network.free)}
        for number in numbers.values():
            network.limits.extend([DifferenceBound(number, ZERO, _LATEST), DifferenceBound(ZERO, number, -_EARLIEST)])
            network.reasons.extend([(), ()])
        for first, second, literal in edges:
            if first not in fixed or second not in fixed:
                gap = fixed.get(second, 0) - fixed.get(first, 0)
                network.limits.append(DifferenceBound(numbers.get(first.id, ZERO), numbers.get(second.id, ZERO), gap))
                network.reasons.append((literal, *(slot.present for slot in (first, second) if slot in fixed)))
        for literal, (left, right, limit, clock) in bounds.items():
            network.limits.append(DifferenceBound(numbers.get(left, ZERO), numbers.get(right, ZERO), limit, clock))
            network.reasons.append((literal,))
        return network

    def _between_neighbours(self, events: Sequence[Slot], times: Mapping[Slot, int]) -> bool:
        """Where timestamps run backwards, order says nothing of time beyond the nearest kept events on each side."""
        length, clauses, precedes = len(self._case), self._clauses, self._slots.precedes
        timed = [slot for slot in self._slots.all[:length] if self._case.times[slot.id] is not None]
        posts = [-1, *(place for place, slot in enumerate(events) if slot in timed), len(events)]
        fits = True
        for low, high in pairwise(posts):
            ends = [events[place] for place in (low, high) if 0 <= place < len(events)]
            run = [slot for slot in events[max(low, 0) : high + 1] if slot in ends or slot.id >= length]
            backwards = len(ends) == 2 and times[ends[0]] > times[ends[1]]
            first_id = events[low].id if low >= 0 else -1
            last_id = events[high].id if high < len(events) else length
            others = [slot.present for slot in timed if first_id < slot.id < last_id]
            for first, second in pairwise(run):
                early, late = (second, first) if backwards else (first, second)
                if times[early] > times[late]:
                    chain = dict.fromkeys([*events[max(low, 0) : low + 1], first, second, *events[high : high + 1]])
                    moved = [precedes(after, before) for before, after in pairwise(chain)]
                    absent = [-slot.present for slot in chain]
                    clauses.define(YES, [*absent, *others, *moved, self._time_literals.at_most(early.id, late.id, 0)])
                    fits = False
        return fits


def _edges(present: Sequence[Slot], orderings: Mapping[int, Before]) -> list[_Edge]:
    families: dict[Slot | None, list[Slot]] = {}
    for slot in sorted(present, key=lambda slot: slot.rank):
        families.setdefault(slot.float, []).append(slot)
    edges = [_Edge(first, second, YES) for family in families.values() for first, second in pairwise(family)]

    def edge(first: Slot, second: Slot, literal: int) -> _Edge:
        tail = families[first.float][-1] if first.float else first
        return _Edge(tail, families[second.float][0] if second.float else second, literal)

    for floating in families:
        if floating is not None and (parent := floating.parent) is not None and parent is not START:
            edges.append(edge(parent, floating, YES) if floating.later else edge(floating, parent, YES))
    return edges + [edge(first, second, literal) for literal, (first, second) in orderings.items()]


def _sorted(present: Sequence[Slot], edges: Sequence[_Edge], times: Mapping[Slot, int]) -> list[Slot]:
    """By time, and otherwise with floats as far out as may be, where they serve the most. It stops at a cycle."""
    following: dict[Slot, list[Slot]] = {slot: [] for slot in present}
    waiting = dict.fromkeys(present, 0)
    for first, second, _ in edges:
        following[first].append(second)
        waiting[second] += 1

    def entry(slot: Slot) -> tuple[int, int, int, Slot]:
        lean = 0 if slot.float is None else 1 if slot.float.later else -1
        return times.get(slot, 0), -2 if slot.pinned and slot.later else lean, slot.id, slot

    ready = sorted(entry(slot) for slot in present if not waiting[slot])
    events = []
    while ready:
        events.append(slot := heapq.heappop(ready)[-1])
        for second in following[slot]:
            waiting[second] -= 1
            if not waiting[second]:
                heapq.heappush(ready, entry(second))
    return events


def _cycle(edges: Sequence[_Edge]) -> list[_Edge]:
    """A cycle among edges whose every first slot is also some edge's second."""
    into = {edge.second: edge for edge in reversed(edges)}
    path: dict[Slot, _Edge] = {}
    slot = edges[0].first
    while slot not in path:
        path[slot] = into[slot]
        slot = into[slot].first
    return list(path.values())[list(path).index(slot) :]
