"""Dates and times of one log, as microseconds in UTC."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import repeat
from operator import floordiv, sub

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Column, Moments
from declsat.log.formats.dates import DAY_AND_MONTH, is_date, parse_date
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import UNIX_NANOSECONDS, ReadOptions, flag
from declsat.log.log import NO_TIME
from declsat.values import EPOCH, MICROSECOND, Value, from_microseconds, spelled, to_microseconds

_EARLIEST, _LATEST = to_microseconds(datetime.min), to_microseconds(datetime.max)
_EXCEL_EPOCH = datetime(1899, 12, 30)
_ISO_LINES = re.compile(r"(?:\d{4}-\d\d-\d\d[T ]\d\d:.*\n)*+")
NO_DATE = frozenset({"", "nan", "nat", "na", "n/a", "#n/a", "null", "none", "-", "\\n"})
"""What programs write for a missing date, in lower case."""


def in_calendar(times: NDArray[np.int64]) -> bool:
    """Whether all lie in the years that a datetime can hold."""
    return bool(((times >= _EARLIEST) & (times <= _LATEST)).all())


class NotADateError(ValueError):
    """The value at `index` of those given is no date."""

    def __init__(self, value: object, index: int = 0) -> None:
        super().__init__(f"cannot read {value!r} as a date and time")
        self.index = index


class Clock:
    def __init__(self, options: ReadOptions, notes: Notes) -> None:
        self.day_first, self.date_format = options.day_first, options.date_format
        if self.day_first is None and (order := re.findall("%[dm]", self.date_format or "")):
            self.day_first = order[0] == "%d"
        self.zone, self._notes = options.timezone, notes
        self._zoned_or_not: set[bool] = set()

    def in_utc(self, moment: datetime) -> datetime:
        """The moment as a plain datetime, fit to be a value."""
        return from_microseconds(self._microseconds(moment))

    def parse(self, text: str) -> datetime | None:
        """The moment that the text spells, by `date_format` or else in one of the usual ways."""
        if self.date_format and "%" in self.date_format:
            try:
                return datetime.strptime(text, self.date_format)
            except (ValueError, re.error):
                if DAY_AND_MONTH.match(text):  # A guess could turn round the order that the format states.
                    return None
        return parse_date(text, self.day_first)

    def explain(self, value: object, key: str) -> str:
        """Why the value under `key` is no timestamp, and what to do about it."""
        text = str(value).strip()
        if self.date_format:
            return f"{text[:60]!r} in {key!r} does not fit {self.date_format!r}. See {flag('date_format')}."
        if not is_date(text):
            advice = f"Give its spelling with {flag('date_format')}, or choose another with {flag('timestamp')}."
            return f"cannot read {text[:60]!r} in {key!r} as a date and time. {advice}"
        if self.day_first is not None:
            order = "day" if self.day_first else "month"
            return f"{text!r} in {key!r} does not have the {order} first, as the others do. See {flag('day_first')}."
        return f"day and month are ambiguous in {text!r}. Say which comes first with {flag('day_first')}."

    def times_of(self, column: Column) -> NDArray[np.int64]:
        """The column as timestamps. The index in a NotADateError is a row."""
        try:
            return np.append(self.times(column.values), NO_TIME)[column.codes]
        except NotADateError as fault:
            fault.index = int(np.argmax(column.codes == fault.index))
            raise

    def times(self, values: Sequence[Value]) -> NDArray[np.int64]:
        """Each value as a timestamp."""
        if isinstance(values, Moments):
            return values.microseconds
        times = self._iso_times(values)
        if times is None:
            times = np.empty(len(values), dtype=np.int64)
            for index, value in enumerate(values):
                try:
                    times[index] = self._time(value)
                except (ValueError, OverflowError):
                    raise NotADateError(value, index) from None
        return times

    def _iso_times(self, values: Sequence[Value]) -> NDArray[np.int64] | None:
        """All at once, if the values are ISO text and either all or none have a zone."""
        try:
            if self.date_format or not _ISO_LINES.fullmatch("\n".join(values) + "\n"):  # type: ignore[arg-type]
                return None
            moments = list(map(datetime.fromisoformat, values))  # type: ignore[arg-type]
            zoned = moments[0].tzinfo is not None
            spans = map(sub, moments, repeat(EPOCH if zoned or self.zone else EPOCH.replace(tzinfo=None)))
            times = np.fromiter(map(floordiv, spans, repeat(MICROSECOND)), np.int64, len(values))
        except (TypeError, ValueError):
            return None
        self._note_zone(zoned)
        return times if in_calendar(times) else None

    def _time(self, value: Value) -> int:
        if isinstance(value, datetime):
            return self._microseconds(value)
        text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
        if text.lower() in NO_DATE:
            return NO_TIME
        moment = self.parse(text) or self._counted(text)
        self._note_zone(moment.tzinfo is not None)
        return self._microseconds(moment)

    def _counted(self, text: str) -> datetime:
        """The moment that a number stands for under `date_format`."""
        number = spelled(text.replace(",", "."))
        if isinstance(number, int | float) and not isinstance(number, bool):
            if self.date_format == "excel":  # A count of days is exact to the millisecond only.
                return _EXCEL_EPOCH + timedelta(milliseconds=round(number * 86_400_000))
            if nanoseconds := UNIX_NANOSECONDS.get(self.date_format or ""):
                whole, fraction = divmod(number, 1)
                return from_microseconds(int(whole) * nanoseconds // 1000 + round(fraction * nanoseconds / 1000))
        raise NotADateError(text)

    def _microseconds(self, moment: datetime) -> int:
        if moment.tzinfo is None and self.zone not in (None, UTC):
            # The zones of pytz are wrong by minutes unless they are attached by their own method.
            localize = getattr(self.zone, "localize", None)
            moment = localize(moment) if localize else moment.replace(tzinfo=self.zone)
            if moment.utcoffset() != moment.replace(fold=1).utcoffset():
                message = f"times in a change of the clocks in {self.zone} are read with the offset before it"
                self._notes.count(message, 1, "time", f"at {moment:%Y-%m-%d %H:%M}")
        microseconds = to_microseconds(moment)
        if not _EARLIEST <= microseconds <= _LATEST:
            raise NotADateError(str(moment))
        return microseconds

    def _note_zone(self, zoned: bool) -> None:
        if zoned not in self._zoned_or_not:
            self._zoned_or_not.add(zoned)
            if len(self._zoned_or_not) == 2 and self.zone is None:
                advice = f"Name theirs with {flag('timezone')}."
                self._notes.add(f"only some timestamps have a zone, and the others are read as UTC. {advice}")
