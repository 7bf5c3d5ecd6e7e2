"""The typed values of XES attributes: of one element, or at once of many that differ in their values only."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from declsat.log.columns import ABSENT, Column, Moments, Rows
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.dates import NO_DATE
from declsat.log.formats.objects import list_text
from declsat.log.formats.xes.markup import element_text, typed
from declsat.log.formats.xes.notation import ID, Entry
from declsat.log.formats.xes.tags import Tag, Tags, decoded
from declsat.values import Value

COLLECTIONS = ("list", "container")

_INTEGER = re.compile(r"[+-]?[0-9]+")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_MISSING = frozenset({"", "nan", "nat"})
_MINUTE = timedelta(minutes=1)


def _integer(text: str) -> int:
    if not _INTEGER.fullmatch(text):
        raise ValueError(text)
    return int(text)


def _real(text: str) -> float | None:
    if "_" in text:  # Python alone allows it.
        raise ValueError(text)
    return None if (number := float(text)) != number else number


_PARSERS: dict[str, Callable[[str], Value | None]] = {
    "int": _integer,
    "float": _real,
    "boolean": lambda text: _BOOLEANS[text.lower()],
}


class AttributeValues:
    """Reads the attribute elements of one block. Dates under `time_key` are the timestamps of events."""

    def __init__(self, tags: Tags, assembler: Assembler, time_key: str | None = None) -> None:
        self.tags, self._clock, self._notes, self._time_key = tags, assembler.clock, assembler.notes, time_key
        self._placeholder = ""

    def key(self, row: int, tag: Tag) -> str:
        if "key" not in tag.attributes:
            raise self.tags.error_at(row, f"<{tag.name}> stands where an attribute belongs, but has no key")
        return tag.attributes["key"]

    def many(self, tag: Tag, distinct: Rows) -> tuple[Column, Column] | None:
        """The values and the forms of these distinct tags of one shape. None if any needs a closer look."""
        texts, forms = self.tags.plain_values(distinct), Column.absent(len(distinct))
        if tag.name == "date":
            parsed = self._clock.iso_times(texts, are_timestamps=tag.attributes["key"] == self._time_key)
            if parsed is None:
                return None
            offsets, codes = np.unique(parsed.offsets, return_inverse=True)
            return Moments.column(parsed.times), Column(codes.astype(np.int32), offsets.tolist())
        lines = decoded(b"\n".join(texts.tolist())).split("\n")
        if tag.name in ("string", ID):
            return Column.of(lines), Column(forms.codes - ABSENT, [ID]) if tag.name == ID else forms
        with suppress(ValueError, KeyError):
            return Column.of(map(_PARSERS[tag.name], lines)), forms
        return None

    def one(self, row: int, tag: Tag, copies: int = 1, key: str | None = None) -> tuple[Value | None, Value | None]:
        """The value and the form of an element that stands `copies` times, leaving out what is nested in it."""
        kind, text = tag.name, tag.attributes.get("value")
        if kind in COLLECTIONS:
            return self._list_text(row) if kind == "list" else None, None
        if kind not in _PARSERS and kind not in ("string", ID, "date"):
            raise self.tags.error_at(row, f"<{kind}> is not a type of XES attribute")
        if text is None:
            raise self.tags.error_at(row, f"the attribute {self.key(row, tag)!r} has no value")
        if kind in ("string", ID):
            return text or None, ID if kind == ID else None
        if (bare := text.strip()).lower() in _MISSING:
            return None, None
        if bare.lower() in NO_DATE and (kind == "date" or not bare.isdigit()):
            message = "placeholders that stand for a number, a date or a boolean are read as missing values"
            self._placeholder = self._placeholder or f"{bare!r} on line {self.tags.line(row)}"
            self._notes.count(message, copies, "value", self._placeholder, key=key or "")
            return None, None
        is_timestamp = kind == "date" and key is not None and key == self._time_key
        try:
            return self._date(bare, is_timestamp) if kind == "date" else (_PARSERS[kind](bare), None)
        except (ValueError, KeyError, OverflowError):
            unread = f"cannot read {text[:80]!r} as a date and time"
            cause = f"is malformed: {unread}" if is_timestamp else f"has the malformed {kind} {text[:80]!r}"
            raise self.tags.error_at(row, f"{self.key(row, tag)!r} {cause}") from None

    def flattened(self, row: int, prefix: str = "") -> Iterator[Entry]:
        """The attribute in this row, and those nested in it under `key.child`."""
        tag = self.tags[row]
        key = prefix + self.key(row, tag)
        yield key, self.one(row, tag, key=key)[0]
        if tag.name != "list":
            for child in self.tags.children(row):
                yield from self.flattened(child, f"{key}.")

    def xml(self, row: int) -> str:
        """The element, with dates that read the same without this log's options."""

        def date_text(text: str) -> str:
            with suppress(ValueError, OverflowError):
                return typed(*self._date(text.strip(), is_timestamp=False))[1]
            return text

        return element_text(self.tags, row, date_text)

    def _list_text(self, row: int) -> str | None:
        """IEEE 1849 wraps a list's items in <values>, and XES 2.0 does not."""
        tags = self.tags
        wrapper = next((child for child in tags.children(row) if tags[child].name == "values"), row)
        return list_text(self._item(child) for child in tags.children(wrapper))

    def _item(self, row: int) -> Value | None:
        tag = self.tags[row]
        return self._list_text(row) if tag.name in COLLECTIONS else self.one(row, tag)[0]

    def _date(self, text: str, is_timestamp: bool) -> tuple[datetime, int]:
        moment = self._clock.timestamp(text) if is_timestamp else self._clock.parse(text)
        if moment is None:
            raise ValueError(text)
        moment = self._clock.in_zone(moment)
        return self._clock.in_utc(moment), (moment.utcoffset() or timedelta()) // _MINUTE
