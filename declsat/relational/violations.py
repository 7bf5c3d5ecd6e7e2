"""Violations in columns. They hold no reference to the log, so they outlive a batch and cross processes cheaply."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Column, Mask
from declsat.model.model import Model

if TYPE_CHECKING:
    import pandas as pd

NO_EVENT = -1
"""The position where no single event is to blame."""


class Violation(NamedTuple):
    """One row of Violations, with None for what it lacks."""

    constraint: int
    position: int | None
    reason: str
    target_position: int | None
    late_by: float | None

    @property
    def mistimed(self) -> int | None:
        """The position of the event that came too late or too early: the later of the two."""
        if self.late_by is None:
            return None
        return max(each for each in (self.position, self.target_position) if each is not None)


@dataclass(frozen=True, eq=False)
class Violations:
    """One row per violation, sorted by trace, constraint and position. `times` is as in Log."""

    trace: NDArray[np.int32]
    constraint: NDArray[np.int32]
    position: NDArray[np.int32]
    activity: Column
    times: NDArray[np.int64]
    reason: Column
    target_position: NDArray[np.int32]
    """Of the event that came nearest to fulfilling the constraint, or of the match that it forbids."""
    late_by: NDArray[np.float64]
    """The seconds by which that event misses the window, negative if it is early. NaN unless time is what fails."""

    def __len__(self) -> int:
        return len(self.trace)

    @classmethod
    def concat(cls, parts: Sequence[Violations], first_traces: Sequence[int]) -> Violations:
        """The violations of one or more batches. `first_traces` says where each starts in the whole log."""
        columns: dict[str, Any] = {}
        for field in fields(cls):
            pieces = [getattr(part, field.name) for part in parts]
            columns[field.name] = Column.concat(pieces) if isinstance(pieces[0], Column) else np.concatenate(pieces)
        columns["trace"] += np.array(first_traces, dtype=np.int32).repeat([len(part) for part in parts])
        return cls(**columns)

    def only(self, chosen: Mask | slice) -> Violations:
        columns = (getattr(self, field.name) for field in fields(self))
        kept: list[Any] = [
            Column(each.codes[chosen], each.values) if isinstance(each, Column) else each[chosen] for each in columns
        ]
        return Violations(*kept)

    def of_trace(self, trace: int) -> list[Violation]:
        own = self.only(slice(*self.trace.searchsorted([trace, trace + 1])))
        positions, targets = (
            [None if each == NO_EVENT else each for each in column.tolist()]
            for column in (own.position, own.target_position)
        )
        late_by = [None if math.isnan(each) else each for each in own.late_by.tolist()]
        return list(
            map(Violation, own.constraint.tolist(), positions, map(str, own.reason.to_list()), targets, late_by)
        )

    def to_frame(self, cases: Sequence[str], model: Model) -> pd.DataFrame:
        """The rows with case names and constraint texts in place of positions."""
        import pandas as pd

        def positions(column: NDArray[np.int32]) -> pd.arrays.IntegerArray:
            return pd.arrays.IntegerArray(column.astype(np.int64), column == NO_EVENT)

        def texts(values: Sequence[object], codes: NDArray[np.int32]) -> Any:
            """pandas converts each distinct text once, and not each row."""
            return pd.Series(np.array([*values, None], dtype=object)).take(codes).reset_index(drop=True)

        return pd.DataFrame(
            {
                "case": texts(cases, self.trace),
                "constraint": texts(list(map(str, model)), self.constraint),
                "position": positions(self.position),
                "activity": texts(self.activity.values, self.activity.codes),
                "timestamp": pd.DatetimeIndex(self.times.view("datetime64[us]"), tz="UTC"),
                "reason": texts(self.reason.values, self.reason.codes),
                **name_columns(model, self.constraint),
                "target_position": positions(self.target_position),
                "late_by": self.late_by,
            }
        )


def cells(values: Sequence[object], codes: NDArray[np.integer]) -> NDArray[np.object_]:
    """The value of each code, and None for -1."""
    return np.array([*values, None], dtype=object).take(codes)


def name_columns(model: Model, constraints: NDArray[np.integer]) -> dict[str, NDArray[np.object_]]:
    """`name` and `description` for a table with these constraints in its rows, if the model names any."""
    if not any(constraint.name for constraint in model):
        return {}
    return {key: cells([getattr(each, key) for each in model], constraints) for key in ("name", "description")}
