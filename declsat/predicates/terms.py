"""Terms on arrays of events: in machine floats where those are exact, and value by value where they are not."""

from collections.abc import Mapping
from datetime import datetime
from typing import TypeAlias, assert_never

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, Column, Rows
from declsat.log.events import TIME_KEY
from declsat.log.log import NO_TIME, Log
from declsat.model.conditions import Arithmetic, Attribute, Constant, Term
from declsat.predicates.ranking import distinct_pairs
from declsat.predicates.sorted_values import meaning_of
from declsat.values import Value, calculate

Floats: TypeAlias = NDArray[np.float64]
EventRows: TypeAlias = Mapping[str, Rows]
"""Arrays of rows, all of one length, by the name of the event that they stand for."""

_EXACT_BELOW = 2**53
_OPERATIONS: dict[str, np.ufunc] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


def row_count(rows: EventRows) -> int:
    return len(next(iter(rows.values())))


class Terms:
    """Evaluates terms on one log."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._columns: dict[str, Column] = {}
        self._floats: dict[str, Floats | None] = {}

    def column(self, key: str) -> Column:
        if key not in self._columns:
            self._columns[key] = self._log.column(key)
        return self._columns[key]

    def values(self, term: Term, rows: EventRows) -> Column:
        match term:
            case Constant(value):
                return Column(np.zeros(row_count(rows), dtype=np.int32), [value])
            case Attribute(event, key):
                return self.column(key).take(rows[event])
            case Arithmetic():
                left, right = self.values(term.left, rows), self.values(term.right, rows)
                pairs, inverse = distinct_pairs(left.codes, right.codes)
                results = (
                    None if ABSENT in (x, y) else calculate(left.values[x], term.sign, right.values[y])
                    for x, y in pairs
                )
                return Column.of(results).take(inverse)
            case _:
                assert_never(term)

    def floats(self, term: Term, rows: EventRows) -> Floats | None:
        """The values, with NaN for what is no number. None if there is a date, or a number too large to be exact."""
        match term:
            case Constant(value):
                number = _exact_float(value)
                return None if number is None else np.full(row_count(rows), number)
            case Attribute(event, key):
                table = self._float_table(key)
                return None if table is None else table.take(self.column(key).codes.take(rows[event]))
            case Arithmetic(Attribute() as later, "-", Attribute() as earlier) if later.key == earlier.key == TIME_KEY:
                return self._seconds_between(rows[later.event], rows[earlier.event])
            case Arithmetic():
                left, right = self.floats(term.left, rows), self.floats(term.right, rows)
                return None if left is None or right is None else _calculate_floats(left, term.sign, right)
            case _:
                assert_never(term)

    def is_numeric(self, term: Term) -> bool:
        """Whether a NaN among the term's floats always stands for a missing value."""
        match term:
            case Constant(value):
                return not isinstance(meaning_of(value), bool | str)
            case Attribute(_, key):
                table = self._float_table(key)
                return table is not None and not np.isnan(table[:-1]).any()
            case Arithmetic():
                return True
            case _:
                assert_never(term)

    def _float_table(self, key: str) -> Floats | None:
        if key not in self._floats:
            numbers = [None] if key == TIME_KEY else [_exact_float(value) for value in self.column(key).values]
            self._floats[key] = None if None in numbers else np.array([*numbers, np.nan])
        return self._floats[key]

    def _seconds_between(self, later: Rows, earlier: Rows) -> Floats | None:
        end, start = self._log.times[later], self._log.times[earlier]
        gaps = np.where((end == NO_TIME) | (start == NO_TIME), np.nan, end - start)
        return None if (np.abs(gaps) >= _EXACT_BELOW).any() else gaps / 10**6


def _exact_float(value: Value) -> float | None:
    number = meaning_of(value)
    if isinstance(number, bool | str):
        return np.nan
    return None if isinstance(number, datetime) or abs(number) >= _EXACT_BELOW else float(number)


def _calculate_floats(left: Floats, sign: str, right: Floats) -> Floats | None:
    with np.errstate(all="ignore"):
        result: Floats = _OPERATIONS[sign](left, right)
    if sign == "/":
        result[right == 0] = np.nan
    return None if (np.abs(result) >= _EXACT_BELOW).any() else result
