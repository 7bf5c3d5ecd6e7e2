"""Results, moves and values in plain JSON types."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from declsat.log.events import TIME_KEY
from declsat.log.moves import Move, MoveKind
from declsat.values import Value


def plain(value: Any) -> Any:
    """JSON has no NaN, and a whole number reads better without its `.0`."""
    if isinstance(value, float):
        return None if math.isnan(value) else int(value) if value.is_integer() else value
    return value


def records(columns: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """A table by its rows."""
    return [dict(zip(columns, map(plain, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def move_record(move: Move) -> dict[str, Any]:
    record: dict[str, Any] = {"move": move.move.value, "activity": move.activity}
    if move.position is not None:
        record["position"] = move.position
    if move.move not in (MoveKind.KEEP, MoveKind.DELETE):
        record["values"] = json_values(move.values, move.timestamp)
    return record


def json_values(values: Mapping[str, Value], timestamp: datetime | None = None) -> dict[str, Any]:
    timed = {**values, TIME_KEY: timestamp} if timestamp else values
    return {key: value.isoformat() if isinstance(value, datetime) else value for key, value in timed.items()}
