"""From the rows of a table, in any order, to traces."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, Column, Rows, concat_columns
from declsat.log.formats.assembly import Assembler, Draft
from declsat.log.formats.objects import name_text
from declsat.log.formats.tabular.survey import TableSurvey
from declsat.log.formats.tabular.table import POSITION, REAL_CASE, UNTIMED, Piece, Table
from declsat.log.formats.timestamps import NotADateError
from declsat.log.log import NO_TIME, Log
from declsat.values import spelled


@dataclass(frozen=True)
class _Events:
    """Typed rows. `traces` has the position in the log of each row's case."""

    traces: Rows
    times: NDArray[np.int64]
    places: Rows
    columns: Mapping[str, Column]

    @classmethod
    def concat(cls, parts: Sequence["_Events"]) -> "_Events":
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.traces for part in parts]),
            np.concatenate([part.times for part in parts]),
            np.concatenate([part.places for part in parts]),
            concat_columns([(part.columns, len(part.traces)) for part in parts]),
        )

    def take(self, rows: Rows) -> "_Events":
        columns = {name: column.take(rows).compact() for name, column in self.columns.items()}
        return _Events(self.traces[rows], self.times[rows], self.places[rows], columns)


def read_table(table: Table, assembler: Assembler) -> Iterator[Log]:
    survey = TableSurvey(table, assembler)
    pieces = survey.pieces()
    first = next(pieces, None)
    reader, sizes = _TableReader(table, survey, assembler), np.array([*survey.case_sizes.values()], dtype=np.int64)
    if first is None or not len(sizes):
        yield Log.from_traces([], assembler.source)
        return
    for events in _whole_traces(map(reader.typed, chain([first], pieces)), sizes):
        yield assembler.assemble(reader.draft(events))


def _whole_traces(parts: Iterable[_Events], sizes: Rows) -> Iterator[_Events]:
    """Regroup the rows so that each group has all rows of the next few cases."""
    outstanding, ends = sizes.copy(), np.append(0, np.cumsum(sizes))
    waiting: list[_Events] = []
    given = 0
    for part in parts:
        waiting.append(part)
        np.subtract.at(outstanding, part.traces, 1)
        ready = given + int(np.argmax(np.append(outstanding[given:], 1) > 0))
        # Waiting until a fair share is ready keeps interleaved rows from being copied again and again.
        if ready > given and 4 * (ends[ready] - ends[given]) >= sum(len(events.traces) for events in waiting):
            events = _Events.concat(waiting)
            waiting, given = [events.take(np.flatnonzero(events.traces >= ready))], ready
            yield events.take(np.flatnonzero(events.traces < ready))


class _TableReader:
    def __init__(self, table: Table, survey: TableSurvey, assembler: Assembler) -> None:
        self._table, self._survey, self._assembler = table, survey, assembler
        self._conversions = survey.conclude()
        self._cases = list(survey.case_sizes)
        self._positions = {case: position for position, case in enumerate(self._cases)}

    def typed(self, piece: Piece) -> _Events:
        roles, cases = self._survey.roles, self._survey.cases(piece)
        columns = {
            name: column.mapped(self._conversions[name]) if name in self._conversions else column
            for name, column in self._survey.by_name(piece).items()
            if name not in (roles.case, *roles.time)
        }
        times = self._times(piece)
        if marks := columns.pop(UNTIMED, None):
            times[_looked_up(marks, [spelled(str(mark)) is True for mark in marks.values], False) > 0] = NO_TIME
        traces = _looked_up(cases, [self._positions[str(case)] for case in cases.values], ABSENT)
        return _Events(traces, times, piece.places, columns)

    def draft(self, events: _Events) -> Draft:
        first, last = int(events.traces.min()), int(events.traces.max())
        cases = self._cases[first : last + 1]
        if real := events.columns.get(REAL_CASE):
            for trace, name in zip(events.traces.tolist(), real.to_list(), strict=True):
                cases[trace - first] = name_text(name) or cases[trace - first]
        events = events.take(self._order(events))
        columns = {name: column for name, column in events.columns.items() if name not in (REAL_CASE, POSITION)}
        activity, positions = self._survey.roles.activity, events.columns.get(POSITION)
        return Draft(
            cases=cases,
            offsets=np.searchsorted(events.traces, np.arange(first, last + 2)),
            times=events.times,
            event_columns=columns,
            case_columns={},
            activity_key=activity,
            error_at=lambda row, cause: self._table.error_at(int(events.places[row]), cause),
            placeholders=(positions.codes == ABSENT) & (columns[activity].codes == ABSENT) if positions else None,
        )

    def _order(self, events: _Events) -> Rows:
        """The rows by case, then by stated position or by time, and otherwise as they came."""
        by_case = np.argsort(events.traces, kind="stable")
        if positions := events.columns.get(POSITION):
            stated = [self._position(events, code) for code in range(len(positions.values))]
            keys = _looked_up(positions, stated, 0)[by_case]
        elif self._assembler.options.sort and (events.times != NO_TIME).any():
            keys = self._sort_times(events, by_case)
        else:
            return by_case
        return by_case[np.lexsort((keys, events.traces[by_case]))]

    def _position(self, events: _Events, code: int) -> int:
        column = events.columns[POSITION]
        position = spelled(name_text(column.values[code]))
        if not isinstance(position, int | float) or not 0 <= position < 2**53:
            place = int(events.places[np.argmax(column.codes == code)])
            raise self._table.error_at(place, f"{POSITION!r} holds {position!r}, which is not a position")
        return int(position)

    def _sort_times(self, events: _Events, by_case: Rows) -> NDArray[np.int64]:
        """A row without a timestamp sorts with the row of its case that came before it."""
        times, traces = events.times[by_case], events.traces[by_case]
        if len(untimed := np.flatnonzero(times == NO_TIME)):
            message = "a row has no timestamp, and stays behind the row of its case that is above it"
            self._assembler.notes.count(message, len(untimed), "row", f"in case {self._cases[traces[untimed[0]]]!r}")
        anchors = (times != NO_TIME) | (np.diff(traces, prepend=-1) != 0)
        return times[np.maximum.accumulate(np.where(anchors, np.arange(len(times)), 0))]

    def _times(self, piece: Piece) -> NDArray[np.int64]:
        column, clock = self._survey.timestamps(piece), self._assembler.clock
        try:
            return clock.times_of(column)
        except NotADateError as fault:
            cause = clock.explain(column[fault.index], "+".join(self._survey.roles.time))
            raise self._table.error_at(int(piece.places[fault.index]), cause) from None


def _looked_up(column: Column, by_code: Sequence[int], if_absent: int) -> Rows:
    return np.array([*by_code, if_absent], dtype=np.int64)[column.codes]
