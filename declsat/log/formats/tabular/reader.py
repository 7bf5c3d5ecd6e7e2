"""From the rows of a table, in any order, to traces."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeAlias

import numpy as np

from declsat.log.columns import ABSENT, Column, Rows
from declsat.log.formats.assembly import Assembler, Draft
from declsat.log.formats.objects import name_text
from declsat.log.formats.tabular.first_pass import TableSurvey
from declsat.log.formats.tabular.spool import spooled
from declsat.log.formats.tabular.table import POSITION, REAL_CASE, Piece, Table
from declsat.log.formats.tabular.typed_rows import SurveyedPiece, TypedRows, looked_up
from declsat.log.log import NO_TIME, Log
from declsat.values import Value, spelled

_CaseRows: TypeAlias = tuple[Rows, TypedRows]
"""Rows, after the position in the log of each row's case."""


def read_table(table: Table, assembler: Assembler) -> Iterator[Log]:
    pieces = iter(table.pieces)
    sample = next(pieces, None) or Piece.empty(table.header)
    reader, row_count = _TableReader(table, TableSurvey(table, sample, assembler), assembler), 0
    for draft in reader.drafts(chain([sample], pieces)):
        row_count += len(draft.times)
        yield assembler.assemble(draft)
    table.faults.check_some_are_left(row_count)
    table.faults.report()
    if not row_count:
        yield Log.from_traces([], assembler.source)


def _whole_traces(parts: Iterable[_CaseRows], sizes: Rows) -> Iterator[_CaseRows]:
    """Regroup the rows so that each group has all rows of the next few cases."""
    outstanding, ends = sizes.copy(), np.append(0, np.cumsum(sizes))
    waiting: list[_CaseRows] = []
    given = 0
    for part in parts:
        waiting.append(part)
        np.subtract.at(outstanding, part[0], 1)
        ready = given + int(np.argmax(np.append(outstanding[given:], 1) > 0))
        # Waiting until a fair share is ready keeps interleaved rows from being copied again and again.
        if ready > given and 4 * (ends[ready] - ends[given]) >= sum(len(traces) for traces, _ in waiting):
            traces = np.concatenate([traces for traces, _ in waiting])
            rows = TypedRows.concat([rows for _, rows in waiting])
            later, now = np.flatnonzero(traces >= ready), np.flatnonzero((traces < ready) & rows.is_readable)
            waiting, given = [(traces[later], rows.take(later))], ready
            if len(now):
                yield traces[now], rows.take(now)


class _TableReader:
    def __init__(self, table: Table, survey: TableSurvey, assembler: Assembler) -> None:
        self._faults, self._survey, self._assembler = table.faults, survey, assembler
        self._sizes: Counter[Value] = Counter()
        """The number of rows of each case, in order of first appearance."""

    def drafts(self, pieces: Iterable[Piece]) -> Iterator[Draft]:
        surveyed = spooled(map(self._surveyed, pieces), self._assembler.source)
        first = next(surveyed)  # Now the survey has seen every row.
        self._survey.conclude()
        cases, positions = list(map(str, self._sizes)), {case: position for position, case in enumerate(self._sizes)}
        parts = (
            (
                looked_up(piece.cases, [positions[case] for case in piece.cases.values], ABSENT),
                self._survey.typed(piece),
            )
            for piece in chain([first], surveyed)
        )
        for traces, rows in _whole_traces(parts, np.array([*self._sizes.values()], dtype=np.int64)):
            order = self._order(traces, rows, cases)
            rows, (present, starts) = rows.take(order), np.unique(traces[order], return_index=True)
            real = rows.columns.get(REAL_CASE, Column.absent(len(order))).take(starts).to_list()
            names = [name_text(name) or cases[trace] for name, trace in zip(real, present.tolist(), strict=True)]
            yield rows.draft(names, np.append(starts, len(order)), self._survey.roles.activity, self._faults)

    def _surveyed(self, piece: Piece) -> SurveyedPiece:
        surveyed = self._survey.add(piece)
        cases = surveyed.cases
        self._sizes.update({cases.values[code]: size for code, size in Counter(cases.codes.tolist()).items()})
        return surveyed

    def _order(self, traces: Rows, rows: TypedRows, cases: list[str]) -> Rows:
        """The rows by case; then by stated position, or by time and the sorting column; otherwise as they came."""
        by_case, notes = np.argsort(traces, kind="stable"), self._assembler.notes
        traces, keys = traces[by_case], []
        if positions := rows.columns.get(POSITION):
            stated = [self._position(rows, code) for code in range(len(positions.values))]
            return by_case[np.lexsort((looked_up(positions, stated, 0)[by_case], traces))]
        if sorting := rows.columns.get(self._survey.roles.sorting or ""):
            keys.append(_with_gaps_filled(looked_up(sorting, _ranks(sorting), NO_TIME)[by_case], traces))
        if (times := rows.times[by_case]).max() != NO_TIME:
            notes.record("sort", self._assembler.options.sort)
            if self._assembler.options.sort:
                keys.append(_with_gaps_filled(times, traces))
                if len(untimed := np.flatnonzero(times == NO_TIME)):
                    message = "a row has no timestamp, and stays behind the row of its case that is above it"
                    notes.count(message, len(untimed), "row", f"in case {cases[traces[untimed[0]]]!r}")
        return by_case[np.lexsort((*keys, traces))]

    def _position(self, rows: TypedRows, code: int) -> int:
        column = rows.columns[POSITION]
        position = spelled(name_text(column.values[code]))
        if not isinstance(position, int | float) or not 0 <= position < 2**53:
            place = int(rows.places[np.argmax(column.codes == code)])
            raise self._faults.error(place, f"{POSITION!r} holds {position!r}, which is not a position")
        return int(position)


def _with_gaps_filled(keys: Rows, traces: Rows) -> Rows:
    """A row whose sort key is NO_TIME sorts with the row of its case that came before it."""
    anchors = (keys != NO_TIME) | (np.diff(traces, prepend=-1) != 0)
    return keys[np.maximum.accumulate(np.where(anchors, np.arange(len(keys)), 0))]


def _ranks(column: Column) -> list[int]:
    """The rank of each value: numbers first, padded ones such as `0010` too, and then the rest by their text."""
    values = (spelled(value) if isinstance(value, str) else value for value in column.values)
    keys = [(0, value, "") if isinstance(value, int | float) else (1, 0, name_text(value)) for value in values]
    ranks = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    return [ranks[key] for key in keys]
