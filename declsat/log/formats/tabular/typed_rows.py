"""The rows of a table with their cells converted to values and their timestamps parsed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, Column, Mask, Rows, concat_columns
from declsat.log.events import TIME_KEY
from declsat.log.formats.assembly import Assembler, Draft
from declsat.log.formats.dates import is_date
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import POSITION, REAL_CASE, UNTIMED, Piece
from declsat.log.formats.tabular.timestamp_cells import parsed_times
from declsat.log.formats.tabular.type_inference import Conversion
from declsat.log.formats.timestamps import NotADateError
from declsat.log.formats.xes.notation import Notation, zone_offsets
from declsat.log.log import NO_TIME
from declsat.values import spelled

_OFFSETS = "declsat:zone-offset"
"""The offset that each timestamp was written with. As a column, it stays with its row through sorting."""


class SurveyedPiece(NamedTuple):
    cases: Column
    stamps: Column
    payload: Piece
    """With the activity."""


@dataclass(frozen=True)
class TypedRows:
    times: NDArray[np.int64]
    places: Rows
    columns: Mapping[str, Column]
    is_readable: Mask

    @classmethod
    def concat(cls, parts: Sequence["TypedRows"]) -> "TypedRows":
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.times for part in parts]),
            np.concatenate([part.places for part in parts]),
            concat_columns([(part.columns, len(part.times)) for part in parts]),
            np.concatenate([part.is_readable for part in parts]),
        )

    def take(self, rows: Rows) -> "TypedRows":
        columns = {name: column.take(rows).compact() for name, column in self.columns.items()}
        return TypedRows(self.times[rows], self.places[rows], columns, self.is_readable[rows])

    def draft(self, cases: Sequence[str], offsets: Rows, activity: str, faults: RowFaults) -> Draft:
        """The rows as traces that start at these offsets."""
        columns = {name: column for name, column in self.columns.items() if name not in (REAL_CASE, POSITION, _OFFSETS)}
        activities, positions = columns.get(activity, Column.absent(len(self.times))), self.columns.get(POSITION)
        return Draft(
            cases=cases,
            offsets=offsets,
            times=self.times,
            event_columns=columns,
            case_columns={},
            activity_key=activity,
            error_at=lambda row, cause: faults.refusal(int(self.places[row]), cause),
            placeholders=(positions.codes == ABSENT) & (activities.codes == ABSENT) if positions else None,
            notation=Notation(event_forms={TIME_KEY: self.columns[_OFFSETS]} if _OFFSETS in self.columns else {}),
        )


def typed_rows(
    piece: SurveyedPiece, conversions: Mapping[str, Conversion], time_name: str, assembler: Assembler, faults: RowFaults
) -> TypedRows:
    columns = {
        name: column.mapped(conversions[name]) if name in conversions else column
        for name, column in piece.payload.columns.items()
    }
    places = piece.payload.places
    times, is_readable = _times(piece.stamps, places, time_name, assembler, faults)
    if marks := columns.pop(UNTIMED, None):
        times[looked_up(marks, [spelled(str(mark)) is True for mark in marks.values], False) > 0] = NO_TIME
    if any((offsets := zone_offsets(piece.stamps)).values):
        columns[_OFFSETS] = offsets
    return TypedRows(times, places, columns, is_readable)


def _times(
    stamps: Column, places: Rows, name: str, assembler: Assembler, faults: RowFaults
) -> tuple[NDArray[np.int64], Mask]:
    """The timestamps, and which rows have one that can be read."""
    clock, is_readable = assembler.clock, np.ones(len(places), dtype=np.bool_)
    try:
        return parsed_times(stamps, clock, assembler.notes), is_readable
    except NotADateError:
        times = np.full(len(places), NO_TIME, dtype=np.int64)
    for row, (place, stamp) in enumerate(zip(places.tolist(), stamps.to_list(), strict=True)):
        try:
            times[row] = NO_TIME if stamp is None else clock.times([stamp])[0]
        except NotADateError:
            if clock.day_first is None and not clock.date_format and is_date(str(stamp)):
                raise faults.error(place, clock.explain(stamp, name)) from None  # The row is sound; an option is due.
            faults.reject([place], clock.explain(stamp, name))
            is_readable[row] = False
    return times, is_readable


def looked_up(column: Column, by_code: Sequence[int], if_absent: int) -> Rows:
    """For each row, the number that stands for its value."""
    return np.array([*by_code, if_absent], dtype=np.int64)[column.codes]
