"""The attributes of the events or the traces of one block, as columns."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from declsat.log.columns import ABSENT, Column, Mask, Moments, Rows
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.xes.attribute_values import COLLECTIONS, AttributeValues
from declsat.log.formats.xes.notation import Entry
from declsat.values import Value


class Attributes(NamedTuple):
    columns: dict[str, Column]
    forms: dict[str, Column]
    stated: dict[str, Mask]
    """Which events or traces state each key, if only to leave it empty."""
    nested: dict[str, tuple[Entry, ...]]


class _Part(NamedTuple):
    """Entries of one key. An entry is a distinct tag, or else one key of one nested attribute."""

    entries: Rows
    values: Column
    forms: Column


class _Entries:
    """Gathers entries by key, in the order in which the keys come."""

    def __init__(self) -> None:
        self.parts: dict[str, list[_Part]] = {}
        self._singles: dict[str, list[tuple[int, Value | None, Value | None]]] = {}

    def add(self, key: str, entry: int, value: Value | None, form: Value | None) -> None:
        self.parts.setdefault(key, [])
        self._singles.setdefault(key, []).append((entry, value, form))

    def merged(self, key: str) -> _Part:
        """Its values come in the order of the file."""
        parts = self.parts[key]
        if key in self._singles:
            entries, values, forms = zip(*self._singles[key], strict=True)
            parts = [*parts, _Part(np.array(entries), Moments.packed(Column.of(values)), Column.of(forms))]
        if len(parts) == 1:
            return parts[0]
        entries, values, forms = zip(*parts, strict=True)
        order = np.argsort(joined := np.concatenate(entries), kind="stable")
        column = Column.concat(values).take(order)
        in_order = column if isinstance(column.values, Moments) else Column.of(column.to_list())
        return _Part(joined.take(order), in_order, Column.concat(forms).take(order))


def read_attributes(
    reader: AttributeValues, assembler: Assembler, rows: Rows, owners: Rows, owner_rows: Rows
) -> Attributes:
    """The attributes that start in these rows. Each has an owner: one of the events or traces in `owner_rows`."""
    tags, found, nested = reader.tags, _Entries(), {}
    is_nested = tags.depths[1:].take(rows) > tags.depths.take(rows)
    if any(shape.name in COLLECTIONS for shape in tags.shapes):
        is_nested |= tags.starts_of(*COLLECTIONS).take(rows)
    nested_rows = zip(rows.compress(is_nested).tolist(), owners.compress(is_nested).tolist(), strict=True)
    if is_nested.any():
        rows, owners = rows.compress(~is_nested), owners.compress(~is_nested)
    entries, count = tags.ids.take(rows), len(tags.shape_of)
    more_owners: list[int] = []
    _read_distinct(reader, rows, entries, found)
    for row, owner in nested_rows:
        flat = tuple(reader.flattened(row))
        nested[xml := reader.xml(row)] = flat
        for index, (key, value) in enumerate(flat):
            found.add(key, count + len(more_owners), value, None if index else xml)
            more_owners.append(owner)
    if more_owners:
        entries, owners = np.append(entries, np.arange(len(more_owners)) + count), np.append(owners, more_owners)
    assembler.check_keys(found.parts)
    parts = {key: found.merged(key) for key in found.parts}
    columns, forms, stated, overruled = _columns(parts, count + len(more_owners), entries, owners, len(owner_rows))
    for key, lost in overruled.items():
        message = "an event or trace has two values under one key, and takes the last"
        line = tags.line(int(owner_rows[lost[0]]))
        assembler.notes.count(message, len(lost), "value", f"in the element on line {line}", key=key)
    return Attributes(columns, forms, stated, nested)


def _read_distinct(reader: AttributeValues, rows: Rows, ids: Rows, found: _Entries) -> None:
    """Read each distinct tag of these rows once, and those of one shape together."""
    tags = reader.tags
    copies = np.bincount(ids, minlength=len(tags.shape_of))
    first_rows = np.empty_like(copies)
    first_rows[ids[::-1]] = rows[::-1]
    used, is_plain = np.flatnonzero(copies), tags.has_plain_value
    # A shape may also be that of a tag whose value is empty, which has none to take out.
    groups = tags.shape_of.take(used) * 2 + is_plain.take(used)
    order = np.argsort(groups.astype(np.min_scalar_type(2 * len(tags.shapes))), kind="stable")
    bounds = np.flatnonzero(np.diff(groups.take(order), prepend=-1, append=-1)).tolist()
    used = used.take(order)
    for members in sorted(
        (used[start:stop] for start, stop in pairwise(bounds)), key=lambda group: first_rows[group[0]]
    ):
        row = int(first_rows[members[0]])
        key = reader.key(row, shape := tags.shapes[tags.shape_ids[row]])
        if len(members) > 1 and is_plain[members[0]] and (columns := reader.many(shape, members)):
            found.parts.setdefault(key, []).append(_Part(members, *columns))
            continue
        for member in members.tolist():
            row = int(first_rows[member])
            found.add(key, member, *reader.one(row, tags[row], int(copies[member]), key))


def _columns(
    parts: dict[str, _Part], entry_count: int, entries: Rows, owners: Rows, size: int
) -> tuple[dict[str, Column], dict[str, Column], dict[str, Mask], dict[str, Rows]]:
    """The values, the forms, who states each key, and the owners of values that gave way to a later one."""
    key_starts = np.zeros(entry_count, dtype=np.int64)
    value_codes, form_codes = np.full((2, entry_count + 1), ABSENT, dtype=np.int32)
    for number, part in enumerate(parts.values()):
        key_starts[part.entries] = number * size
        value_codes[part.entries], form_codes[part.entries] = part.values.codes, part.forms.codes
    table = np.full((len(parts), size), ABSENT, dtype=np.int32)
    cells = key_starts.take(entries) + owners
    table.ravel()[cells] = entries
    overruled = {}
    if np.count_nonzero(is_stated := table != ABSENT) < len(cells):
        numbers, losers = np.divmod(cells[value_codes[entries] != value_codes[table.take(cells)]], size)
        overruled = {key: losers[numbers == number] for number, key in enumerate(parts) if number in numbers}
    columns, forms = {}, {}
    for (key, part), found in zip(parts.items(), table, strict=True):
        columns[key] = Column(value_codes.take(found), part.values.values)
        if any(part.forms.values):
            forms[key] = Column(form_codes.take(found), part.forms.values)
    return columns, forms, dict(zip(parts, is_stated, strict=True)), overruled
