"""Violations in columns. They hold no reference to the log, so they outlive a batch and cross processes cheaply."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Column

if TYPE_CHECKING:
    import pandas as pd

NO_EVENT = -1
"""The position where no single event is to blame."""

Violation: TypeAlias = tuple[int, int | None, str]
"""The constraint, the position of the event if one is to blame, and the reason."""


@dataclass(frozen=True, eq=False)
class Violations:
    """One row per violation, sorted by trace, constraint and position. `times` is as in Log."""

    trace: NDArray[np.int32]
    constraint: NDArray[np.int32]
    position: NDArray[np.int32]
    activity: Column
    times: NDArray[np.int64]
    reason: Column

    def __len__(self) -> int:
        return len(self.trace)

    @classmethod
    def concat(cls, parts: Sequence[Violations], first_traces: Sequence[int]) -> Violations:
        """The violations of consecutive batches. `first_traces` says where each batch starts in the whole log."""
        empty = np.zeros(0, dtype=np.int32)
        shifted = (part.trace + np.int32(first) for part, first in zip(parts, first_traces, strict=True))
        return cls(
            np.concatenate([empty, *shifted]),
            np.concatenate([empty, *(part.constraint for part in parts)]),
            np.concatenate([empty, *(part.position for part in parts)]),
            Column.concat([part.activity for part in parts]),
            np.concatenate([empty.astype(np.int64), *(part.times for part in parts)]),
            Column.concat([part.reason for part in parts]),
        )

    def of_trace(self, trace: int) -> list[Violation]:
        rows = slice(*self.trace.searchsorted([trace, trace + 1]))
        columns = (self.constraint[rows].tolist(), self.position[rows].tolist(), self.reason.codes[rows].tolist())
        return [
            (constraint, None if position == NO_EVENT else position, str(self.reason.values[reason]))
            for constraint, position, reason in zip(*columns, strict=True)
        ]

    def to_frame(self, cases: Sequence[str], constraints: Sequence[str]) -> pd.DataFrame:
        """The rows with case names and constraint texts in place of positions."""
        import pandas as pd

        def texts(values: Sequence[object], codes: NDArray[np.int32]) -> NDArray[np.object_]:
            return np.array([*values, None], dtype=object)[codes]

        return pd.DataFrame(
            {
                "case": texts(cases, self.trace),
                "constraint": texts(constraints, self.constraint),
                "position": pd.arrays.IntegerArray(self.position.astype(np.int64), self.position == NO_EVENT),
                "activity": texts(self.activity.values, self.activity.codes),
                "timestamp": pd.DatetimeIndex(self.times.view("datetime64[us]"), tz="UTC"),
                "reason": texts(self.reason.values, self.reason.codes),
            }
        )
