"""Groups of violations of one constraint, and their reasons. A text that many rows share is put together once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Column, Mask, Rows
from declsat.log.log import Log
from declsat.relational.violations import NO_EVENT

Words: TypeAlias = str | Column
"""One text for all rows, or one for each."""


@dataclass(frozen=True, eq=False)
class ViolationGroup:
    """`events` and `targets` hold log rows, or NO_EVENT. The fields are as in Violations."""

    traces: Rows
    events: Rows
    reason: Words
    targets: Rows | None = None
    late_by: NDArray[np.float64] | None = None


def at_events(
    log: Log, events: Rows, reason: Words, targets: Rows | None = None, late_by: NDArray[np.float64] | None = None
) -> ViolationGroup:
    return ViolationGroup(log.trace_of.take(events), events, reason, targets, late_by)


def in_traces(chosen: Mask, reason: Words) -> ViolationGroup:
    traces = chosen.nonzero()[0]
    return ViolationGroup(traces, np.full(len(traces), NO_EVENT), reason)


def worded(words: Callable[..., str], *columns: Column | NDArray[Any]) -> Column:
    """`words` of each row's values, one from each column. It is called once for each distinct combination."""
    combination, count = np.zeros(1, dtype=np.int64), 1
    for column in columns:
        codes, size = _numbered(column.codes if isinstance(column, Column) else column)
        combination, count = _numbered(combination * size + codes)
    samples = np.zeros(count, dtype=np.int64)
    samples[combination] = np.arange(len(combination))
    cells = (each.take(samples).to_list() if isinstance(each, Column) else each[samples].tolist() for each in columns)
    return Column.of(map(words, *cells)).take(combination)


def _numbered(values: NDArray[Any]) -> tuple[Rows, int]:
    """A number for each distinct value, row by row, and how many there are. A narrow range needs no sorting."""
    if values.dtype.kind in "bi" and len(values) and int(values.max()) - int(values.min()) <= 4 * len(values):
        offsets = values.astype(np.int64) - int(values.min())
        ranks = (np.bincount(offsets) > 0).cumsum()
        return ranks[offsets] - 1, int(ranks[-1])
    distinct, numbers = np.unique(values, return_inverse=True)
    return numbers, len(distinct)


def joined(*parts: Words) -> Words:
    """The parts one after another, row by row."""
    columns = [part for part in parts if isinstance(part, Column)]

    def row(*cells: str) -> str:
        rest = iter(cells)
        return "".join(part if isinstance(part, str) else next(rest) for part in parts)

    return worded(row, *columns) if columns else row()
