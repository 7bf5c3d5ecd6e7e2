"""From the tags of an XES file to traces."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Column, Mask, Rows
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.assembly import Assembler, Draft
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.objects import name_text
from declsat.log.formats.timestamps import NotADateError
from declsat.log.formats.xes.attributes import Attributes
from declsat.log.formats.xes.blocks import read_blocks
from declsat.log.formats.xes.tags import Tags
from declsat.log.log import NO_TIME, Log
from declsat.values import EPOCH, Value

_IN_LOG, _IN_TRACE = 1, 2
"""Depths of elements."""
_NO_DECLARATIONS = ("trace", "extension", "string", "date", "int", "float", "boolean", "id", "list", "container")
_CLASSIFIER_KEY = re.compile(r"'([^']*)'|(\S+)")


def read_xes(source: ByteSource, assembler: Assembler) -> Iterator[Log]:
    reader, root = _XesReader(assembler), None
    for block in read_blocks(source, assembler.options.encoding):
        tags = Tags(block, root, reader.time_key, source.name)
        root = tags.root
        yield assembler.assemble(reader.draft(tags))


class _XesReader:
    def __init__(self, assembler: Assembler) -> None:
        self._assembler = assembler
        self.time_key = assembler.options.timestamp or TIME_KEY
        self._defaults: dict[str, dict[str, Value]] = {"trace": {}, "event": {}}

    def draft(self, tags: Tags) -> Draft:
        options, attributes = self._assembler.options, Attributes(tags, self._assembler)
        is_trace, is_event = tags.starts_of("trace"), tags.starts_of("event")
        in_trace = _children_of(is_trace, tags, _IN_LOG)
        for stray, cause in (
            (is_trace & (tags.depths != _IN_LOG), "a <trace> stands inside another element"),
            (is_event & ~in_trace, "an <event> does not stand directly in a <trace>"),
        ):
            if stray.any():
                raise tags.error_at(int(np.argmax(stray)), cause)
        for row in np.flatnonzero((tags.steps >= 0) & (tags.depths == _IN_LOG) & ~tags.starts_of(*_NO_DECLARATIONS)):
            self._declare(tags, int(row), attributes)

        traces, events, rows = np.flatnonzero(is_trace), np.flatnonzero(is_event), np.flatnonzero(in_trace & ~is_event)
        case_columns, stated = attributes.columns(rows, np.searchsorted(traces, rows) - 1, len(traces))
        self._fill_in("trace", case_columns, stated, tags, traces)
        names = case_columns.get((options.case or NAME_KEY).removeprefix(CASE_PREFIX), Column.absent(len(traces)))
        times, event_columns = self._events(tags, is_event, attributes)
        return Draft(
            cases=[None if name is None else name_text(name) for name in names.to_list()],
            offsets=np.append(np.searchsorted(events, traces), len(events)),
            times=times,
            event_columns=event_columns,
            case_columns=case_columns,
            activity_key=options.activity or NAME_KEY,
            error_at=lambda event, cause: tags.error_at(int(events[event]), cause),
        )

    def _events(
        self, tags: Tags, is_event: Mask, attributes: Attributes
    ) -> tuple[NDArray[np.int64], dict[str, Column]]:
        """The timestamps of the events, and their other attributes."""
        events, event_of = np.flatnonzero(is_event), np.cumsum(is_event) - 1
        in_event = _children_of(is_event, tags, _IN_TRACE)
        lifted = in_event & tags.is_stamp & (tags.steps == 0)
        rows = np.flatnonzero(in_event & ~lifted)
        columns, stated = attributes.columns(rows, event_of[rows], len(events))
        times = self._lifted_times(tags, lifted, event_of, len(events))
        stated[self.time_key] = stated.get(self.time_key, False) | (times != NO_TIME)
        self._fill_in("event", columns, stated, tags, events)
        if self.time_key in columns:  # Timestamps written in an unusual way are not lifted.
            times = np.where(times == NO_TIME, self._times(columns.pop(self.time_key), tags, events), times)
        return times, columns

    def _declare(self, tags: Tags, row: int, attributes: Attributes) -> None:
        tag = tags[row]
        scope = tag.attributes.get("scope", "event")
        if tag.name == "global":
            entries = [entry for child in tags.children(row) for entry in attributes.flattened(child)]
            defaults = {key: value for key, value in entries if value is not None and not _is_filler(value)}
            self._defaults.setdefault(scope, {}).update(defaults)
            self._defaults["trace"].pop(NAME_KEY, None)  # Cases that all take one name could not be told apart.
        elif tag.name != "classifier":
            self._assembler.notes.add(f"<{tag.name}> is not an element of XES and is ignored")
        elif scope == "event" and (keys := _CLASSIFIER_KEY.findall(tag.attributes.get("keys", ""))):
            names = _rejoined([quoted or bare for quoted, bare in keys], self._defaults["event"])
            self._assembler.classifiers[tag.attributes.get("name", "")] = names

    def _fill_in(self, scope: str, columns: dict[str, Column], stated: dict[str, Mask], tags: Tags, rows: Rows) -> None:
        """Give the `global` default to each event or trace that does not state its key."""
        for key, default in self._defaults[scope].items():
            lacking = ~stated[key] if key in stated else np.ones(len(rows), dtype=np.bool_)
            if lacking.any():
                filling = Column(lacking.astype(np.int32) - 1, [default])
                columns[key] = columns[key].or_else(filling) if key in columns else filling
                message = f"the global default {name_text(default)!r} stands in for a missing {key!r}"
                line = tags.line(int(rows[np.argmax(lacking)]))
                self._assembler.notes.count(message, int(lacking.sum()), scope, f"on line {line}")

    def _lifted_times(self, tags: Tags, lifted: Mask, event_of: Rows, event_count: int) -> NDArray[np.int64]:
        chosen = np.flatnonzero(lifted[tags.stamp_rows])
        rows = tags.stamp_rows[chosen]
        stamps = tags.stamps if len(chosen) == len(tags.stamps) else [tags.stamps[index] for index in chosen]
        times = np.full(event_count, NO_TIME, dtype=np.int64)
        times[event_of[rows]] = self._times(Column(np.arange(len(rows), dtype=np.int32), stamps), tags, rows)
        return times

    def _times(self, stamps: Column, tags: Tags, rows: Rows) -> NDArray[np.int64]:
        try:
            return self._assembler.clock.times_of(stamps)
        except NotADateError as fault:
            raise tags.error_at(int(rows[fault.index]), f"{self.time_key!r} is malformed: {fault}") from None


def _children_of(is_parent: Mask, tags: Tags, depth: int) -> Mask:
    """Which rows start an element directly inside one of the parents, which are at `depth`."""
    last = np.maximum.accumulate(np.where(tags.depths <= depth, np.arange(len(is_parent), dtype=np.int32), 0))
    is_child: Mask = is_parent[last] & (tags.depths == depth + 1) & (tags.steps >= 0)
    return is_child


def _is_filler(default: Value) -> bool:
    """OpenXES must give each global a value, and writes these where there is none."""
    return abs(default - EPOCH) <= timedelta(days=1) if isinstance(default, datetime) else default == "__INVALID__"


def _rejoined(words: list[str], declared: dict[str, Value]) -> list[str]:
    """Older files leave the spaces in a classifier's keys unquoted, so only the globals tell where a key ends."""
    keys = []
    while words:
        size = next((size for size in range(min(len(words), 8), 1, -1) if " ".join(words[:size]) in declared), 1)
        keys.append(" ".join(words[:size]))
        words = words[size:]
    return keys
