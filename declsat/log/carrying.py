"""Carrying values forward: an event that lacks a key takes its latest earlier value in the case, as in ProM."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from declsat.log.columns import ABSENT, Column
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.roles import named
from declsat.log.log import Log


def carried_keys(keys: Iterable[str], options: ReadOptions, notes: Notes) -> list[str]:
    """Those of `keys` to carry. A lifecycle transition is carried only by name, since lacking one means complete."""
    listed = list(keys)
    if isinstance(options.carry, bool):
        return [key for key in listed if options.carry and key != notes.read_as.get("lifecycle_column")]
    return [key for name in options.carry if (key := named(name, listed))]


def carried(log: Log, keys: Collection[str]) -> Log:
    """The log with the gaps under these event keys filled."""
    if not keys:
        return log
    rows, starts = np.arange(log.event_count), log.offsets[log.trace_of]

    def filled(column: Column) -> Column:
        # The first event of a case stands in where no event has a value yet, so that none comes from another case.
        return column.take(np.maximum.accumulate(np.where(column.codes == ABSENT, starts, rows)))

    return replace(log, event_columns={**log.event_columns, **{key: filled(log.event_columns[key]) for key in keys}})
