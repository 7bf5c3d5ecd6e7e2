"""The one form in which files, sheets and frames hand their rows to the table reader."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from declsat.errors import LogError
from declsat.log.columns import Column, Rows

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
    """Consecutive rows: a column for each name of the header, and the line or row number of each row."""

    columns: Sequence[Column]
    places: Rows


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    pieces: Iterable[Piece]
    error_at: Callable[[int, str], LogError]
    is_untyped: bool = False
    """Whether text may stand for a number, a boolean or a date."""
    separator: str | None = None
