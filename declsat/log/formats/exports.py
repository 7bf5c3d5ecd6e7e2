"""A log as a pandas frame and as a pm4py EventLog."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from declsat.errors import warn
from declsat.log.columns import ABSENT, Column, Moments
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.tabular.event_rows import table_columns
from declsat.log.formats.tabular.table import UNTIMED
from declsat.log.log import NO_TIME, Log
from declsat.values import to_microseconds

_SECOND = 10**6


def to_frame(log: Log) -> pd.DataFrame:
    if empty := int(np.count_nonzero(log.lengths == 0)):
        warn(f"a frame has one row per event, so it leaves out empty traces ({empty:,} here). to_pm4py() keeps them.")
    columns = table_columns(log, empty_traces=False)
    names = {key: pd.Series(_objects(columns[key]), dtype=str) for key in (CASE_PREFIX + NAME_KEY, NAME_KEY)}
    fixed = names | {TIME_KEY: _timestamps(_with_stand_ins(log))}
    frame = pd.DataFrame(fixed | {key: _array(column) for key, column in columns.items() if key not in fixed})
    if (untimed := log.times == NO_TIME).any():
        frame[UNTIMED] = untimed
    return frame


def to_pm4py(log: Log) -> Any:
    from pm4py.objects.log.obj import Event, EventLog, Trace

    stand_ins = iter(Moments(_with_stand_ins(log)))
    traces = []
    for trace in log:
        events = [
            Event({NAME_KEY: event.activity, TIME_KEY: time, **event.payload})
            for event, time in zip(trace.events, stand_ins, strict=False)
        ]
        for exported, event in zip(events, trace.events, strict=True):
            if event.timestamp is None:
                exported[UNTIMED] = True
        traces.append(Trace(events, attributes={NAME_KEY: trace.case, **trace.attributes}))
    return EventLog(traces)


def _with_stand_ins(log: Log) -> NDArray[np.int64]:
    """A time for every event: that of a neighbour in its trace, or else its position in seconds."""
    untimed = log.times == NO_TIME
    if not untimed.any():
        return log.times
    donors, positions = log.nearest(~untimed), np.arange(log.event_count) - log.offsets[log.trace_of]
    return np.where(donors != ABSENT, log.times[donors], positions * _SECOND)


def _array(column: Column) -> Any:
    """The column in the narrowest type that holds it exactly."""
    values, is_full = column.values, bool((column.codes != ABSENT).all())
    kinds = set(map(type, values))
    largest = max((abs(value) for value in values if type(value) is int), default=0)
    if kinds == {datetime}:
        return _timestamps(np.array([*map(to_microseconds, values), NO_TIME])[column.codes])  # type: ignore[arg-type]
    if is_full and kinds in ({bool}, {int}) and largest < 2**63:
        return np.array(values)[column.codes]
    if kinds <= {int, float} and largest <= 2**53:
        return np.array([*values, np.nan])[column.codes]
    return _objects(column)


def _objects(column: Column) -> NDArray[np.object_]:
    return np.array([*column.values, np.nan], dtype=object)[column.codes]


def _timestamps(times: NDArray[np.int64]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.view("datetime64[us]"), tz="UTC")
