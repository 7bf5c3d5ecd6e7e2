"""Converting Python, numpy and pandas objects to attribute values."""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from numbers import Real
from typing import Any, TypeAlias
from unicodedata import normalize

import numpy as np

from declsat import limits
from declsat.errors import LimitError
from declsat.log.formats.timestamps import Clock
from declsat.values import Value

Record: TypeAlias = dict[str, Value | None]


def classes_of(thing: object) -> set[tuple[str, str]]:
    """Each as its library and name, because importing a library to ask it takes longer than reading most logs."""
    return {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(thing).__mro__}


def plain_value(thing: object, clock: Clock, depth: int = 0) -> Value | None:
    """The value that an object stands for, or None if it is missing. What has no order of its own becomes text."""
    _check_depth(depth)
    if thing is None or type(thing).__name__ in ("NAType", "NaTType"):
        return None
    match thing:
        case Enum():
            return plain_value(thing.value, clock, depth + 1)
        case str():
            return normalize("NFC", str(thing)) or None
        case bool() | np.bool_():
            return bool(thing)
        case np.datetime64() | np.timedelta64():
            return plain_value(thing.astype(f"{thing.dtype.char}8[us]").item(), clock)
        case int() | np.integer():
            return int(thing)
        case np.floating() if thing.itemsize < 8:  # Widening would turn 0.1 into 0.10000000149.
            return plain_value(float(str(thing)), clock)
        case Decimal() if thing.is_nan():
            return None
        case Decimal() if thing.is_finite() and thing == thing.to_integral_value():
            return int(thing)
        case float() | Real() | Decimal():
            return None if thing != thing else float(thing)
        case datetime():
            return clock.in_utc(thing)
        case date():
            return clock.in_utc(datetime.combine(thing, time()))
        case timedelta():
            return thing.total_seconds()
        case bytes():
            return thing.decode(errors="backslashreplace") or None
        case Mapping():
            return list_text(f"{key}: {plain_value(item, clock, depth + 1)}" for key, item in thing.items())
        case set() | frozenset():
            return plain_value(sorted(thing, key=str), clock, depth + 1)
        case list() | tuple() | np.ndarray():
            return list_text(plain_value(item, clock, depth + 1) for item in thing)
    return str(thing) or None


def record_of(attributes: Mapping[Any, object], clock: Clock) -> Record:
    """The attributes as values, with nested ones flattened."""
    record: Record = {}
    for key, thing in attributes.items():
        if type(thing) is int or (type(thing) is str and thing and thing.isascii()):  # Most are, and need no more.
            record[str(key)] = thing
        else:
            record.update(flattened(str(key), thing, clock))
    return record


def flattened(key: str, thing: object, clock: Clock, depth: int = 0) -> Iterator[tuple[str, Value | None]]:
    """An attribute, and those nested in it under `key.child`."""
    _check_depth(depth)
    if not isinstance(thing, Mapping):
        yield key, plain_value(thing, clock)
        return
    children = thing
    if thing.keys() == {"value", "children"}:  # pm4py's form of a nested attribute; a list's children are pairs.
        children = thing["children"]
        if not isinstance(children, Mapping):
            yield key, list_text(next(flattened(key, item, clock, depth + 1))[1] for _, item in children)
            return
        yield key, plain_value(thing["value"], clock)
    for child, item in children.items():
        yield from flattened(f"{key}.{child}", item, clock, depth + 1)


def list_text(items: Iterable[Value | None]) -> str | None:
    """A list as one value, `[1, a]`, so that lists can be the same or different. An empty list is missing."""
    texts = [json.dumps(item, ensure_ascii=False) if _needs_quotes(item) else name_text(item) for item in items]
    return f"[{', '.join(texts)}]" if texts else None


def _needs_quotes(item: Value | None) -> bool:
    return isinstance(item, str) and "," in item and not item.startswith("[")


def name_text(value: Value | None) -> str:
    """A value as the name of a case or an activity. Frames and workbooks hold the case 7 as 7.0."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else value.isoformat() if isinstance(value, datetime) else str(value)


def _check_depth(depth: int) -> None:
    if depth > limits.MAX_NESTING:
        raise LimitError(f"an attribute is nested deeper than the limit of {limits.MAX_NESTING} levels")
