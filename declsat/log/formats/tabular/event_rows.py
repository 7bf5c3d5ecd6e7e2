"""A log as one row per event, in pm4py's layout, with what it takes to read the same log back."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from declsat.log.columns import ABSENT, Column, Moments
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.tabular.table import POSITION, REAL_CASE
from declsat.log.log import NO_TIME, Log


def table_columns(log: Log, *, empty_traces: bool) -> dict[str, Column]:
    """With `empty_traces`, each of those gets a row that has no activity."""
    heights = np.maximum(log.lengths, 1) if empty_traces else log.lengths
    traces = np.repeat(np.arange(len(log)), heights)
    positions = np.arange(len(traces)) - np.repeat(np.cumsum(heights) - heights, heights)
    is_event = log.lengths[traces] > 0
    events = np.where(is_event, log.offsets[traces] + positions, ABSENT)
    cases = distinct_names(log.cases)
    of_events = {NAME_KEY: log.column(NAME_KEY), TIME_KEY: Moments.column(log.times), **log.event_columns}
    columns = {CASE_PREFIX + NAME_KEY: Column.of(cases).take(traces)}
    columns |= {key: column.or_absent(events) for key, column in of_events.items()}
    columns |= {CASE_PREFIX + key: column.take(traces) for key, column in log.case_columns.items()}
    if cases != list(log.cases):
        columns[REAL_CASE] = Column.of(log.cases).take(traces)
    if not is_event.all() or not _is_in_time_order(log):
        codes = np.where(is_event, positions, ABSENT).astype(np.int32)
        columns[POSITION] = Column(codes, range(int(log.lengths.max())))
    return columns


def distinct_names(cases: Sequence[str]) -> list[str]:
    """The names, with (2), (3) and so on behind repeats, since a table would merge their cases."""
    taken, copies, names = set(cases), Counter[str](), []
    for case in cases:
        copies[case] += 1
        name = case
        if copies[case] > 1:
            while (name := f"{case} ({copies[case]})") in taken:
                copies[case] += 1
            taken.add(name)
        names.append(name)
    return names


def _is_in_time_order(log: Log) -> bool:
    untimed = log.times == NO_TIME
    if untimed.any():
        return bool(untimed.all())
    return not ((log.times[1:] < log.times[:-1]) & (log.trace_of[1:] == log.trace_of[:-1])).any()
