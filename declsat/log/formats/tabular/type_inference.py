"""Types for columns of text. A column is judged as a whole, so that no batch reads a cell differently."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from declsat.log.columns import ABSENT, Column
from declsat.log.formats.dates import parse_date
from declsat.log.formats.notes import Notes
from declsat.log.formats.objects import name_text
from declsat.log.formats.read_options import flag
from declsat.log.formats.spreadsheet import cell_text
from declsat.log.formats.tabular import cells
from declsat.log.formats.tabular.cells import GAP_WORDS, MISSING_WORDS, NUMBERS, CellShape, number_in, shape_of
from declsat.log.formats.tabular.time_profile import DayOrder
from declsat.log.formats.timestamps import Clock
from declsat.values import Value, spelled

Conversion = Callable[[Value], Value | None]

_MARKS = {CellShape.POINT: ".", CellShape.COMMA: ","}
_NO_VALUE = (CellShape.MISSING, CellShape.GAP_WORD)


class ColumnProfile:
    """What the cells of one column look like."""

    def __init__(self) -> None:
        self.counts: Counter[CellShape] = Counter()
        self.examples: dict[CellShape, str] = {}
        self.currencies: set[str] = set()
        self.day_order = DayOrder()
        self.has_round_thousands = False

    def add(self, column: Column) -> None:
        counts = np.bincount(column.codes[column.codes != ABSENT], minlength=len(column.values))
        for value, count in zip(column.values, counts.tolist(), strict=True):
            if not isinstance(value, str):
                self.counts[CellShape.BOOLEAN if isinstance(value, bool) else CellShape.NEUTRAL] += count
                continue
            shape = shape_of(value)
            self.counts[shape] += count
            self.examples.setdefault(shape, value)
            if shape is CellShape.DATE:
                self.day_order.add(value)
            elif shape in NUMBERS:
                self.currencies.update(cells.CURRENCY.findall(value))
                self.has_round_thousands |= shape in cells.AMBIGUOUS_NUMBERS and value.endswith("0")

    def mostly(self, *shapes: CellShape) -> bool:
        """Whether at least half of the values have one of these shapes."""
        return 2 * self.count(shapes) >= self.counts.total() - self.count(_NO_VALUE) > 0

    def count(self, shapes: Iterable[CellShape]) -> int:
        return sum(self.counts[shape] for shape in shapes)

    @property
    def has_gap_words(self) -> bool:
        """Whether words such as NA stand among nothing but numbers, dates and booleans, as R and databases write."""
        typed = self.count((*NUMBERS, CellShape.DATE, CellShape.BOOLEAN))
        return self.counts[CellShape.GAP_WORD] > 0 and typed == self.counts.total() - self.count(_NO_VALUE) > 0

    @property
    def marks(self) -> set[str]:
        """The decimal marks that its numbers prove."""
        return {mark for shape, mark in _MARKS.items() if self.counts[shape] and self.mostly(*NUMBERS)}


class TypeInference:
    """Chooses how to convert each column of one table."""

    def __init__(
        self,
        profiles: Mapping[str, ColumnProfile],
        decimal: str | None,
        separator: str | None,
        clock: Clock,
        notes: Notes,
    ) -> None:
        self._profiles, self._decimal, self._separator = profiles, decimal, separator
        if decimal:
            notes.record("decimal", decimal)
        self._clock, self._notes = clock, notes
        self._marks = {mark for profile in profiles.values() for mark in profile.marks}

    def conversion(self, name: str) -> Conversion:
        profile, convert = self._profiles[name], self._by_shape(name)
        if not profile.has_gap_words:
            return convert
        message = "in a column that holds no other text, words for a gap are read as missing"
        self._note(message, name, [CellShape.GAP_WORD], "Leave such cells empty to say so.")
        return lambda cell: None if cell in GAP_WORDS else convert(cell)

    def _by_shape(self, name: str) -> Conversion:
        profile = self._profiles[name]
        if profile.counts[CellShape.PADDED] and not profile.marks:
            return _as_identifier
        if profile.mostly(*NUMBERS, CellShape.PADDED) and len(profile.currencies) <= 1:
            self._note_strays(name, "numbers", (*NUMBERS, CellShape.PADDED))
            return self._to_numbers(self._decimal or self._decimal_mark(name))
        if profile.mostly(CellShape.DATE):
            self._note_strays(name, "dates", (CellShape.DATE,))
            return self._to_dates(name)
        if profile.mostly(CellShape.BOOLEAN):
            return _of_text(lambda text: spelled(text) if shape_of(text) is CellShape.BOOLEAN else _if_exact(text))
        if profile.mostly(CellShape.QUANTITY, *NUMBERS) and (profile.counts[CellShape.QUANTITY] or profile.currencies):
            message = "a column has units or several currencies, so it is text and compares with no number"
            self._note(message, name, [CellShape.QUANTITY, *NUMBERS], "Put the unit in a column of its own.")
        return _of_text(_if_exact)

    def _note_strays(self, name: str, kind: str, shapes: tuple[CellShape, ...]) -> None:
        profile = self._profiles[name]
        fitting = (*shapes, *_NO_VALUE) if profile.has_gap_words else (*shapes, CellShape.MISSING)
        if strays := [shape for shape in profile.examples if shape not in fitting]:
            message = f"a column holds {kind}, but also text that compares with none of them"
            self._note(message, name, strays, "Correct those cells, or leave them empty.")

    def _note(self, message: str, name: str, shapes: Sequence[CellShape], remedy: str, outcome: str = "") -> None:
        """Note that the message is true of the column's cells of these shapes."""
        profile = self._profiles[name]
        example = next(profile.examples[shape] for shape in shapes if shape in profile.examples)
        self._notes.count(
            message, profile.count(shapes), "cell", f"being {example[:40]!r}{outcome}", key=name, remedy=remedy
        )

    def _decimal_mark(self, name: str) -> str:
        profile = self._profiles[name]
        example = profile.examples.get(CellShape.EITHER_POINT) or profile.examples.get(CellShape.EITHER_COMMA)
        marks = profile.marks or self._marks
        if len(marks) == 1 or example is None:
            return min(marks, default=".")
        own, other = (".", ",") if "." in example else (",", ".")
        may_be_grouped = bool(profile.counts[CellShape.SMALL]) and not profile.counts[CellShape.LARGE]
        if may_be_grouped and profile.has_round_thousands:  # Who writes 240 would not write 1.8 as 1.800.
            mark = other
        elif profile.counts[CellShape.LARGE]:
            mark = own
        else:
            mark = "," if own == "," and self._separator == ";" else "."
        if own == "," or mark == "," or self._separator == ";" or may_be_grouped or marks:
            remedy, outcome = f"Name the decimal mark with {flag('decimal')}.", f", read as {number_in(example, mark)}"
            self._note(
                "a point or comma before three digits is ambiguous", name, cells.AMBIGUOUS_NUMBERS, remedy, outcome
            )
        return mark

    def _to_numbers(self, mark: str) -> Conversion:
        if mark == ",":
            self._notes.record("decimal", mark)

        def convert(text: str) -> Value:
            number = number_in(text, mark)
            if number is None and (own_mark := _MARKS.get(shape_of(text))):
                number = number_in(text, own_mark)
            return _if_exact(text) if number is None else number

        return _of_text(convert)

    def _to_dates(self, name: str) -> Conversion:
        order, clock = self._profiles[name].day_order, self._clock
        day_first = clock.day_first if order.day_first is None else order.day_first
        if day_first is None and order.ambiguous and clock.parse(order.ambiguous) is None:
            message, remedy = (
                "day and month are ambiguous, so a column stays text",
                f"Say which comes first with {flag('day_first')}.",
            )
            self._note(message, name, [CellShape.DATE], remedy)
            return _of_text(str)
        if order.ambiguous and day_first is not None:
            self._notes.record("day_first", day_first)

        def convert(text: str) -> Value:
            moment = (clock.parse(text) if clock.date_format else None) or parse_date(text, day_first)
            try:
                return _if_exact(text) if moment is None else clock.in_utc(moment)
            except ValueError:  # Its zone takes it out of the years 1 to 9999.
                return text

        return _of_text(convert)


def _of_text(convert: Callable[[str], Value]) -> Conversion:
    return lambda cell: cell if not isinstance(cell, str) else None if cell in MISSING_WORDS else convert(cell)


def _as_identifier(cell: Value) -> Value | None:
    """One zero-padded value makes the whole column text, because as numbers 007 and 7 would be the same."""
    return None if cell in MISSING_WORDS else name_text(cell)


def _if_exact(text: str) -> Value:
    """What the text spells, if that is written the same way again. So codes such as 1.10 and 12E3 stay text."""
    value = spelled(text)
    return value if value is not text and cell_text(value) == text else text
