"""The timestamp of each row as one cell, where a table spreads it over several columns."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, NO_TIME, Column, Moments
from declsat.log.formats.dates import NO_DATE, is_date
from declsat.log.formats.notes import Notes
from declsat.log.formats.objects import name_text
from declsat.log.formats.read_options import UNIX_NANOSECONDS
from declsat.log.formats.tabular.table import Piece
from declsat.log.formats.tabular.time_columns import TimeColumns
from declsat.log.formats.timestamps import Clock, NotADateError
from declsat.values import Value, to_microseconds

_NUMERIC_DAY = r"\d{4}[./]\d\d?[./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4}"
_LATEST_MICROSECOND = to_microseconds(datetime.max)
_MIDNIGHT = re.compile(r"[T ]00:00(?::00)?$")


class TimestampCells:
    def __init__(self, columns: TimeColumns, sample: Piece, clock: Clock, notes: Notes) -> None:
        self._columns, self._clock, self._notes = columns, clock, notes
        self._is_spelled_out = clock.date_format is not None
        # A spreadsheet strips the zeros from 091500, so only the whole column tells HHMMSS from HHMM.
        hours = sample.column(columns.moment[1]).values if columns.moment[1:] else ()
        longest = max(map(len, map(name_text, hours)), default=0)
        self._hour_digits = 6 if longest > 4 else 4 if longest > 2 else 0

    def of(self, piece: Piece) -> Column:
        stamps = self._joined(self._columns.moment, piece)
        if not self._columns.start:
            return stamps
        ends = stamps.mapped(_if_present)
        if not (is_open := ends.codes == ABSENT).any():
            return ends
        starts = self._joined(self._columns.start, piece).mapped(_if_present)
        if count := np.count_nonzero(is_open := is_open & (starts.codes != ABSENT)):
            end, start = "+".join(self._columns.moment), "+".join(self._columns.start)
            message = f"a step has no {end!r}, so its {start!r} is taken as its timestamp"
            self._notes.count(message, int(count), "row", f"begun at {starts[int(np.argmax(is_open))]}")
        return ends.or_else(starts).compact()

    def _joined(self, names: tuple[str, ...], piece: Piece) -> Column:
        if len(names) < 2:
            return piece.column(names[0]) if names else Column.absent(len(piece.places))
        days, hours = piece.column(names[0]).mapped(self._day), piece.column(names[1]).mapped(self._hour)
        return Column.of(map(_day_and_hour, days.to_list(), hours.to_list()))

    def _day(self, day: Value) -> Value | None:
        if isinstance(day, datetime):
            return day.astimezone(self._clock.zone or UTC).date().isoformat()
        text = _MIDNIGHT.sub("", name_text(day))
        is_compact = len(text) == 8 and text.isdigit() and not self._is_spelled_out
        return _if_present(text) and (f"{text[:4]}-{text[4:6]}-{text[6:]}" if is_compact else text)

    def _hour(self, hour: Value) -> Value | None:
        """A time of day with a space before it, or a whole timestamp."""
        text = name_text(hour)
        if isinstance(hour, datetime) or (len(text) > 8 and is_date(text)):
            return hour
        if text.isdigit() and len(text) <= self._hour_digits and not self._is_spelled_out:
            digits = text.zfill(self._hour_digits).ljust(6, "0")
            text = f"{digits[:2]}:{digits[2:4]}:{digits[4:]}"
        return _if_present(text) and f" {text}"


def parsed_times(stamps: Column, clock: Clock, notes: Notes) -> NDArray[np.int64]:
    """As `clock.times_of`, which is quick only on ISO text. So other days are respelled, and Unix times go in bulk."""
    texts = [] if isinstance(stamps.values, Moments) else list(map(str, stamps.values))
    unit = UNIX_NANOSECONDS.get(clock.date_format or "", 0) // 1000
    if texts and unit and re.fullmatch(r"(?:[0-9]{1,16}\n)*+", "\n".join([*texts, ""])):
        counts = np.array(list(map(int, texts)), dtype=np.int64)
        if counts.max() < _LATEST_MICROSECOND // unit:
            notes.record("date_format", clock.date_format)
            return np.append(counts * unit, NO_TIME)[stamps.codes]
    if texts and not clock.date_format and re.fullmatch(_NUMERIC_DAY, texts[0].partition(" ")[0]):
        days = {text.partition(" ")[0] for text in texts}
        iso = {
            day: moment.date().isoformat()
            for day in days
            if re.fullmatch(_NUMERIC_DAY, day) and (moment := clock.parse(day))
        }
        parts = map(str.partition, texts, repeat(" "))
        respelled = [f"{iso[day]} {hour or '00:00'}" if day in iso else day + gap + hour for day, gap, hour in parts]
        with suppress(NotADateError):  # The text as it was then decides.
            return clock.times_of(Column(stamps.codes, respelled))
    return clock.times_of(stamps)


def _day_and_hour(day: Value | None, hour: Value | None) -> Value | None:
    if isinstance(hour, str) and hour.startswith(" "):
        # SAP gives a row without a date the time 000000.
        return f"{day or ''}{hour}" if day or hour.strip(" 0:") else None
    return hour or day


def _if_present(cell: Value) -> Value | None:
    return None if isinstance(cell, str) and cell.lower() in NO_DATE else cell
