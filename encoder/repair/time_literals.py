"""Literals on the timestamps of inserted events. Those of the trace's own events are constants."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from declsat.edits.until_form import Gap
from declsat.encoder.repair.definitions import NO, YES, OrderEncoding
from declsat.encoder.repair.slots import ANY_TIME, Slot, Slots
from declsat.model.calendars import WorkingClock
from declsat.theory.difference_logic import ZERO
from declsat.theory.linearize import MICROSECONDS, Alternatives, Limit

# A bound on a timestamp is tied to this many of the events on each side of it. Conflicts find the others.
_NEIGHBOURS = 1


class TimeBound(NamedTuple):
    """The time of slot `left`, less that of slot `right`, is at most `limit`. Either may be ZERO."""

    left: int
    right: int
    limit: int
    clock: WorkingClock | None = None
    """If there is one, the bound is on the difference of its readings."""


class TimeLiterals:
    def __init__(self, slots: Slots) -> None:
        case = self._case = slots.case
        self._slots, self._clauses = slots, slots.clauses
        self._order_encodings: dict[tuple[int, int, WorkingClock | None], OrderEncoding[int]] = {}
        self._timed = [slots.all[position] for position, time in enumerate(case.times) if time is not None]
        self._times = [time for time in case.times if time is not None]
        self.in_order = self._times == sorted(self._times)
        """Whether the trace's timestamps never run backwards, so that all events are in the order of their times."""

    def gap(self, gap: Gap, slot: Slot, anchor: Slot) -> int:
        x, y, length = slot.id, anchor.id, len(self._case)
        if any(event < length and self._case.times[event] is None for event in (x, y)):
            return NO if gap.positive else YES
        clauses, at_most = self._clauses, partial(self.at_most, clock=gap.window.clock)
        low, high = gap.window.ticks
        near = at_most(x, y, high), at_most(y, x, high)
        far = (at_most(y, x, -low), at_most(x, y, -low)) if low > 0 else (YES,)
        if gap.positive:
            return clauses.all_of(*near, clauses.any_of(*far))
        return clauses.any_of(-near[0], -near[1], clauses.all_of(*(-literal for literal in far)))

    def span(self, windows: Sequence[Gap], bound: Mapping[str, Slot]) -> tuple[int, int]:
        """A range that holds all times within the windows, as far as their anchors are logged events."""
        for gap in windows:
            anchor = bound[gap.anchor].id
            if 0 <= anchor < len(self._case) and (time := self._case.times[anchor]) is not None:
                return int(gap.window.before(time)[0]), int(gap.window.after(time)[1])
        return ANY_TIME

    def meets(self, demanded: Sequence[Alternatives]) -> int:
        """A literal for one alternative of each choice. Their variables are numbered as the slots are."""

        def literal(limit: Limit) -> int:
            bound = limit.bound * MICROSECONDS
            return self.at_most(limit.left, limit.right, math.ceil(bound) - 1 if limit.strict else math.floor(bound))

        clauses = self._clauses
        return clauses.all_of(
            *(clauses.any_of(*(clauses.all_of(*map(literal, entry)) for entry in choice)) for choice in demanded)
        )

    def at_most(self, left: int, right: int, limit: int, clock: WorkingClock | None = None) -> int:
        length, times = len(self._case), self._case.times
        if clock and 0 <= right < length:
            return self.at_most(left, ZERO, clock.first_at(times[right], limit + 1) - 1)
        if clock and 0 <= left < length:
            return self.at_most(ZERO, right, -clock.first_at(times[left], -limit))
        if 0 <= left < length:
            left, limit = ZERO, limit - (times[left] or 0)
        if 0 <= right < length:
            right, limit = ZERO, limit + (times[right] or 0)
        if left == right:
            return YES if limit >= 0 else NO
        if left < right:
            return -self.at_most(right, left, -limit - 1, clock)
        if (order_encoding := self._order_encodings.get((left, right, clock))) is None:
            order_encoding = self._order_encodings[left, right, clock] = OrderEncoding(self._clauses)
        if (literal := order_encoding.literals.get(limit)) is None:
            literal = order_encoding.add(limit)
            self._clauses.meanings[literal] = TimeBound(left, right, limit, clock)
            self._clauses.meanings[-literal] = TimeBound(right, left, -limit - 1, clock)
            if self.in_order:
                self._tie_to_order(literal, self._slots.all[left], right, limit)
        return literal

    def _tie_to_order(self, literal: int, slot: Slot, right: int, limit: int) -> None:
        lemma, precedes = self._clauses.lemma, self._slots.precedes
        if right != ZERO:
            other = self._slots.all[right]
            lemma(*((-literal, precedes(slot, other)) if limit < 0 else (literal, precedes(other, slot))))
            return
        split = bisect_right(self._times, limit)
        places = [*range(max(0, split - _NEIGHBOURS), min(len(self._times), split + _NEIGHBOURS))]
        events = [(self._timed[place], self._times[place]) for place in places]
        if slot.parent is not None and 0 <= slot.parent.id < len(self._case):
            time = self._case.times[slot.parent.id]
            events += [] if time is None else [(slot.parent, time)]
        for event, time in events:
            if time > limit:
                lemma(-literal, -event.present, precedes(slot, event))
            else:
                lemma(literal, -event.present, precedes(event, slot))
