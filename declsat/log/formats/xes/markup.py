"""Values and elements as XES writes them, in spellings that OpenXES and pm4py both read."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from declsat.log.formats.timestamps import FIRST_SAFE_TIME, LAST_SAFE_TIME, MINUTE
from declsat.log.formats.xes.notation import ID
from declsat.log.formats.xes.tags import Tags
from declsat.values import Value, spelled, to_microseconds

_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


def check_xml_text(text: str) -> str:
    if match := _FORBIDDEN.search(text):
        raise ValueError(f"{text[:60]!r} holds the character {match[0]!r}, which XML forbids. CSV can hold it.")
    return text


def escaped(text: str) -> str:
    check_xml_text(text)
    for character, escape in _ESCAPES.items():
        text = text.replace(character, escape)
    return text


def is_too_long(value: Value) -> bool:
    """Whether it is an integer past the 64 bits of XES's."""
    return isinstance(value, int) and not -(2**63) <= value < 2**63


def typed(value: Value, form: Value | None = None) -> tuple[str, str]:
    """The type and the text of a value. A form that does not suit it, as after an edit, is passed over."""
    match value:
        case str():
            return ID if form == ID else "string", value
        case bool():
            return "boolean", str(value).lower()
        case datetime():
            return "date", date_texts(np.array([to_microseconds(value)]), [form])[0]
        case int():
            return "string" if is_too_long(value) else "int", str(value)
    return "float", str(value) if math.isfinite(value) else "Infinity" if value > 0 else "-Infinity"


def date_texts(times: NDArray[np.int64], forms: Sequence[Value | None]) -> list[str]:
    """Each time at the offset that its form gives, to the millisecond if that is exact."""
    offsets = np.array([form if isinstance(form, int) else 0 for form in forms], dtype=np.int64)
    offsets[(times < FIRST_SAFE_TIME) | (times > LAST_SAFE_TIME)] = 0
    clocks = np.datetime_as_string((times + offsets * MINUTE).view("datetime64[us]")).tolist()
    zones = {
        each: f"{'-' if each < 0 else '+'}{abs(each) // 60:02}:{abs(each) % 60:02}" for each in set(offsets.tolist())
    }
    return [clock.removesuffix("000") + zones[offset] for clock, offset in zip(clocks, offsets.tolist(), strict=True)]


def element_text(
    tags: Tags, row: int, date_text: Callable[[str], str] = str, children: Iterable[int] | None = None
) -> str:
    """The element that starts in this row, on lines of its own, without namespaces. By default with all `children`."""
    name, _, _, attributes = tags[row]
    if (text := attributes.get("value")) is not None:
        if name == "date":
            text = date_text(text)
        elif name == "float" and text.strip().lstrip("+-").lower() in ("inf", "infinity"):
            text = text.lower().strip().replace("infinity", "inf").replace("inf", "Infinity")
        elif name == "int" and is_too_long(spelled(text)):
            name = "string"
        attributes = attributes | {"value": text}
    written = "".join(
        f' {key}="{escaped(text)}"'
        for key, text in attributes.items()
        if not key.startswith("xmlns") and ":" not in key
    )
    inner = "".join(
        element_text(tags, child, date_text) for child in (tags.children(row) if children is None else children)
    )
    return f"<{name}{written}>\n{indented(inner)}</{name}>\n" if inner else f"<{name}{written}/>\n"


def indented(lines: str, depth: int = 1) -> str:
    tabs = "\t" * depth
    return tabs + lines[:-1].replace("\n", "\n" + tabs) + "\n" if lines else ""
