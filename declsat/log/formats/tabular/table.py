"""The one form in which files, sheets and frames hand their rows to the table reader."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from declsat.log.columns import Column, Rows
from declsat.log.formats.tabular.row_faults import RowFaults

ROWS_PER_PIECE = 20_000

# A plain table cannot hold every log, so declsat adds these columns to those that it writes, where they are needed.
REAL_CASE = "declsat:case"
"""The case's name, where the case column had to tell equal names apart."""
POSITION = "declsat:position"
"""The event's position in its trace, where sorting by time would not give it. Empty in the row of an empty trace."""
UNTIMED = "declsat:untimed"
"""True where the timestamp is a stand-in, because pm4py needs one."""


@dataclass(frozen=True)
class Piece:
    """Consecutive rows: their columns by name, and the line or row number of each."""

    columns: Mapping[str, Column]
    places: Rows

    @classmethod
    def empty(cls, names: Iterable[str]) -> "Piece":
        return cls(dict.fromkeys(names, Column.absent(0)), np.arange(0))

    def column(self, name: str) -> Column:
        return self.columns.get(name) or Column.absent(len(self.places))

    def without(self, *names: str) -> "Piece":
        return Piece({name: column for name, column in self.columns.items() if name not in names}, self.places)

    def take(self, rows: Rows) -> "Piece":
        return Piece({name: column.take(rows).compact() for name, column in self.columns.items()}, self.places[rows])


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    """The names of the columns, for when there is no piece to tell them."""
    pieces: Iterable[Piece]
    faults: RowFaults
    is_untyped: bool = False
    """Whether text may stand for a number, a boolean or a date."""
    separator: str | None = None
    case: str | None = None
    """The column that tells the cases apart, where the format fixes that."""
