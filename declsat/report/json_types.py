"""Results, moves and values in plain JSON types."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import partial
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


def json_pieces(document: Any) -> Iterator[str]:
    """A line of JSON. At its top level, an iterator is written as a list, one entry at a time."""
    dumps = partial(json.dumps, allow_nan=False)
    if not isinstance(document, dict) or not any(isinstance(value, Iterator) for value in document.values()):
        yield dumps(document) + "\n"
        return
    for place, (key, value) in enumerate(document.items()):
        yield f"{', ' if place else '{'}{dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            yield from (", " * bool(index) + dumps(entry) for index, entry in enumerate(value))
            yield "]"
        else:
            yield dumps(value)
    yield "}\n"


def move_record(move: Move) -> dict[str, Any]:
    record: dict[str, Any] = {"move": move.move.value, "activity": move.activity}
    if move.position is not None:
        record["position"] = move.position
    if move.move not in (MoveKind.KEEP, MoveKind.DELETE):
        record["values"] = json_values(move.values, move.timestamp)
    return record


def json_values(values: Mapping[str, Value], timestamp: datetime | None = None) -> dict[str, Any]:
    timed = {**values, TIME_KEY: timestamp} if timestamp else values
    return {key: _json_value(value) for key, value in timed.items()}


def _json_value(value: Value) -> Value:
    if isinstance(value, datetime):
        return value.isoformat()
    return json.dumps(value) if value in (math.inf, -math.inf) else value
