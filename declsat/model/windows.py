"""Time windows and their units. All arithmetic on windows is here."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from declsat.model.calendars import LONGER_THAN_ANY_GAP as LONGER_THAN_ANY_GAP
from declsat.model.calendars import Calendar, WorkingClock, working_clock
from declsat.model.calendars import Times as Times

_HOUR = 3600 * 10**6
_SHORTEST_DATE = 21 * _HOUR  # No zone has put its clocks forward by more than three hours.


class Unit(NamedTuple):
    name: str
    ticks: int
    """Its length in microseconds, or 1 if it counts dates."""
    is_working_time: bool = False


UNITS = {
    "ms": Unit("millisecond", 10**3),
    "s": Unit("second", 10**6),
    "m": Unit("minute", 60 * 10**6),
    "h": Unit("hour", _HOUR),
    "d": Unit("day", 24 * _HOUR),
    "bh": Unit("working hour", _HOUR, is_working_time=True),
    "bd": Unit("working day", 1, is_working_time=True),
}


@dataclass(frozen=True)
class Window:
    """A range of absolute time gaps, with both ends included."""

    minimum: int | float
    maximum: int | float
    unit: str
    calendar: Calendar | None = None
    """What counts as working time. It is None just if the unit is one of elapsed time."""

    def __post_init__(self) -> None:
        calendar = (self.calendar or Calendar()) if UNITS[self.unit].is_working_time else None
        object.__setattr__(self, "calendar", calendar)

    @cached_property
    def microseconds(self) -> tuple[int, int]:
        """The least and the greatest whole gap inside the window. For working time they are only outer bounds."""
        least, greatest = self.ticks
        if self._counts_dates and least:
            least = min((least - 1) * _SHORTEST_DATE + 1, LONGER_THAN_ANY_GAP)
        return least, greatest if self.calendar is None else LONGER_THAN_ANY_GAP

    def gap(self, one: Times, other: Times) -> Any:
        """The gap between two times, in the window's unit."""
        return self._ticks_between(one, other) / UNITS[self.unit].ticks

    def contains(self, one: Times, other: Times) -> Any:
        """Whether the gap between two times, in either order, lies in the window."""
        gap, (least, greatest) = self._ticks_between(one, other), self.ticks
        return (gap >= least) & (gap <= greatest)

    def after(self, time: Times) -> tuple[Times, Times]:
        """The first and the last time from `time` on that lies in the window, as do all between them."""
        (least, greatest), clock = self.ticks, self.clock
        if clock is None:
            return time + least, time + greatest
        return clock.first_at(time, least) if least else time, clock.first_at(time, greatest + 1) - 1

    def before(self, time: Times) -> tuple[Times, Times]:
        """The first and the last time up to `time` that lies in the window, as do all between them."""
        (least, greatest), clock = self.ticks, self.clock
        if clock is None:
            return time - greatest, time - least
        return clock.first_at(time, -greatest), clock.first_at(time, 1 - least) - 1 if least else time

    @cached_property
    def ticks(self) -> tuple[int, int]:
        """The least and the greatest gap inside the window, in microseconds, or in ticks of `clock` if it has one."""
        low, high = (Fraction(str(end)) * UNITS[self.unit].ticks for end in (self.minimum, self.maximum))
        return min(math.ceil(low), LONGER_THAN_ANY_GAP), min(math.floor(high), LONGER_THAN_ANY_GAP)

    @property
    def _counts_dates(self) -> bool:
        return UNITS[self.unit].ticks == 1

    @property
    def clock(self) -> WorkingClock | None:
        return None if self.calendar is None else working_clock(self.calendar, by_date=self._counts_dates)

    def _ticks_between(self, one: Times, other: Times) -> Times:
        clock = self.clock
        return abs(one - other) if clock is None else clock.between(one, other)
