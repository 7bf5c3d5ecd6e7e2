"""Working time: which dates and hours count, and how much of it lies between two moments."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.values import MICROSECOND

Times: TypeAlias = Any
"""Microseconds since 1970: an int, or an array of int64. A result has the shape of the arguments."""

LONGER_THAN_ANY_GAP = 2**61
WHOLE_DAY = (0, 24 * 60)

_FIRST_YEAR, _LAST_YEAR = 2, 9998
_MICROSECONDS_PER_YEAR = 31_556_952 * 10**6
_BETWEEN_CLOCK_CHANGES = np.timedelta64(24, "D")  # No zone changes its clocks and back again sooner.
_RECENT = 50 * _MICROSECONDS_PER_YEAR


@dataclass(frozen=True)
class Calendar:
    """The working days of the week (Monday is 0), their hours in local time, and the holidays."""

    days: tuple[int, ...] = (0, 1, 2, 3, 4)
    hours: tuple[int, int] = WHOLE_DAY
    """The minutes after midnight at which work starts and ends. A night shift ends after more than 24 hours."""
    zone: str = "UTC"
    holidays: tuple[date, ...] = ()
    regions: tuple[str, ...] = ()
    """Countries and regions, such as IT and US-CA, whose public holidays count too."""


class WorkingClock:
    """A clock that runs only in working time. It ticks as each working date begins, or each working microsecond ends.

    Its timetable covers the years asked about so far, and readings count from the start of that.
    """

    def __init__(self, calendar: Calendar, by_date: bool) -> None:
        self._calendar, self.by_date = calendar, by_date
        self._timetable: _Timetable | None = None

    def between(self, one: Times, other: Times) -> Times:
        ends = np.array([end for times in (one, other) for end in _extent(times)])
        timetable = self._covering(ends, 0)
        return _plain(abs(timetable.reading(one) - timetable.reading(other)))

    def first_at(self, time: Times, ticks: int) -> Times:
        """The first moment at which the clock is at least `ticks` ahead of its reading at `time`."""
        timetable = self._covering(time, ticks)
        return _plain(timetable.first_at(timetable.reading(time) + ticks))

    def _covering(self, times: Times, ticks: int) -> _Timetable:
        low, high = _extent(times)
        first, last = 1969 + low // _MICROSECONDS_PER_YEAR, 1971 + high // _MICROSECONDS_PER_YEAR
        while True:
            known = self._timetable
            if known is not None:
                first, last = min(first, known.first_year), max(last, known.last_year)
            first, last = (min(max(year, _FIRST_YEAR), _LAST_YEAR) for year in (first, last))
            if known is None or (first, last) != (known.first_year, known.last_year):
                known = self._timetable = _Timetable(self._calendar, self.by_date, first, last)
            if abs(ticks) >= LONGER_THAN_ANY_GAP:
                return known
            if ticks > 0 and last < _LAST_YEAR and known.reading(high) + ticks > known.ticks:
                last += last - first + 1
            elif ticks <= 0 and first > _FIRST_YEAR and known.reading(low) + ticks <= 0:
                first -= last - first + 1
            else:
                return known


@lru_cache(maxsize=32)
def working_clock(calendar: Calendar, by_date: bool) -> WorkingClock:
    return WorkingClock(calendar, by_date)


class _Timetable:
    """The periods in which the clock runs, between two that are empty and endlessly far away."""

    def __init__(self, calendar: Calendar, by_date: bool, first_year: int, last_year: int) -> None:
        self.first_year, self.last_year = first_year, last_year
        hours = WHOLE_DAY if by_date else calendar.hours
        years = (_periods(calendar, hours, year) for year in range(first_year, last_year + 1))
        starts, stops = np.concatenate([[[-LONGER_THAN_ANY_GAP] * 2], *years, [[LONGER_THAN_ANY_GAP] * 2]]).T
        # A date is one tick, complete at its first moment.
        self._starts = starts - by_date
        self._lengths = np.minimum(stops - starts, 1) if by_date else stops - starts
        self._at_stops = self._lengths.cumsum()
        self.ticks = int(self._at_stops[-1])

    def reading(self, time: Times) -> Times:
        time = np.maximum(time, -LONGER_THAN_ANY_GAP)
        period = self._starts.searchsorted(time, "right") - 1
        return self._at_stops[period] - np.maximum(self._starts[period] + self._lengths[period] - time, 0)

    def first_at(self, reading: Times) -> Times:
        reading = np.clip(reading, 0, self.ticks + 1)
        period = self._at_stops[:-1].searchsorted(reading)
        return self._starts[period] + self._lengths[period] - (self._at_stops[period] - reading)


@lru_cache(maxsize=1024)
def _periods(calendar: Calendar, hours: tuple[int, int], year: int) -> NDArray[np.int64]:
    """When work starts and stops on each working date of the year. Hours are local, so they follow daylight saving."""
    dates = np.arange(f"{year:04}", f"{year + 1:04}", dtype="datetime64[D]")
    closed = [*calendar.holidays, *(day for region in calendar.regions for day in _public_holidays(region, year))]
    working = dates[np.is_busday(dates, [day in calendar.days for day in range(7)], closed)]
    local = working.astype("datetime64[us]")[:, np.newaxis] + np.array(hours, dtype="timedelta64[m]")
    periods = local.view(np.int64)
    if calendar.zone != "UTC" and len(periods):
        periods = periods - _offsets(local.ravel(), calendar.zone).reshape(-1, 2)
    kept: NDArray[np.int64] = periods[periods[:, 0] < periods[:, 1]]
    return kept


def _offsets(local: NDArray[np.datetime64], name: str) -> NDArray[np.int64]:
    """How far the zone is ahead of UTC at these ascending local times, found by halving where it changes."""
    from zoneinfo import ZoneInfo

    zone, offsets = ZoneInfo(name), np.empty(len(local), dtype=np.int64)

    def at(index: int) -> int:
        return (zone.utcoffset(local[index].item()) or timedelta()) // MICROSECOND

    def fill(first: int, last: int) -> None:
        offsets[first : last + 1] = at(first)
        if first < last and (offsets[first] != at(last) or local[last] - local[first] > _BETWEEN_CLOCK_CHANGES):
            fill(first, middle := (first + last) // 2)
            fill(middle + 1, last)

    fill(0, len(local) - 1)
    return offsets


def _public_holidays(region: str, year: int) -> list[date]:
    import holidays

    country, _, subdivision = region.partition("-")
    return list(holidays.country_holidays(country, subdiv=subdivision or None, years=year))


def _extent(times: Times) -> tuple[int, int]:
    """The first and the last time. A missing one is the least int64, and must not stretch the timetable."""
    if isinstance(times, int) and abs(times) < LONGER_THAN_ANY_GAP:
        return times, times
    real = np.extract(np.greater(times, -LONGER_THAN_ANY_GAP) & np.less(times, LONGER_THAN_ANY_GAP), times)
    return (int(real.min()), int(real.max())) if len(real) else (_RECENT, _RECENT)


def _plain(result: Times) -> Times:
    return result if np.ndim(result) else int(result)
