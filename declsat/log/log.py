"""An event log in columns. An event's row is its place in the log, counted through all traces."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from declsat.errors import OptionError, suggestion
from declsat.log.columns import ABSENT, Codes, Column, Mask, Moments, Rows, columns_of, concat_columns
from declsat.log.columns import NO_TIME as NO_TIME
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY, Event, Trace
from declsat.log.formats.xes.notation import Notation
from declsat.values import Value, from_microseconds, to_microseconds

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Log:
    """Trace t holds the rows from `offsets[t]` up to `offsets[t + 1]`. Case names may repeat."""

    cases: Sequence[str]
    offsets: Rows
    activities: Sequence[str]
    activity_codes: Codes
    times: NDArray[np.int64]
    """Microseconds since 1970 in UTC, or NO_TIME."""
    event_columns: Mapping[str, Column]
    """One row per event; without the activity and the timestamp."""
    case_columns: Mapping[str, Column]
    """One row per trace; without the case name, and with no `case:` before the keys."""
    source: str | None = None
    read_as: Mapping[str, str] = field(default_factory=dict)
    """How the log was read: its format, and each reading option that applied, given or detected."""
    notation: Notation = field(default_factory=Notation)

    def __post_init__(self) -> None:
        object.__setattr__(self, "notation", self.notation.fitting(self.event_count, len(self)))

    @classmethod
    def from_traces(cls, traces: Iterable[Trace], source: str | None = None) -> "Log":
        listed = list(traces)
        events = [event for trace in listed for event in trace.events]
        activities = Column.of(event.activity for event in events)
        times = [NO_TIME if event.timestamp is None else to_microseconds(event.timestamp) for event in events]
        return cls(
            cases=[trace.case for trace in listed],
            offsets=np.cumsum([0, *map(len, listed)], dtype=np.int64),
            activities=list(map(str, activities.values)),
            activity_codes=activities.codes,
            times=np.array(times, dtype=np.int64),
            event_columns=columns_of([event.payload for event in events]),
            case_columns=columns_of([trace.attributes for trace in listed]),
            source=source,
        )

    @classmethod
    def concat(cls, logs: Iterable["Log"]) -> "Log":
        """The traces of the logs, one after another."""
        listed = list(logs) or [cls.from_traces([])]
        if len(listed) == 1:
            return listed[0]
        activities = Column.concat([log.column(NAME_KEY) for log in listed])
        return cls(
            cases=[case for log in listed for case in log.cases],
            offsets=np.cumsum(np.concatenate([[0], *(log.lengths for log in listed)]), dtype=np.int64),
            activities=[str(name) for name in activities.values],
            activity_codes=activities.codes,
            times=np.concatenate([log.times for log in listed]),
            event_columns=concat_columns([(log.event_columns, log.event_count) for log in listed]),
            case_columns=concat_columns([(log.case_columns, len(log)) for log in listed]),
            source=listed[0].source if len({log.source for log in listed}) == 1 else None,
            read_as=listed[0].read_as if all(log.read_as == listed[0].read_as for log in listed) else {},
            notation=Notation.concat([(log.notation, log.event_count, len(log)) for log in listed]),
        )

    def __len__(self) -> int:
        return len(self.cases)

    @overload
    def __getitem__(self, which: int | str) -> Trace: ...

    @overload
    def __getitem__(self, which: slice) -> "Log": ...

    def __getitem__(self, which: int | str | slice) -> "Trace | Log":
        """The trace at a position, the first with a case name, or the log of a slice."""
        if isinstance(which, slice):
            return self.select(range(len(self))[which])
        if isinstance(which, str) and which not in self.cases:
            raise OptionError(f"there is no case {which!r}.{suggestion(which, self.cases)}", self.source)
        return self._trace(self.cases.index(which) if isinstance(which, str) else range(len(self))[which])

    def _trace(self, index: int) -> Trace:
        rows = slice(self.offsets[index], self.offsets[index + 1])
        codes, times = self.activity_codes[rows].tolist(), self.times[rows].tolist()
        events = (
            Event(self.activities[code], None if time == NO_TIME else from_microseconds(time), payload)
            for code, time, payload in zip(codes, times, _records(self.event_columns, rows), strict=True)
        )
        return Trace(self.cases[index], tuple(events), _records(self.case_columns, slice(index, index + 1))[0])

    def __iter__(self) -> Iterator[Trace]:
        return map(self._trace, range(len(self)))

    def __repr__(self) -> str:
        return f"<Log: {len(self):,} cases, {self.event_count:,} events, {len(self.activities):,} activities>"

    @property
    def event_count(self) -> int:
        return len(self.activity_codes)

    @cached_property
    def lengths(self) -> Rows:
        return np.diff(self.offsets)

    @cached_property
    def trace_of(self) -> Rows:
        """The trace of each row."""
        return np.repeat(np.arange(len(self), dtype=np.int64), self.lengths)

    def nearest(self, chosen: Mask) -> Rows:
        """For each row, the last chosen row of its trace up to it; else the first after it; else ABSENT."""
        rows = np.arange(self.event_count)
        before = np.maximum.accumulate(np.where(chosen, rows, ABSENT))
        after = np.minimum.accumulate(np.where(chosen, rows, len(rows))[::-1])[::-1]
        after[after >= self.offsets[self.trace_of + 1]] = ABSENT
        return np.where(before >= self.offsets[self.trace_of], before, after)

    def column(self, key: str) -> Column:
        """What a condition reads under `key`, per event: the event's value, or else the case's."""
        if key == NAME_KEY:
            return Column(self.activity_codes, self.activities)
        if key == TIME_KEY:
            return Moments.column(self.times)
        if key == CASE_PREFIX + NAME_KEY:
            return Column.of(self.cases).take(self.trace_of)
        own = None if key.startswith(CASE_PREFIX) else self.event_columns.get(key)
        of_case = self.case_columns.get(key.removeprefix(CASE_PREFIX))
        if of_case is None:
            return Column.absent(self.event_count) if own is None else own
        inherited = of_case.take(self.trace_of)
        return inherited if own is None else own.or_else(inherited)

    def select(self, traces: Sequence[int] | NDArray[np.integer]) -> "Log":
        """The log of the traces at these positions, in this order."""
        chosen = np.asarray(traces, dtype=np.int64)
        lengths = self.lengths[chosen]
        offsets = np.concatenate(([0], np.cumsum(lengths)))
        rows = np.repeat(self.offsets[chosen] - offsets[:-1], lengths) + np.arange(offsets[-1])
        activities = self.column(NAME_KEY).take(rows).compact()
        return Log(
            cases=[self.cases[index] for index in chosen.tolist()],
            offsets=offsets,
            activities=list(map(str, activities.values)),
            activity_codes=activities.codes,
            times=self.times[rows],
            event_columns={key: column.take(rows).compact() for key, column in self.event_columns.items()},
            case_columns={key: column.take(chosen).compact() for key, column in self.case_columns.items()},
            source=self.source,
            read_as=self.read_as,
            notation=self.notation.of_events(rows).of_cases(chosen),
        )

    def of_rows(self, rows: Rows) -> "Log":
        """The same cases with only these events, in this order. The rows of one case stay together, in case order."""
        return replace(
            self,
            offsets=np.searchsorted(self.trace_of[rows], np.arange(len(self) + 1)),
            activity_codes=self.activity_codes[rows],
            times=self.times[rows],
            event_columns={key: column.take(rows) for key, column in self.event_columns.items()},
            notation=self.notation.of_events(rows),
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row per event, in pm4py's layout. Empty traces have no row; `read_log` gives the rest back as it is."""
        from declsat.log.formats.exports import to_frame

        return to_frame(self)

    def to_pm4py(self) -> Any:
        """A pm4py EventLog."""
        from declsat.log.formats.exports import to_pm4py

        return to_pm4py(self)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a .xes, .csv or .tsv file, each also as .gz, or a .parquet or .xlsx file. XES keeps every type."""
        from declsat.log.writing import write_log

        write_log(self, path)


def _records(columns: Mapping[str, Column], rows: slice) -> list[dict[str, Value]]:
    records: list[dict[str, Value]] = [{} for _ in range(rows.start, rows.stop)]
    for key, column in columns.items():
        for record, code in zip(records, column.codes[rows].tolist(), strict=True):
            if code != ABSENT:
                record[key] = column.values[code]
    return records
