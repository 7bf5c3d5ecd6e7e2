"""The options for reading a log."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import UTC, datetime, tzinfo
from typing import Self, TypedDict
from zoneinfo import ZoneInfo, available_timezones

from declsat.errors import OptionError, suggestion
from declsat.runtime.decoding import is_encoding

UNIX_NANOSECONDS = {"unix": 10**9, "unix-ms": 10**6, "unix-us": 10**3, "unix-ns": 1}
"""The date formats that count from 1970, and the length of their units."""

_FLAGS = {
    "case": "--case-column",
    "activity": "--activity-column",
    "timestamp": "--timestamp-column",
    "day_first": "--day-first or --month-first",
    "sort": "--sort or --no-sort",
}


def command_flag(option: str) -> str:
    return _FLAGS.get(option, "--" + option.replace("_", "-"))


def flag(option: str) -> str:
    """An option as both the command and Python spell it, for messages."""
    return f"{command_flag(option)} ({option}= in Python)"


class ReadArguments(TypedDict, total=False):
    """The keyword arguments of `read_log`, which describes them. None is the same as leaving one out."""

    case: str | None
    activity: str | None
    timestamp: str | None
    classifier: str | Sequence[str] | None
    lifecycle: str | Sequence[str] | None
    timezone: str | tzinfo | None
    encoding: str | None
    separator: str | None
    decimal: str | None
    day_first: bool | None
    date_format: str | None
    sheet: str | None
    sort: bool | None
    sort_column: str | None
    lifecycle_column: str | None
    carry: bool | str | Sequence[str] | None
    object_type: str | None
    skip_bad_rows: bool | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """ReadArguments, checked and each in one form."""

    case: str | None = None
    activity: str | None = None
    timestamp: str | None = None
    classifier: str | None = None
    lifecycle: frozenset[str] | None = None
    timezone: tzinfo | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    date_format: str | None = None
    sheet: str | None = None
    sort: bool = True
    sort_column: str | None = None
    lifecycle_column: str | None = None
    carry: bool | tuple[str, ...] = False
    object_type: str | None = None
    skip_bad_rows: bool = False

    @classmethod
    def of(cls, arguments: Mapping[str, object]) -> Self:
        known = [field.name for field in fields(cls)]
        for name in arguments.keys() - known:
            raise OptionError(f"there is no option {name!r}.{suggestion(name, known)}")
        given = {name: _CHECKS.get(name, _text)(name, value) for name, value in arguments.items() if value is not None}
        if "activity" in given and "classifier" in given:
            raise OptionError(f"give either {flag('activity')} or {flag('classifier')}, not both")
        return cls(**given)  # type: ignore[arg-type]


def _text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise OptionError(f"{flag(name)} takes a name, not {value!r}")
    return str(value)


def _switch(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise OptionError(f"{name} must be True or False, not {value!r}")
    return value


def _texts(name: str, value: object) -> list[str]:
    return [_text(name, item) for item in (value if isinstance(value, list | tuple | set) and value else [value])]


def _transitions(name: str, value: object) -> frozenset[str]:
    return frozenset(part.strip().lower() for text in _texts(name, value) for part in text.split(","))


def _zone(name: str, value: object) -> tzinfo | None:
    if isinstance(value, tzinfo):
        return value
    text = _text(name, value)
    try:
        if re.fullmatch(r"[+-]\d\d(:?\d\d)?", text):
            return datetime.fromisoformat(f"2000-01-01T00:00{text}").tzinfo
        return UTC if text.upper() in ("UTC", "Z") else ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        nearest = suggestion(text, available_timezones())
        raise OptionError(f"{flag(name)} takes a zone such as Europe/Rome or +02:00, not {text!r}.{nearest}") from None


def _encoding(name: str, value: object) -> str:
    if not is_encoding(text := _text(name, value)):
        raise OptionError(f"{flag(name)} takes an encoding such as utf-8 or cp1252, not {text!r}")
    return text


def _separator(name: str, value: object) -> str:
    text = "\t" if value in ("tab", r"\t") else _text(name, value)
    if len(text) != 1 or text in '"\r\n':
        raise OptionError(f"{flag(name)} takes one character or 'tab', not {text!r}")
    return text


def _decimal(name: str, value: object) -> str:
    if value not in (".", ","):
        raise OptionError(f"{flag(name)} takes '.' or ',', not {value!r}")
    return str(value)


def _date_format(name: str, value: object) -> str:
    text, counts = _text(name, value), [*UNIX_NANOSECONDS, "excel"]
    if "%" not in text and text not in counts:
        taken = f"a pattern such as '%d/%m/%Y %H:%M' or one of {', '.join(counts)}"
        raise OptionError(f"{flag(name)} takes {taken}, not {text!r}")
    return text


_CHECKS: dict[str, Callable[[str, object], object]] = {
    "date_format": _date_format,
    "classifier": lambda name, value: "+".join(_texts(name, value)),
    "lifecycle": _transitions,
    "timezone": _zone,
    "encoding": _encoding,
    "separator": _separator,
    "decimal": _decimal,
    "day_first": _switch,
    "sort": _switch,
    "skip_bad_rows": _switch,
    "carry": lambda name, value: value if isinstance(value, bool) else tuple(_texts(name, value)),
}
