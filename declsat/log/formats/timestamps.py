"""Dates and times of one log, as microseconds in UTC."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Column, Mask, Moments
from declsat.log.formats.dates import DAY_AND_MONTH, NO_DATE, is_date, parse_date
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import UNIX_NANOSECONDS, ReadOptions, flag
from declsat.log.log import NO_TIME
from declsat.values import Value, from_microseconds, spelled, to_microseconds

_EARLIEST, _LATEST = to_microseconds(datetime.min), to_microseconds(datetime.max)
_EXCEL_EPOCH = datetime(1899, 12, 30)
_LONGEST_ISO = 40
# Matched against the text with each digit as 0. Digits past the microsecond are cut off.
_ISO_LAYOUT = re.compile(rb"(0000-00-00[T ]00:00(?::00(?:\.0{1,6})?)?)(?:(?<=\.0{6})0+)?(Z|[+-]00:?00)?")
MINUTE = 60 * 10**6
FIRST_SAFE_TIME, LAST_SAFE_TIME = np.array(["0001-01-02", "9999-12-31"], dtype="datetime64[us]").view(np.int64)
"""Between these, no zone offset leads out of the calendar."""


def in_calendar(times: NDArray[np.int64]) -> bool:
    """Whether all lie in the years that a datetime can hold."""
    return bool(((times >= _EARLIEST) & (times <= _LATEST)).all())


class IsoTimes(NamedTuple):
    times: NDArray[np.int64]
    """Microseconds since 1970 in UTC, which a time without a zone is taken to be in."""
    offsets: NDArray[np.int64]
    """Minutes east of UTC."""
    is_zoned: Mask


def parse_iso(texts: NDArray[np.bytes_]) -> IsoTimes | None:
    """The usual layouts of ISO 8601. None if any text has another, or is no real time well inside the calendar."""
    codes = texts.view(np.uint8).reshape(len(texts), texts.itemsize)
    digits = codes - np.uint8(ord("0"))
    layouts = (codes - digits * (digits < 10)).view(texts.dtype).ravel()
    times, offsets = np.zeros((2, len(texts)), dtype=np.int64)
    is_zoned, is_left = np.zeros(len(texts), dtype=np.bool_), np.ones(len(texts), dtype=np.bool_)
    while is_left.any():
        layout = _ISO_LAYOUT.fullmatch(layouts[is_left.argmax()])
        if layout is None:
            return None
        rows = np.flatnonzero(layouts == layout[0])
        try:
            times[rows] = texts.take(rows).astype(f"S{layout.end(1)}").astype("datetime64[us]").view(np.int64)
        except ValueError:
            return None
        is_left[rows], is_zoned[rows] = False, bool(layout[2])
        if layout[2] not in (None, b"Z"):
            places = (layout.start(2) + 1, layout.end(2) - 2)
            hours, minutes = (
                digits[:, at].take(rows).astype(np.int64) * 10 + digits[:, at + 1].take(rows) for at in places
            )
            if hours.max() > 23 or minutes.max() > 59:
                return None
            offsets[rows] = (hours * 60 + minutes) * (-1 if layout[2].startswith(b"-") else 1)
    if ((times < FIRST_SAFE_TIME) | (times > LAST_SAFE_TIME)).any():
        return None
    return IsoTimes(times - offsets * MINUTE, offsets, is_zoned)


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
                moment = datetime.strptime(text, self.date_format)
            except (ValueError, re.error):
                if DAY_AND_MONTH.match(text):  # A guess could turn round the order that the format states.
                    return None
            else:
                self._notes.record("date_format", self.date_format)
                return moment
        if self.day_first is not None and DAY_AND_MONTH.match(text):
            self._notes.record("day_first", self.day_first)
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
        with suppress(TypeError, UnicodeError):  # Not all are ASCII text.
            texts = cast(Sequence[str], values)
            fit = "\0" not in "".join(texts) and max(map(len, texts), default=0) <= _LONGEST_ISO
            if fit and (parsed := self.iso_times(np.array(texts, dtype=np.bytes_))):
                return parsed.times
        times = np.empty(len(values), dtype=np.int64)
        for index, value in enumerate(values):
            try:
                times[index] = self._time(value)
            except (ValueError, OverflowError):
                raise NotADateError(value, index) from None
        return times

    def iso_times(self, texts: NDArray[np.bytes_], *, are_timestamps: bool = True) -> IsoTimes | None:
        """All at once, if they are plain ISO text and no option bears on them."""
        parsed = None if self.date_format else parse_iso(texts)
        if parsed is None or not (self.zone in (None, UTC) or parsed.is_zoned.all()):
            return None
        if not parsed.is_zoned.all():
            self._record_zone()
        for zoned in (False, True) if are_timestamps else ():
            if zoned in parsed.is_zoned:
                self._note_zone(zoned)
        return parsed

    def timestamp(self, text: str) -> datetime:
        """Like `parse`, but the time of an event may also be a number, and text that is none is a NotADateError."""
        moment = self.parse(text) or self._counted(text)
        self._note_zone(moment.tzinfo is not None)
        return moment

    def _time(self, value: Value) -> int:
        if isinstance(value, datetime):
            return self._microseconds(value)
        text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
        return NO_TIME if text.lower() in NO_DATE else self._microseconds(self.timestamp(text))

    def _counted(self, text: str) -> datetime:
        """The moment that a number stands for under `date_format`."""
        number = spelled(text.replace(",", "."))
        if isinstance(number, int | float) and not isinstance(number, bool) and self.date_format:
            self._notes.record("date_format", self.date_format)
            if self.date_format == "excel":  # A count of days is exact to the millisecond only.
                return _EXCEL_EPOCH + timedelta(milliseconds=round(number * 86_400_000))
            if nanoseconds := UNIX_NANOSECONDS.get(self.date_format):
                whole, fraction = divmod(number, 1)
                return from_microseconds(int(whole) * nanoseconds // 1000 + round(fraction * nanoseconds / 1000))
        raise NotADateError(text)

    def _record_zone(self) -> None:
        self._notes.record("timezone", self.zone or UTC)
        if self.zone is None:
            self._notes.record("assumed", "timezone")

    def in_zone(self, moment: datetime) -> datetime:
        """The moment with the log's zone, if it has none of its own."""
        if moment.tzinfo is None:
            self._record_zone()
        if moment.tzinfo is None and self.zone not in (None, UTC):
            # The zones of pytz are wrong by minutes unless they are attached by their own method.
            localize = getattr(self.zone, "localize", None)
            moment = localize(moment) if localize else moment.replace(tzinfo=self.zone)
            if moment.utcoffset() != moment.replace(fold=1).utcoffset():
                message = f"times in a change of the clocks in {self.zone} are read with the offset before it"
                self._notes.count(message, 1, "time", f"at {moment:%Y-%m-%d %H:%M}")
        return moment

    def _microseconds(self, moment: datetime) -> int:
        microseconds = to_microseconds(self.in_zone(moment))
        if not _EARLIEST <= microseconds <= _LATEST:
            raise NotADateError(str(moment))
        return microseconds

    def _note_zone(self, zoned: bool) -> None:
        if zoned not in self._zoned_or_not:
            self._zoned_or_not.add(zoned)
            if len(self._zoned_or_not) == 2 and self.zone is None:
                advice = f"Name theirs with {flag('timezone')}."
                self._notes.add(f"only some timestamps have a zone, and the others are read as UTC. {advice}")
