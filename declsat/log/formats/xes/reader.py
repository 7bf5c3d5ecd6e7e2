"""From the tags of an XES file to traces."""

import re
from collections.abc import Container, Iterator
from contextlib import nullcontext
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Column, Mask, Rows
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.assembly import Assembler, Draft
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.objects import name_text
from declsat.log.formats.timestamps import NotADateError
from declsat.log.formats.xes.attribute_values import AttributeValues
from declsat.log.formats.xes.attributes import Attributes, read_attributes
from declsat.log.formats.xes.blocks import read_blocks
from declsat.log.formats.xes.notation import Notation
from declsat.log.formats.xes.tags import Tags
from declsat.log.log import Log
from declsat.runtime.processes import keep_freed_memory
from declsat.runtime.read_ahead import read_ahead
from declsat.values import EPOCH, Value

_IN_LOG, _IN_TRACE = 1, 2
"""Depths of elements."""
_ONLY_KEPT = ("extension", "string", "date", "int", "float", "boolean", "id", "list", "container")
_CLASSIFIER_KEY = re.compile(r"'([^']*)'|(\S+)")


def read_xes(source: ByteSource, assembler: Assembler) -> Iterator[Log]:
    """In a large file, unpacking, parsing and gathering each work on a block of their own."""
    reader, ahead = _XesReader(assembler), read_ahead if source.is_large else nullcontext
    keep_freed_memory()
    with (
        ahead(read_blocks(source, assembler.options.encoding)) as blocks,
        ahead(Tags(block, source.name) for block in blocks) as parsed,
    ):
        for tags in parsed:
            yield assembler.assemble(reader.draft(tags))


