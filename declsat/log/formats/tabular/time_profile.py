"""How a table spells its timestamps: the order of day and month, and numbers for dates."""

import math
import re
from collections.abc import Sequence

from declsat.log.columns import Column, Moments
from declsat.log.formats.dates import DAY_AND_MONTH, NO_DATE
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import flag
from declsat.log.formats.tabular.cells import number_in
from declsat.log.formats.timestamps import Clock

_NUMBER_FORMATS = (
    (19_000_101, 22_001_231, "%Y%m%d"),
    (1900e8, 2201e8, "%Y%m%d%H%M"),
    (1900e10, 2201e10, "%Y%m%d%H%M%S"),
    (1e8, 1e11, "unix"),
    (1e11, 1e14, "unix-ms"),
    (1e14, 1e17, "unix-us"),
    (1e17, 1e20, "unix-ns"),
)
_EXCEL_DAYS = (20_000, 80_000)
_DECISIVE_LEAD = 100


class DayOrder:
    """What dates such as 13/01/2024 prove about the order of day and month."""

    def __init__(self) -> None:
        self.day_first: bool | None = None
        self.ambiguous: str | None = None
        self.with_short_year: str | None = None

    def add(self, text: str) -> None:
        if match := DAY_AND_MONTH.match(text):
            first, second = int(match[1]), int(match[3])
            if max(first, second) <= 12:
                self.ambiguous = self.ambiguous or (text if first != second else None)
            elif self.day_first is None:
                self.day_first = first > 12
            if len(match[4]) == 2:
                self.with_short_year = self.with_short_year or text


class TimestampProfile:
    def __init__(self) -> None:
        self.day_order = DayOrder()
        self._least, self._most = math.inf, -math.inf
        self._lead_of_numbers = 0
        """How many more values are numbers than are not."""

    def add(self, column: Column) -> None:
        texts = [] if isinstance(column.values, Moments) else list(map(str, column.values))
        # Most start with the year, which leaves no doubt. Of the others, one for each hour says all.
        doubtful = re.findall(r"\n(?!\d{4})(.+)", "\n".join(["", *texts]))
        for text in {text.partition(":")[0]: text for text in doubtful}.values():
            self.day_order.add(text)
        for text in texts:
            if self._lead_of_numbers <= -_DECISIVE_LEAD:
                break
            if text.lower() not in NO_DATE:
                self._add_number(
                    int(text) if text.isdecimal() and len(text) < 20 else number_in(text.replace(",", "."), ".")
                )

    def _add_number(self, number: float | None) -> None:
        self._lead_of_numbers += -1 if number is None else 1
        if number is not None:
            self._least, self._most = min(self._least, number), max(self._most, number)

    def settle(self, clock: Clock, others: Sequence[DayOrder], notes: Notes) -> None:
        """Set the date format and day order where no option does. `others` are from the table's other columns."""
        if clock.date_format:
            return
        order = self.day_order
        if self._lead_of_numbers > 0:
            clock.date_format = self._number_format(notes)
        if clock.day_first is None:
            proven = {other.day_first for other in ([order] if order.day_first is not None else others)} - {None}
            clock.day_first = proven.pop() if len(proven) == 1 else None
        if clock.day_first is None and order.ambiguous and "." in order.ambiguous[:3]:
            clock.day_first = True  # No country writes the month first with dots.
            notes.add(f"day and month are ambiguous; {order.ambiguous!r} is read day first. See {flag('day_first')}.")
        if order.with_short_year:
            reading = f"the timestamp {order.with_short_year!r} is read with its year last, between 1969 and 2068"
            notes.add(f"{reading}. If that is wrong, give {flag('date_format')}.")

    def _number_format(self, notes: Notes) -> str:
        for least, most, date_format in _NUMBER_FORMATS:
            if least <= self._least and self._most <= most:
                return date_format
        is_excel = _EXCEL_DAYS[0] <= self._least and self._most <= _EXCEL_DAYS[1]
        unit = "Excel's days" if is_excel else "seconds"
        advice = f"Name another unit with {flag('date_format')}, or another column or 'none' with {flag('timestamp')}."
        notes.add(f"the timestamps are bare numbers and are read as {unit}. {advice}")
        return "excel" if is_excel else "unix"
