"""Dictionary-encoded columns of values."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain, count
from operator import is_
from types import NoneType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.values import Value, from_microseconds, identity, to_microseconds

Codes: TypeAlias = NDArray[np.int32]
Rows: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

_ODD = 0x9E3779B97F4A7C15

ABSENT = -1
NO_TIME = int(np.iinfo(np.int64).min)
"""A missing timestamp. It is numpy's NaT, so `times.view("datetime64[us]")` needs no more."""


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `values[codes[i]]`, or nothing where the code is ABSENT.

    No two values have the same `identity`, and none is missing (empty or NaN). A value need not be used by any row.
    """

    codes: Codes
    values: Sequence[Value]

    @classmethod
    def of(cls, cells: Iterable[Value | None]) -> "Column":
        listed = list(cells)
        is_mixed = len(set(map(type, listed)) - {NoneType}) > 1  # Values of one type are their own identity.
        known: defaultdict[Any, int] = defaultdict(count().__next__, {identity(None) if is_mixed else None: ABSENT})
        keys = map(identity, listed) if is_mixed else listed
        codes = np.fromiter(map(known.__getitem__, keys), np.int32, len(listed))
        values = list(known)[1:]
        return cls(codes, [value for _, value in values] if is_mixed else values)

    @classmethod
    def absent(cls, length: int) -> "Column":
        return cls(np.full(length, ABSENT, dtype=np.int32), [])

    @classmethod
    def concat(cls, columns: Sequence["Column"]) -> "Column":
        """The rows of the columns, one after another."""
        filled = [column.values for column in columns if column.values]
        if filled and len(dates := [each.microseconds for each in filled if isinstance(each, Moments)]) == len(filled):
            merged = Moments.column(np.concatenate(dates))
        else:
            merged = cls.of(chain.from_iterable(filled))
        starts = np.cumsum([0, *(len(column.values) for column in columns)])
        parts = (
            merged.take(slice(start, stop)).or_absent(column.codes).codes
            for column, start, stop in zip(columns, starts, starts[1:], strict=False)
        )
        return cls(np.concatenate([merged.codes[:0], *parts]), merged.values)

    def __getitem__(self, row: int) -> Value | None:
        code = self.codes[row]
        return None if code == ABSENT else self.values[code]

    def to_list(self) -> list[Value | None]:
        values = self.values
        return [None if code == ABSENT else values[code] for code in self.codes.tolist()]

    def take(self, rows: Rows | slice) -> "Column":
        return Column(self.codes[rows], self.values)

    def or_absent(self, rows: NDArray[np.integer]) -> "Column":
        """Like `take`, but a row of ABSENT gives an absent value."""
        return Column(np.append(self.codes, np.int32(ABSENT)).take(rows), self.values)

    def compact(self) -> "Column":
        """The same rows, without the values that none of them uses."""
        is_used = np.zeros(len(self.values) + 1, dtype=np.bool_)
        is_used[self.codes] = True
        used = np.flatnonzero(is_used[:-1])
        if len(used) == len(self.values):
            return self
        codes = np.full(len(self.values), ABSENT, dtype=np.int32)
        codes[used] = np.arange(len(used))
        values = self.values
        kept = (
            Moments(values.microseconds[used]) if isinstance(values, Moments) else [values[at] for at in used.tolist()]
        )
        return Column(codes, kept).or_absent(self.codes)

    def mapped(self, convert: Callable[[Value], Value | None]) -> "Column":
        """The column of converted values. Each distinct value is converted once."""
        converted = list(map(convert, self.values))
        return self if all(map(is_, converted, self.values)) else Column.of(converted).or_absent(self.codes)

    def or_else(self, fallback: "Column") -> "Column":
        """This column, with its gaps filled from another."""
        merged = Column.of([*self.values, *fallback.values])
        moved = merged.take(slice(len(self.values), None)).or_absent(fallback.codes)
        return Column(np.where(self.codes == ABSENT, moved.codes, self.codes), merged.values)


class Moments(Sequence[datetime]):
    """Timestamps as the values of a column. They stay an array until one is asked for."""

    def __init__(self, microseconds: NDArray[np.int64]) -> None:
        self.microseconds = microseconds

    @classmethod
    def column(cls, times: NDArray[np.int64]) -> Column:
        timed = times != NO_TIME
        distinct, inverse = np.unique(times[timed], return_inverse=True)
        codes = np.full(len(times), ABSENT, dtype=np.int32)
        codes[timed] = inverse
        return Column(codes, cls(distinct))

    @classmethod
    def packed(cls, column: Column) -> Column:
        """The same column, with its values as Moments if they are all dates."""
        if isinstance(column.values, cls):
            return column
        dates = [value for value in column.values if isinstance(value, datetime)]
        if not dates or len(dates) < len(column.values):
            return column
        return Column(column.codes, cls(np.array(list(map(to_microseconds, dates)), dtype=np.int64)))

    def __len__(self) -> int:
        return len(self.microseconds)

    def __getitem__(self, index: Any) -> Any:
        chosen = self.microseconds[index]
        return Moments(chosen) if isinstance(index, slice) else from_microseconds(int(chosen))

    def __iter__(self) -> Iterator[datetime]:
        return map(from_microseconds, self.microseconds.tolist())


def equal_rows(matrix: NDArray[np.uint64], tries: int = 12) -> Rows:
    """For each row, the first that is equal to it. A hash proposes that row, and a full comparison confirms it.

    Rows that lose their slot to another try again. One that loses every time, which is very rare, stands for itself.
    """
    count, words = matrix.shape
    own = np.arange(count)
    if not tries or count < 2:
        return own
    multipliers = np.cumprod(np.full(words, _ODD + 2 * tries, dtype=np.uint64))
    hashes = matrix @ multipliers if words > 1 else matrix.ravel() * multipliers
    hashes ^= hashes >> np.uint64(32)
    hashes *= multipliers[0]
    bits = count.bit_length() + 1
    slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
    table = np.empty(2**bits, dtype=np.int64)
    table[slots[::-1]] = own[::-1]  # Of several writes to one slot, the last stays.
    found = table.take(slots)
    wrong = np.flatnonzero(matrix != matrix.take(found, axis=0)) // words
    wrong = wrong.compress(np.diff(wrong, prepend=-1))
    found[wrong] = wrong.take(equal_rows(matrix.take(wrong, axis=0), tries - 1))
    return found


def numbered(representatives: Rows) -> tuple[Rows, Rows]:
    """The number of each item's representative among all representatives, and those."""
    distinct = np.flatnonzero(representatives == np.arange(len(representatives)))
    numbers = np.empty_like(representatives)
    numbers[distinct] = np.arange(len(distinct))
    return numbers.take(representatives), distinct


def columns_of(records: Sequence[Mapping[str, Value | None]]) -> dict[str, Column]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: Column.of(record.get(key) for record in records) for key in keys}


def concat_columns(parts: Sequence[tuple[Mapping[str, Column], int]]) -> dict[str, Column]:
    """Stack sets of columns, each given with its number of rows. A key that a set lacks is absent in its rows."""
    keys = dict.fromkeys(key for columns, _ in parts for key in columns)
    return {key: Column.concat([columns.get(key) or Column.absent(rows) for columns, rows in parts]) for key in keys}
