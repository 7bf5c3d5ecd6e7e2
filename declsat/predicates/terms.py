"""Terms on arrays of events: as scaled decimals for speed, and value by value where those cannot tell."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias, assert_never, cast

import numpy as np

from declsat.log.columns import ABSENT, Column, Rows
from declsat.log.events import TIME_KEY
from declsat.log.log import Log
from declsat.model.conditions import Aggregate, Arithmetic, Attribute, Constant, Term
from declsat.predicates.decimals import Decimals, calculate_all
from declsat.predicates.ranking import distinct_pairs
from declsat.values import Value, calculate, meaning_of

EventRows: TypeAlias = Mapping[str, Rows]
"""Arrays of rows, all of one length, by the name of the event that they stand for."""


def row_count(rows: EventRows) -> int:
    return len(next(iter(rows.values())))


class Terms:
    """Evaluates terms on one log. A calculated column may hold Fractions."""

    def __init__(self, log: Log, aggregated: Callable[[Aggregate, Rows], Column]) -> None:
        self._log, self._aggregated = log, aggregated
        self._columns: dict[str, Column] = {}
        self._constants: dict[Constant, Decimals | None] = {}
        self._tables: dict[int, tuple[Sequence[Value], Decimals | None]] = {}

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
            case Aggregate():
                return self._aggregated(term, rows[term.event])
            case Arithmetic():
                decimals = self.decimals(term, rows)
                return (None if decimals is None else decimals.column()) or self._calculated(term, rows)
            case _:
                assert_never(term)

    def decimals(self, term: Term, rows: EventRows) -> Decimals | None:
        """None if some column of the term has both numbers and dates."""
        match term:
            case Constant(value):
                if term not in self._constants:
                    self._constants[term] = Decimals.of([value])
                table = self._constants[term]
                return None if table is None else table.take(np.zeros(row_count(rows), dtype=np.int32))
            case Attribute(event, key) if key == TIME_KEY:
                return Decimals.of_times(self._log.times.take(rows[event]))
            case Attribute() | Aggregate():
                column = self.values(term, rows)
                table = self.table(column)
                return None if table is None else table.take(column.codes)
            case Arithmetic():
                left, right = self.decimals(term.left, rows), self.decimals(term.right, rows)
                return None if left is None or right is None else calculate_all(left, term.sign, right)
            case _:
                assert_never(term)

    def is_quantity(self, term: Term) -> bool:
        """Whether a NaN among the term's decimals always stands for a missing value."""
        match term:
            case Constant(value):
                return not isinstance(meaning_of(value), bool | str)
            case Attribute(_, key) if key != TIME_KEY:
                table = self.table(self.column(key))
                return table is not None and not np.isnan(table.units[:-1]).any()
            case Attribute() | Aggregate() | Arithmetic():
                return True
            case _:
                assert_never(term)

    def table(self, column: Column) -> Decimals | None:
        """The column's distinct values as decimals."""
        if id(column.values) not in self._tables:
            self._tables[id(column.values)] = column.values, Decimals.of(column.values)
        return self._tables[id(column.values)][1]

    def _calculated(self, term: Arithmetic, rows: EventRows) -> Column:
        left, right = self.values(term.left, rows), self.values(term.right, rows)
        pairs, inverse = distinct_pairs(left.codes, right.codes)
        results = [
            None if ABSENT in (x, y) else calculate(left.values[x], term.sign, right.values[y]) for x, y in pairs
        ]
        return Column.of(cast(list[Value | None], results)).take(inverse)
