"""The typed values of XES attributes, and their columns."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import compress

import numpy as np

from declsat.log.columns import ABSENT, Column, Mask, Rows
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.objects import list_text
from declsat.log.formats.xes.tags import Tag, Tags
from declsat.values import Value

Entry = tuple[str, Value | None]

_INTEGER = re.compile(r"[+-]?[0-9]+")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_MISSING = frozenset({"", "nan", "nat"})
_COLLECTIONS = ("list", "container")


def _integer(text: str) -> int:
    if not _INTEGER.fullmatch(text):
        raise ValueError(text)
    return int(text)


def _real(text: str) -> float | None:
    if "_" in text:  # Python alone allows it.
        raise ValueError(text)
    return None if (number := float(text)) != number else number


class Attributes:
    """Reads the attribute elements of one block."""

    def __init__(self, tags: Tags, assembler: Assembler) -> None:
        self._tags, self._assembler = tags, assembler
        self._parsers: dict[str, Callable[[str], Value | None]] = {
            "int": _integer,
            "float": _real,
            "boolean": lambda text: _BOOLEANS[text.lower()],
            "date": self._date,
        }

    def columns(self, rows: Rows, owners: Rows, owner_count: int) -> tuple[dict[str, Column], dict[str, Mask]]:
        """The attributes in these rows by key, and which owners state each key, if only to leave it empty."""
        entries, entry_ids, owners = self._entries(rows, owners)
        by_key: dict[str, list[int]] = {}
        for entry_id, (key, _) in enumerate(entries):
            by_key.setdefault(key, []).append(entry_id)
        self._assembler.check_keys(by_key)
        key_ids, value_codes = np.empty(len(entries), np.uint16), np.empty(len(entries), np.int32)
        values = {}
        for key_id, (key, members) in enumerate(by_key.items()):
            distinct = Column.of(entries[member][1] for member in members)
            key_ids[members], value_codes[members], values[key] = key_id, distinct.codes, distinct.values
        order = np.argsort(key_ids[entry_ids], kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(key_ids[entry_ids]))[:-1]) if entries else []
        columns, stated = {}, {}
        for key, group in zip(by_key, groups, strict=True):
            holders, found = owners[group], value_codes[entry_ids[group]]
            codes, stated[key] = np.full(owner_count, ABSENT, np.int32), np.zeros(owner_count, np.bool_)
            codes[holders], stated[key][holders] = found, True
            if (codes[holders] != found).any():
                self._assembler.notes.add(f"an event or trace has two values under {key!r}, and takes the last")
            columns[key] = Column(codes, values[key])
        return columns, stated

    def flattened(self, row: int, prefix: str = "") -> Iterator[Entry]:
        """The attribute in this row, and those nested in it under `key.child`."""
        tag = self._tags[row]
        key = prefix + self._key(row, tag)
        yield key, self._value(row, tag)
        if tag.name != "list":
            for child in self._tags.children(row):
                yield from self.flattened(child, f"{key}.")

    def _entries(self, rows: Rows, owners: Rows) -> tuple[list[Entry], Rows, Rows]:
        """Keys with values, and pairs of an index into them and an owner. A tag that says it all is read once."""
        tags = self._tags
        alone = ~tags.is_stamp[rows] & (tags.depths[rows + 1] <= tags.depths[rows])
        ids = tags.ids[rows[alone]]
        first_rows = np.full(len(tags.distinct), len(tags.ids))
        np.minimum.at(first_rows, ids, rows[alone])
        used = first_rows < len(tags.ids)
        entries = [
            (self._key(row, tag), self._value(row, tag))
            for row, tag in zip(first_rows[used].tolist(), compress(tags.distinct, used.tolist()), strict=True)
        ]
        shared_count, other_owners = len(entries), []
        for row, owner in zip(rows[~alone].tolist(), owners[~alone].tolist(), strict=True):
            for entry in self.flattened(row):
                entries.append(entry)
                other_owners.append(owner)
        entry_ids = np.append((np.cumsum(used) - 1)[ids], np.arange(shared_count, len(entries)))
        return entries, entry_ids, np.append(owners[alone], np.array(other_owners, dtype=np.int64))

    def _key(self, row: int, tag: Tag) -> str:
        if "key" not in tag.attributes:
            raise self._tags.error_at(row, f"<{tag.name}> stands where an attribute belongs, but has no key")
        return tag.attributes["key"]

    def _value(self, row: int, tag: Tag) -> Value | None:
        kind, text = tag.name, tag.attributes.get("value")
        if kind in _COLLECTIONS:
            return self._list_text(row) if kind == "list" else None
        if kind not in self._parsers and kind not in ("string", "id"):
            raise self._tags.error_at(row, f"<{kind}> is not a type of XES attribute")
        if text is None:
            raise self._tags.error_at(row, f"the attribute {self._key(row, tag)!r} has no value")
        if kind not in self._parsers:
            return text or None
        try:
            return None if text.strip().lower() in _MISSING else self._parsers[kind](text.strip())
        except (ValueError, KeyError):
            raise self._tags.error_at(row, f"{self._key(row, tag)!r} has the malformed {kind} {text[:80]!r}") from None

    def _list_text(self, row: int) -> str | None:
        """IEEE 1849 wraps a list's items in <values>, and XES 2.0 does not."""
        tags = self._tags
        wrapper = next((child for child in tags.children(row) if tags[child].name == "values"), row)
        return list_text(self._item(child) for child in tags.children(wrapper))

    def _item(self, row: int) -> Value | None:
        tag = self._tags[row]
        return self._list_text(row) if tag.name in _COLLECTIONS else self._value(row, tag)

    def _date(self, text: str) -> datetime:
        moment = self._assembler.clock.parse(text)
        if moment is None:
            raise ValueError(text)
        return self._assembler.clock.in_utc(moment)
