"""The verdicts per period, and per value of a key."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

import numpy as np

from declsat.errors import OptionError, check_choice, suggestion
from declsat.log.columns import ABSENT, NO_TIME, Column, Rows
from declsat.log.events import CASE_PREFIX, NAME_KEY
from declsat.log.log import Log
from declsat.model.windows import UNITS
from declsat.relational.violations import cells, name_columns
from declsat.report.analysis.verdict_counter import VerdictCounter
from declsat.report.findings import Findings
from declsat.values import EPOCH, Value, kind_of

if TYPE_CHECKING:
    import pandas as pd

Period: TypeAlias = Literal["day", "week", "month", "quarter", "year"]

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_DAYS_SINCE_MONDAY = EPOCH.weekday()
_COLUMNS = ("constraint", "activated", "violated", "name", "description")


def start_times(log: Log) -> Rows:
    """The earliest timestamp of each case, or NO_TIME."""
    latest = np.iinfo(np.int64).max
    starts = np.full(len(log), latest)
    np.minimum.at(starts, log.trace_of, np.where(log.times == NO_TIME, latest, log.times))
    return np.where(starts == latest, NO_TIME, starts)


def period_numbers(times: Rows, period: Period) -> Rows:
    """The periods that the times lie in, in UTC, counted from the one in which 1970 began."""
    if period in _MONTHS:
        return times.view("datetime64[us]").astype("datetime64[M]").astype(np.int64) // _MONTHS[period]
    days = times // UNITS["d"].ticks
    return days if period == "day" else (days + _DAYS_SINCE_MONDAY) // 7


def period_label(number: int, period: Period) -> str:
    """2024-03-05, 2024-W10, 2024-03, 2024-Q1 or 2024."""
    if period in _MONTHS:
        year, month = divmod(12 * EPOCH.year + number * _MONTHS[period], 12)
        return f"{year:04}" + {"month": f"-{month + 1:02}", "quarter": f"-Q{month // 3 + 1}"}.get(period, "")
    if period == "day":
        return _day(number).isoformat()
    monday = _day(7 * number - _DAYS_SINCE_MONDAY).isocalendar()
    return f"{monday.year:04}-W{monday.week:02}"


def _day(number: int) -> date:
    return EPOCH.date() + timedelta(days=number)


def trend(findings: Findings, period: Period) -> pd.DataFrame:
    check_choice("period", period, get_args(Period))
    starts = np.concatenate([np.zeros(0, dtype=np.int64), *map(start_times, findings.batches())])
    timed = starts != NO_TIME
    if len(starts) and not timed.any():
        raise OptionError("a trend needs timestamps, and the log has none", findings.source)
    numbers, inverse = np.unique(period_numbers(starts[timed], period), return_inverse=True)
    groups = np.full(len(starts), ABSENT)
    groups[timed] = inverse
    labels = [period_label(number, period) for number in numbers.tolist()]
    return _frame(findings, "period", labels, np.arange(len(starts)), groups)


def by_key(findings: Findings, key: str) -> pd.DataFrame:
    """A case counts under each value that one of its events has, and under the missing value if none has any."""
    cases, parts, known = [np.zeros(0, dtype=np.int64)], [], {NAME_KEY}
    for first, batch in findings.numbered_batches():
        known |= {*batch.event_columns, *batch.case_columns, *(CASE_PREFIX + each for each in batch.case_columns)}
        traces, values = _values_of_cases(batch, key)
        cases.append(first + traces)
        parts.append(values)
    column = Column.concat(parts).compact()
    if not column.values and findings.cases:
        raise OptionError(f"no event or case has the key {key!r}.{suggestion(key, known - {key})}", findings.source)
    # Numbers such as 1 and 1.0 are one value, as they are to `same`.
    labels = sorted(dict.fromkeys(map(_sort_key, column.values)))
    ranks = {label: rank for rank, label in enumerate(labels)}
    groups = np.array([*(ranks[_sort_key(value)] for value in column.values), ABSENT])[column.codes]
    traces, groups = np.divmod(np.unique(np.concatenate(cases) * (len(labels) + 1) + groups + 1), len(labels) + 1)
    return _frame(findings, "value" if key in _COLUMNS else key, [value for _, value in labels], traces, groups - 1)


def _sort_key(value: Value) -> tuple[str, Value]:
    return kind_of(value).__name__, value


def _values_of_cases(log: Log, key: str) -> tuple[Rows, Column]:
    """Each case once for each of its values, and once with no value if it has none."""
    column = log.column(key)
    present, width = column.codes != ABSENT, len(column.values) + 1
    traces, codes = np.divmod(np.unique(log.trace_of[present] * width + column.codes[present]), width)
    others = np.flatnonzero(np.bincount(traces, minlength=len(log)) == 0)
    # A case without events may still have the attribute.
    of_case = log.case_columns.get(key.removeprefix(CASE_PREFIX)) or Column.absent(len(log))
    values = Column.concat([Column(codes.astype(np.int32), column.values), of_case.take(others)])
    return np.concatenate([traces, others]), values


def _frame(findings: Findings, heading: str, labels: Sequence[Value], cases: Rows, groups: Rows) -> pd.DataFrame:
    """One row per group and constraint. The group ABSENT comes last."""
    import pandas as pd

    size, model = len(labels) + int((groups == ABSENT).any()), findings.model
    groups = np.where(groups == ABSENT, len(labels), groups)
    activated, violated = VerdictCounter(findings.activated, ~findings.holds).count(cases, groups, size)
    rows, constraints = np.arange(size).repeat(len(model)), np.tile(np.arange(len(model)), size)
    return pd.DataFrame(
        {
            heading: cells(labels, rows),
            "constraint": cells(list(map(str, model)), constraints),
            "activated": activated.ravel(),
            "violated": violated.ravel(),
            **name_columns(model, constraints),
        }
    )
