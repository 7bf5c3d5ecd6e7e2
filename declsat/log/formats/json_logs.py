"""Logs in JSON and JSON Lines: events that name their cases, traces that hold their events, or OCEL."""

import reprlib
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, TypeAlias

from declsat.errors import LimitError, LogError
from declsat.log.events import NAME_KEY
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.json_text import JsonParser
from declsat.log.formats.objects import Record, name_text, record_of
from declsat.log.formats.ocel.flattening import ocel_table
from declsat.log.formats.ocel.from_json import is_ocel, ocel_from_json
from declsat.log.formats.roles import ACTIVITY, CASE, folded, listing
from declsat.log.formats.tabular.header import names_roles
from declsat.log.formats.tabular.keyed_rows import KeyedTrace, NumberedRecord, table_of_events, table_of_traces
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import Table
from declsat.log.formats.text_lines import lines_of, loadable, text_chunks

_NumberedValue: TypeAlias = tuple[int, Any]

_EVENT_LISTS = ("events", "event", "trace", "activities")


def json_lines_table(source: ByteSource, assembler: Assembler) -> Table:
    options, notes = assembler.options, assembler.notes
    faults, lines = RowFaults(options, notes), lines_of(text_chunks(source, options.encoding, notes), source.name)
    return _table(JsonParser(notes).lines(lines, 1, faults), faults, assembler)


def json_table(source: ByteSource, assembler: Assembler) -> Table:
    options, notes = assembler.options, assembler.notes
    text = "".join(loadable(text_chunks(source, options.encoding, notes), source.name))
    documents = JsonParser(notes).documents(text)
    if len(documents) == 1 and is_ocel(documents[0]):
        return ocel_table(ocel_from_json(documents[0], assembler), assembler)
    items = _items(documents[0], assembler) if len(documents) == 1 else documents
    return _table(enumerate(items, 1), RowFaults(options, notes, "item"), assembler)


def event_records(
    values: Iterable[_NumberedValue], faults: RowFaults, assembler: Assembler
) -> Iterator[NumberedRecord]:
    for place, value in values:
        if not isinstance(value, dict):
            faults.reject([place], f"an event is an object with its keys in braces, not {reprlib.repr(value)}")
        elif (record := _record(value, place, faults, assembler)) is not None:
            yield place, record


def _items(document: Any, assembler: Assembler) -> list[Any]:
    """The events or traces in a document, under whatever wraps them."""
    if isinstance(document, list):
        return document
    if not isinstance(document, dict):
        raise LogError("this is JSON, but it holds no list of events or traces", assembler.source)
    if "constraints" in document:
        kind = "a result of declsat" if "summary" in document else "a model"
        raise LogError(f"this is {kind}, not a log. The log comes first, then the model.", assembler.source)
    if names_roles(list(document), assembler.options):
        return _rows_of_columns(document) or [document]
    if _is_trace(document) and CASE.find(document):
        return [document]
    if isinstance(names := document.get("columns"), list) and isinstance(rows := document.get("data"), list):
        return [dict(zip(map(str, names), row, strict=False)) if isinstance(row, list) else row for row in rows]
    return _wrapped_items(document, assembler)


def _wrapped_items(document: dict[str, Any], assembler: Assembler) -> list[Any]:
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    of_cases = [items for items in lists.values() if items and _has_case(items[0], assembler)]
    if len(of_cases) == 1:
        return of_cases[0]
    if known := [items for key, items in lists.items() if folded(key) in (*_EVENT_LISTS, "traces", "cases", "data")]:
        return known[0]
    if len(lists) == len(document) and any(items and _is_event(items[0], assembler) for items in lists.values()):
        return [{"id": name, "events": events} for name, events in lists.items()]
    if len(inner := [value for value in document.values() if isinstance(value, dict)]) == 1:
        return _items(inner[0], assembler)
    if len(lists) == 1:
        return next(iter(lists.values()))
    cause = f"this is JSON, but it holds no list of events or traces. Its keys are {listing(document)}"
    raise LogError(cause, assembler.source)


def _has_case(item: Any, assembler: Assembler) -> bool:
    return isinstance(item, dict) and (_is_trace(item) or names_roles(list(item), assembler.options))


def _is_event(item: Any, assembler: Assembler) -> bool:
    return isinstance(item, str) or (isinstance(item, dict) and bool(assembler.options.activity or ACTIVITY.find(item)))


def _rows_of_columns(columns: dict[str, Any]) -> list[Record]:
    """pandas writes an object of columns, each of which has its cells by row label."""
    rows: dict[object, Record] = {}
    if all(isinstance(cells, dict | list) for cells in columns.values()):
        for name, cells in columns.items():
            for label, cell in cells.items() if isinstance(cells, dict) else enumerate(cells):
                rows.setdefault(label, {})[name] = cell
    return list(rows.values())


def _table(values: Iterator[_NumberedValue], faults: RowFaults, assembler: Assembler) -> Table:
    first = next(values, None)
    values = chain([first] if first else [], values)
    if first and (isinstance(first[1], list) or (_is_trace(first[1]) and not ACTIVITY.find(_scalar_keys(first[1])))):
        assembler.notes.record("case", assembler.options.case or "each trace")
        return table_of_traces(_traces(values, faults, assembler), faults, assembler)
    return table_of_events(event_records(values, faults, assembler), faults, assembler)


def _scalar_keys(value: dict[str, Any]) -> list[str]:
    return [key for key, member in value.items() if not isinstance(member, list)]


def _is_trace(value: Any) -> bool:
    return _events_key(value) is not None


def _events_key(value: Any) -> str | None:
    members = value.items() if isinstance(value, dict) else ()
    return next((key for key, member in members if isinstance(member, list) and folded(key) in _EVENT_LISTS), None)


def _traces(values: Iterable[_NumberedValue], faults: RowFaults, assembler: Assembler) -> Iterator[KeyedTrace]:
    for place, value in values:
        members = {"events": value} if isinstance(value, list) else value
        if (key := _events_key(members)) is None:
            faults.reject(
                [place], f"a trace is a list, or an object with a list of 'events', not {reprlib.repr(value)}"
            )
            continue
        events = ((place, {NAME_KEY: event} if isinstance(event, str) else event) for event in members.pop(key))
        if (attributes := _record(members, place, faults, assembler)) is None:
            continue
        name_key = CASE.find(attributes) or next((key for key in (NAME_KEY, "id", "name") if key in attributes), "")
        name = attributes.get(name_key) if assembler.options.case else attributes.pop(name_key, None)
        yield KeyedTrace(place, name_text(name) or None, attributes, list(event_records(events, faults, assembler)))


def _record(members: dict[str, Any], place: int, faults: RowFaults, assembler: Assembler) -> Record | None:
    """What stands under `attributes` counts as the object's own."""
    if isinstance(members.get("attributes"), dict):
        own = dict(members)
        members = own.pop("attributes") | own
    try:
        return record_of(members, assembler.clock)
    except LimitError as fault:
        faults.reject([place], fault.cause, LimitError)
        return None
