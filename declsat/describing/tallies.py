"""Counts over a log, added up a batch at a time, so that a file of any size can be described."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from declsat.log.columns import ABSENT, Codes, Column
from declsat.log.events import CASE_PREFIX
from declsat.log.formats.roles import TRANSITION
from declsat.log.log import NO_TIME, Log
from declsat.values import Value, kind_of

DISTINCT_VALUES_COUNTED = 10_000
TYPE_NAMES = {float: "number", str: "text", bool: "boolean", datetime: "date"}


@dataclass
class KeyTally:
    types: Counter[str] = field(default_factory=Counter)
    """How many events, or cases, have a value of each type."""
    values: Counter[Value] = field(default_factory=Counter)
    """It stops growing once it has more than DISTINCT_VALUES_COUNTED."""
    ranges: dict[str, tuple[Value, Value]] = field(default_factory=dict)
    """The least and the greatest number, and date."""
    activities: Counter[str] = field(default_factory=Counter)
    """How many events of each activity have the key."""

    def add(self, column: Column) -> None:
        by_type = defaultdict[str, list[Value]](list)
        for value, count in _counted(column.values, column.codes):
            by_type[name := TYPE_NAMES[kind_of(value)]].append(value)
            self.types[name] += count
            if len(self.values) <= DISTINCT_VALUES_COUNTED or value in self.values:
                self.values[value] += count
        for name in by_type.keys() & {"number", "date"}:
            known = [*by_type[name], *self.ranges.get(name, ())]
            self.ranges[name] = min(known), max(known)


class LogTally:
    def __init__(self) -> None:
        self.source: str | None = None
        self.read_as: dict[str, str] = {}
        self.lengths: Counter[int] = Counter()
        """The number of cases with each number of events."""
        self.period: tuple[int, int] | None = None
        self.untimed = self.tied_events = self.tied_cases = self.doubtful_cases = 0
        self.events, self.cases, self.starts, self.ends = (Counter[Value]() for _ in range(4))
        """Each by activity."""
        self.transitions = defaultdict[Value, Counter[Value]](Counter)
        """For each lifecycle transition, its events by activity."""
        self.keys = defaultdict[str, KeyTally](KeyTally)
        self._activities: dict[str, int] = {}
        self._variants: Counter[bytes] = Counter()

    def add(self, log: Log) -> None:
        self.source, self.read_as = log.source, dict(log.read_as)
        self.lengths.update(log.lengths.tolist())
        self._add_activities(log)
        self._add_variants(log)
        self._add_times(log)
        for key, column in log.case_columns.items():
            self.keys[CASE_PREFIX + key].add(column)
        for key, column in log.event_columns.items():
            self.keys[key].add(column)
            carriers = _counted(log.activities, log.activity_codes[column.codes != ABSENT])
            self.keys[key].activities.update({str(activity): count for activity, count in carriers})
        lifecycle_key = log.read_as.get("lifecycle_column") or TRANSITION.find(log.event_columns)
        if transitions := log.event_columns.get(lifecycle_key or ""):
            self._add_transitions(log, transitions.mapped(lambda value: str(value).lower()))

    @property
    def variant_count(self) -> int:
        return len(self._variants)

    def variants(self, most: int | None) -> list[tuple[list[str], int]]:
        """The commonest sequences of activities, each with its number of cases."""
        names = list(self._activities)
        return [
            ([names[code] for code in np.frombuffer(variant, np.int32).tolist()], cases)
            for variant, cases in self._variants.most_common(most)
        ]

    def _add_activities(self, log: Log) -> None:
        codes, filled, width = log.activity_codes, log.lengths > 0, max(len(log.activities), 1)
        for tally, counted in (
            (self.events, codes),
            (self.cases, np.unique(log.trace_of * width + codes) % width),
            (self.starts, codes[log.offsets[:-1][filled]]),
            (self.ends, codes[log.offsets[1:][filled] - 1]),
        ):
            tally.update(dict(_counted(log.activities, counted)))

    def _add_variants(self, log: Log) -> None:
        shared = [self._activities.setdefault(name, len(self._activities)) for name in log.activities]
        codes, bounds = np.array(shared, dtype=np.int32)[log.activity_codes].tobytes(), (4 * log.offsets).tolist()
        self._variants.update(map(codes.__getitem__, map(slice, bounds, bounds[1:])))

    def _add_times(self, log: Log) -> None:
        times, traces = log.times, log.trace_of
        timed = times[times != NO_TIME]
        self.untimed += len(times) - len(timed)
        if len(timed):
            bounds = [int(timed.min()), int(timed.max()), *(self.period or ())]
            self.period = min(bounds), max(bounds)
        with_next = (times[1:] == times[:-1]) & (times[1:] != NO_TIME) & (traces[1:] == traces[:-1])
        self.tied_events += int(np.count_nonzero(np.append(with_next, False) | np.append(False, with_next)))
        self.tied_cases += len(np.unique(traces[1:][with_next]))
        self.doubtful_cases += len(np.unique(traces[1:][with_next & (np.diff(log.activity_codes) != 0)]))

    def _add_transitions(self, log: Log, transitions: Column) -> None:
        for code, transition in enumerate(transitions.values):
            if counts := _counted(log.activities, log.activity_codes[transitions.codes == code]):
                self.transitions[transition].update(dict(counts))


def _counted(values: Sequence[Value], codes: Codes) -> list[tuple[Value, int]]:
    """The values that the codes stand for, each with how often."""
    counts = np.bincount(codes[codes != ABSENT], minlength=len(values)).tolist()
    return [(value, count) for value, count in zip(values, counts, strict=True) if count]
