"""A log as the text of an XES file."""

import math
import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from xml.sax.saxutils import escape

import numpy as np

from declsat.log.columns import Column, Moments
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.log.log import Log
from declsat.values import Value

_TRACES_AT_ONCE = 1000
_EXTENSIONS = {"concept": "Concept", "time": "Time", "lifecycle": "Lifecycle", "org": "Organizational"}
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


def xes_text(log: Log) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<log xes.version="1849-2016" xmlns="http://www.xes-standard.org/">\n'
    for prefix, name in _EXTENSIONS.items():
        yield f'\t<extension name="{name}" prefix="{prefix}" uri="http://www.xes-standard.org/{prefix}.xesext"/>\n'
    for start in range(0, len(log), _TRACES_AT_ONCE):
        part = log.select(np.arange(start, min(start + _TRACES_AT_ONCE, len(log))))
        of_events = {NAME_KEY: part.column(NAME_KEY), TIME_KEY: Moments.column(part.times), **part.event_columns}
        events = [f"\t\t<event>\n{lines}\t\t</event>\n" for lines in _attribute_lines(of_events, "\t\t\t")]
        for index, lines in enumerate(_attribute_lines({NAME_KEY: Column.of(part.cases), **part.case_columns}, "\t\t")):
            yield "".join(
                ["\t<trace>\n", lines, *events[part.offsets[index] : part.offsets[index + 1]], "\t</trace>\n"]
            )
    yield "</log>\n"


def check_xml_text(text: str) -> str:
    if match := _FORBIDDEN.search(text):
        raise ValueError(f"{text[:60]!r} holds the character {match[0]!r}, which XML forbids. CSV can hold it.")
    return text


def _attribute_lines(columns: Mapping[str, Column], indent: str) -> Iterator[str]:
    """For each row, the elements of its attributes."""
    by_key = []
    for key, column in columns.items():
        quoted_key = _escaped(key)
        lines = [f'{indent}<{kind} key="{quoted_key}" value="{text}"/>\n' for kind, text in map(_typed, column.values)]
        by_key.append(np.array([*lines, ""], dtype=object)[column.codes])
    return map("".join, zip(*by_key, strict=True))


def _typed(value: Value) -> tuple[str, str]:
    match value:
        case str():
            return "string", _escaped(value)
        case bool():
            return "boolean", str(value).lower()
        case datetime():
            return "date", value.isoformat(timespec="microseconds" if value.microsecond % 1000 else "milliseconds")
        case int():
            return "int", str(value)
    return "float", str(value) if math.isfinite(value) else str(value).upper()


def _escaped(text: str) -> str:
    return escape(check_xml_text(text), _ESCAPES)