class _XesReader:
    def __init__(self, assembler: Assembler) -> None:
        self._assembler = assembler
        self._time_key = assembler.options.timestamp or TIME_KEY
        self._header: tuple[bytes, ...] = ()
        self._defaults: dict[tuple[str, str], Value] = {}
        self._event_keys: set[str] = set()
        self._classifiers: dict[str, list[str]] = {}

    def draft(self, tags: Tags) -> Draft:
        assembler, options = self._assembler, self._assembler.options
        is_trace, is_event = tags.starts_of("trace"), tags.starts_of("event")
        in_trace, trace_of = _children_of(is_trace, tags, _IN_LOG)
        traces, events = np.flatnonzero(is_trace), np.flatnonzero(is_event)
        is_own = ~is_event.take(in_trace)
        if (stray := tags.depths.take(traces) != _IN_LOG).any():
            raise tags.error_at(int(traces[stray][0]), "a <trace> stands inside another element")
        if len(in_trace) - np.count_nonzero(is_own) < len(events):
            stray_event = int(np.setdiff1d(events, in_trace)[0])
            raise tags.error_at(stray_event, "an <event> does not stand directly in a <trace>")
        values = AttributeValues(tags, assembler)
        self._read_header(tags, is_trace, values)

        of_cases = read_attributes(values, assembler, in_trace[is_own], trace_of[is_own], traces)
        self._fill_in("trace", of_cases, tags, traces)
        values = AttributeValues(tags, assembler, self._time_key)
        of_events = read_attributes(values, assembler, *_children_of(is_event, tags, _IN_TRACE), events)
        self._fill_in("event", of_events, tags, events)
        self._event_keys.update(of_events.columns)
        assembler.classifiers |= {name: _rejoined(words, self._event_keys) for name, words in self._classifiers.items()}
        names = of_cases.columns.get((options.case or NAME_KEY).removeprefix(CASE_PREFIX), Column.absent(len(traces)))
        if self._time_key in of_events.forms:
            of_events.forms[TIME_KEY] = of_events.forms.pop(self._time_key)
        nested = of_cases.nested | of_events.nested
        return Draft(
            cases=[name if name is None or type(name) is str else name_text(name) for name in names.to_list()],
            offsets=np.append(np.searchsorted(events, traces), len(events)),
            times=self._times(of_events.columns.pop(self._time_key, Column.absent(len(events))), tags, events),
            event_columns=of_events.columns,
            case_columns=of_cases.columns,
            activity_key=options.activity or NAME_KEY,
            error_at=lambda event, cause: tags.error_at(int(events[event]), cause),
            notation=Notation(self._header, dict(self._defaults), of_events.forms, of_cases.forms, nested),
        )

    def _read_header(self, tags: Tags, is_trace: Mask, values: AttributeValues) -> None:
        """All that stands in the log beside its traces."""
        rows = np.flatnonzero((tags.depths == _IN_LOG) & (tags.steps >= 0))
        stops = np.append(rows[1:], len(tags.depths) - (tags.depths[-1] == 0))
        is_beside = ~is_trace.take(rows)
        for row, stop in zip(rows[is_beside].tolist(), stops[is_beside].tolist(), strict=True):
            if tags[row].name in _ONLY_KEPT or self._declare(tags, row, values):
                self._header += (tags.text(row, stop),)

    def _declare(self, tags: Tags, row: int, values: AttributeValues) -> bool:
        """Take in a global or a classifier. False if the element is neither."""
        name, _, _, attributes = tags[row]
        scope = attributes.get("scope", "event")
        if name == "global":
            entries = dict(entry for child in tags.children(row) for entry in values.flattened(child))
            self._event_keys.update(entries if scope == "event" else ())
            for key, value in entries.items():
                # Cases that all take one name could not be told apart.
                if value is not None and not _is_filler(value) and (scope, key) != ("trace", NAME_KEY):
                    self._defaults[scope, key] = value
        elif name != "classifier":
            self._assembler.notes.add(f"<{name}> is not an element of XES and is ignored")
        elif scope == "event" and (keys := _CLASSIFIER_KEY.findall(attributes.get("keys", ""))):
            self._classifiers[attributes.get("name", "")] = [quoted or bare for quoted, bare in keys]
        return name in ("global", "classifier")

    def _fill_in(self, scope: str, attributes: Attributes, tags: Tags, rows: Rows) -> None:
        """Give the `global` default to each event or trace that does not state its key."""
        columns, stated = attributes.columns, attributes.stated
        for (declared, key), default in self._defaults.items():
            lacking = ~stated[key] if key in stated else np.ones(len(rows), dtype=np.bool_)
            if declared == scope and lacking.any():
                filling = Column(lacking.astype(np.int32) - 1, [default])
                columns[key] = columns[key].or_else(filling) if key in columns else filling
                message = "a global default stands in for an attribute that an event or trace lacks"
                first = f"{name_text(default)!r} on line {tags.line(int(rows[np.argmax(lacking)]))}"
                remedy = "Take it out of <global> to leave those values missing."
                self._assembler.notes.count(message, int(lacking.sum()), "value", first, key=key, remedy=remedy)

    def _times(self, stamps: Column, tags: Tags, rows: Rows) -> NDArray[np.int64]:
        try:
            return self._assembler.clock.times_of(stamps)
        except NotADateError as fault:
            raise tags.error_at(int(rows[fault.index]), f"{self._time_key!r} is malformed: {fault}") from None


def _children_of(is_parent: Mask, tags: Tags, depth: int) -> tuple[Rows, Rows]:
    """The rows that start an element directly inside one of the parents, which are at `depth`, and whose they are."""
    rows = np.flatnonzero((tags.depths == depth + 1) & (tags.steps >= 0))
    outer = np.flatnonzero((tags.depths == depth) & (tags.steps >= 0))
    are_parents = is_parent.take(outer)
    sizes = np.diff(np.searchsorted(rows, outer), append=len(rows))
    if not sizes[~are_parents].any():
        return rows, np.repeat(np.arange(np.count_nonzero(are_parents)), sizes[are_parents])
    return rows.compress(np.repeat(are_parents, sizes)), np.repeat(np.arange(are_parents.sum()), sizes[are_parents])


def _is_filler(default: Value) -> bool:
    """OpenXES must give each global a value, and writes these where there is none."""
    return abs(default - EPOCH) <= timedelta(days=1) if isinstance(default, datetime) else default == "__INVALID__"


def _rejoined(words: list[str], known: Container[str]) -> list[str]:
    """Older files leave the spaces in a classifier's keys unquoted, so only the log's keys tell where one ends."""
    keys = []
    while words:
        size = next((size for size in range(min(len(words), 8), 1, -1) if " ".join(words[:size]) in known), 1)
        keys.append(" ".join(words[:size]))
        words = words[size:]
    return keys
