"""The log after the edit scripts have been carried out, built in columns."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from declsat.engines.scripts import Script
from declsat.log.columns import ABSENT, Column, Rows
from declsat.log.log import NO_TIME, Log
from declsat.values import Value, to_microseconds

_SECOND = 10**6
_EARLIEST, _LATEST = to_microseconds(datetime.min), to_microseconds(datetime.max)


def rewrite(log: Log, scripts: Sequence[Script]) -> tuple[Log, NDArray[np.int64]]:
    """The log after one script for each trace, and the timestamps of the inserted and shifted events in order."""
    starts, count = log.offsets.tolist(), log.event_count
    new = [(trace, event) for trace, script in enumerate(scripts) for event in script.inserted]
    # New events follow the log's own as extra rows, which `order` then moves to their places.
    kept = np.ones(count + len(new), dtype=np.bool_)
    kept[[starts[trace] + position for trace, script in enumerate(scripts) for position in script.vacated]] = False
    places = np.array([starts[trace] + event.gap for trace, event in new], dtype=np.int64)
    order = np.insert(np.arange(count), places, np.arange(len(new)) + count)
    order = order[kept[order]]
    new_rows = np.flatnonzero(order >= count)
    times = np.array([NO_TIME if event.time is None else event.time for _, event in new], dtype=np.int64)
    is_open, is_shift = times == NO_TIME, np.array([event.source is not None for _, event in new], dtype=np.bool_)
    order[new_rows[is_shift]] = [starts[trace] + event.source for trace, event in new if event.source is not None]

    names = {name: code for code, name in enumerate(log.activities)}
    codes = np.array([names.setdefault(event.activity, len(names)) for _, event in new], dtype=np.int32)
    new_values: dict[str, dict[int, Value]] = {key: {} for key in log.event_columns}
    for row, (_, event) in enumerate(new, count):
        for key, value in event.payload.items():
            new_values.setdefault(key, {})[row] = value
    for start, script in zip(starts, scripts, strict=False):
        for (position, key), value in script.modified:
            new_values.setdefault(key, {})[start + position] = value
    growth = [len(script.inserted) - len(script.vacated) for script in scripts]
    repaired = replace(
        log,
        offsets=np.concatenate([[0], np.cumsum(log.lengths + growth, dtype=np.int64)]),
        activities=list(names),
        activity_codes=np.concatenate([log.activity_codes, codes])[order],
        times=np.concatenate([log.times, times])[order],
        event_columns={
            key: _edited(log.event_columns.get(key), values, len(kept)).take(order)
            for key, values in new_values.items()
        },
        source=None,
        notation=log.notation.of_events(np.where(order < count, order, ABSENT)),
    )
    repaired.times[new_rows[~is_open]] = times[~is_open]
    _clamp_in_time(repaired, new_rows[is_open & is_shift])
    _spread_in_time(repaired, new_rows[is_open & ~is_shift], log)
    return repaired.select(np.arange(len(log))), repaired.times[new_rows]


def _edited(column: Column | None, values: dict[int, Value], length: int) -> Column:
    padded = np.full(length, ABSENT, dtype=np.int32)
    if column is not None:
        padded[: len(column.codes)] = column.codes
    old = Column(padded, column.values if column is not None else [])
    if not values:
        return old
    given, codes = Column.of(values.values()), np.full(length, ABSENT, dtype=np.int32)
    codes[list(values)] = given.codes
    return Column(codes, given.values).or_else(old)


def _clamp_in_time(repaired: Log, rows: Rows) -> None:
    """Move these rows' timestamps as little as it takes to lie between their neighbours'."""
    times, rows = repaired.times, rows[repaired.times[rows] != NO_TIME]
    wishes, times[rows] = times[rows].tolist(), NO_TIME
    for row, trace, wish in zip(rows.tolist(), repaired.trace_of[rows].tolist(), wishes, strict=True):
        start, stop = repaired.offsets[trace : trace + 2]
        before, after = (side[side != NO_TIME].tolist() for side in (times[start:row], times[row:stop]))
        times[row] = sorted([before[-1] if before else _EARLIEST, wish, after[0] if after else _LATEST])[1]


def _spread_in_time(repaired: Log, rows: Rows, original: Log) -> None:
    """Set these rows' timestamps evenly between those of their nearest neighbours that have one."""
    timed = np.flatnonzero(repaired.times != NO_TIME)
    traces, times = repaired.trace_of[rows], np.append(repaired.times, NO_TIME)
    posts, place = np.append(timed, len(repaired.times)), np.searchsorted(timed, rows)
    before, after = posts[place - 1], posts[place]
    has_before = (before < rows) & (before >= repaired.offsets[traces])
    has_after = after < repaired.offsets[traces + 1]
    # Where no timed event is left, the case still began when it did.
    began = np.append(original.times, NO_TIME)[np.where(original.lengths[traces] > 0, original.offsets[traces], -1)]
    early = np.where(has_before, times[before], np.where(has_after, times[after], began))
    late = np.where(has_after, times[after], early)
    step = (late - early) // np.where(has_before & has_after, after - before, 1)
    step = np.where(step >= _SECOND, step // _SECOND * _SECOND, np.where(step < 0, step + 1, step))
    # Before the first timed event and after the last, new ones are a second apart.
    beyond = np.where(has_before, rows - before, np.where(has_after, rows - after, 0)) * _SECOND
    spread = early + np.where(has_before & has_after, step * (rows - before), beyond)
    repaired.times[rows] = np.where(early == NO_TIME, NO_TIME, spread.clip(_EARLIEST, _LATEST))
