"""The CountTemplate, Act and Attribute tables. Each part is built when it is first read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from declsat.errors import OptionError, suggestion
from declsat.log.columns import Mask, Rows
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.log import Log
from declsat.predicates.comparisons import Comparisons
from declsat.predicates.sorted_values import RankRange
from declsat.values import ValueOrder

if TYPE_CHECKING:
    from declsat.log.reading import LogSource
    from declsat.relational.table_frames import TableFrames

NO_ROW = -1


class Act:
    """One row per event, sorted by activity, trace and position. `events` holds each one's row in the log."""

    def __init__(self, log: Log) -> None:
        self._log = log
        by_name = sorted(range(len(log.activities)), key=log.activities.__getitem__)
        self.activities = [log.activities[code] for code in by_name]
        # A narrow type makes the stable sort a radix sort.
        ranks = np.argsort(by_name).astype(np.min_scalar_type(len(by_name)))
        self.act_of_event = ranks.take(log.activity_codes)
        self.events: Rows = self.act_of_event.argsort(kind="stable")
        acts = np.arange(len(by_name), dtype=ranks.dtype)
        starts = self.act_of_event.searchsorted(acts, sorter=self.events).tolist()
        self._blocks = dict(zip(self.activities, map(slice, starts, [*starts[1:], len(self.events)]), strict=False))

    def block(self, activity: str) -> slice:
        """The rows of one activity."""
        return self._blocks.get(activity, slice(0, 0))

    @cached_property
    def act(self) -> Rows:
        return self.act_of_event.take(self.events).astype(np.int64)

    @cached_property
    def trace(self) -> Rows:
        return self._log.trace_of.take(self.events)

    @cached_property
    def time(self) -> NDArray[np.float64]:
        return relative_time(self._log, self.events)

    @cached_property
    def next(self) -> Rows:
        return self._neighbours(1)

    @cached_property
    def prev(self) -> Rows:
        return self._neighbours(-1)

    def _neighbours(self, step: int) -> Rows:
        offsets, wanted = self._log.offsets, self.events + step
        inside = (wanted >= offsets[self.trace]) & (wanted < offsets[self.trace + 1])
        return np.where(inside, self.events.argsort().take(wanted, mode="clip"), NO_ROW)


def relative_time(log: Log, events: Rows) -> NDArray[np.float64]:
    """Position / (length - 1). The only event of a trace is at 0."""
    traces = log.trace_of[events]
    time: NDArray[np.float64] = (events - log.offsets[traces]) / np.maximum(log.lengths[traces] - 1, 1)
    return time


@dataclass(frozen=True)
class AttributeBlock:
    """The Attribute rows of one key and one activity, sorted by value. `offsets` count from the activity's first."""

    ranks: NDArray[np.unsignedinteger]
    offsets: Rows

    def select(self, spans: Iterable[RankRange]) -> Mask:
        """Which of the activity's Act rows hold a value from the spans."""
        selected = np.zeros(len(self.offsets), dtype=np.bool_)
        for span in spans:
            start, stop = self.ranks.searchsorted(np.array(span, dtype=self.ranks.dtype))
            selected[self.offsets[start:stop]] = True
        return selected


class Occurrences:
    """Some events of a log, as ascending rows."""

    def __init__(self, log: Log, events: Rows) -> None:
        self._log, self.events = log, events

    @cached_property
    def traces(self) -> Rows:
        return self._log.trace_of.take(self.events)

    @cached_property
    def counts(self) -> Rows:
        """How many each trace has, zero counts included."""
        return np.bincount(self.traces, minlength=len(self._log))

    @cached_property
    def present(self) -> Mask:
        """Whether each trace has any."""
        present = np.zeros(len(self._log), dtype=np.bool_)
        present[self.traces] = True
        return present


class Tables:
    """The tables of one log."""

    def __init__(self, comparisons: Comparisons) -> None:
        self.log, self.comparisons = comparisons.log, comparisons
        self.act = Act(self.log)
        self._occurrences: dict[str, Occurrences] = {}
        self._attributes: dict[tuple[str, str], AttributeBlock] = {}

    def check_key(self, key: str) -> None:
        """Refuse a key that no condition could read."""
        of_cases = [NAME_KEY, *self.log.case_columns]
        known = [*self.log.event_columns, TIME_KEY, *of_cases, *(CASE_PREFIX + name for name in of_cases)]
        if key not in known:
            raise OptionError(f"the log has no key {key!r}.{suggestion(str(key), known)}")

    def occurrences(self, activity: str) -> Occurrences:
        """The activity's part of Act and of CountTemplate."""
        if activity not in self._occurrences:
            self._occurrences[activity] = Occurrences(self.log, self.act.events[self.act.block(activity)])
        return self._occurrences[activity]

    def attribute(self, key: str, activity: str) -> AttributeBlock:
        if (key, activity) not in self._attributes:
            codes = self.comparisons.terms.column(key).codes.take(self.occurrences(activity).events)
            ranks = self.comparisons.sorted_values(key).ranks.take(codes)
            offsets = ranks.argsort(kind="stable")
            self._attributes[key, activity] = AttributeBlock(ranks.take(offsets), offsets)
        return self._attributes[key, activity]


def tables(log: LogSource) -> TableFrames:
    """The tables that the relational evaluator reads, as DataFrames: `.count_template`, `.act`, `.attribute(key)`."""
    from declsat.log.reading import read_log
    from declsat.relational.table_frames import TableFrames

    return TableFrames(Tables(Comparisons(read_log(log), ValueOrder())))
