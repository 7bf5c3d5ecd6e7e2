"""Logs held as Python objects: lists of names, of event dicts or of Traces, and pm4py's EventLog."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Set
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from numbers import Integral
from unicodedata import normalize

import numpy as np

from declsat.errors import LogError
from declsat.log.columns import Column, columns_of
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY, Event, Trace
from declsat.log.formats.assembly import Assembler, Draft
from declsat.log.formats.dates import is_date
from declsat.log.formats.notes import Notes
from declsat.log.formats.objects import Record, name_text, plain_value, record_of
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.roles import ACTIVITY, CASE, TIMESTAMP, Role, listing, named
from declsat.log.formats.tabular.table import UNTIMED
from declsat.log.formats.tabular.time_profile import TimestampProfile
from declsat.log.formats.timestamps import Clock, NotADateError
from declsat.log.formats.xes.notation import Notation, zone_offsets
from declsat.log.log import NO_TIME, Log
from declsat.runtime.files import LOG_SUFFIXES
from declsat.values import Value, from_microseconds

_EVENTS_PER_DRAFT = 50_000
_LOOKS_LIKE_A_NAME = re.compile(r"[\W_]|^[A-Z][a-z]{2,}$")


def read_records(traces: Iterable[tuple[str | None, object]], assembler: Assembler) -> Iterator[Log]:
    """Each trace comes with the name of its case, if it has one."""
    builder = _DraftBuilder(assembler, first_position=0)
    for position, (name, trace) in enumerate(traces):
        try:
            builder.add(name, trace)
        except (TypeError, NotADateError) as fault:
            raise LogError(f"trace {position}: {fault}") from None
        if len(builder.events) >= _EVENTS_PER_DRAFT:
            yield assembler.assemble(builder.draft())
            builder = _DraftBuilder(assembler, first_position=position + 1)
    yield assembler.assemble(builder.draft())


@dataclass
class _DraftBuilder:
    assembler: Assembler
    first_position: int
    cases: list[Record] = field(default_factory=list)
    events: list[Record] = field(default_factory=list)
    offsets: list[int] = field(default_factory=lambda: [0])

    def add(self, name: str | None, trace: object) -> None:
        clock, options = self.assembler.clock, self.assembler.options
        attributes = record_of(getattr(trace, "attributes", {}), clock)
        if isinstance(trace, Trace):
            attributes[NAME_KEY], trace = trace.case, trace.events
        if isinstance(trace, Log | os.PathLike) or (isinstance(trace, str) and trace.lower().endswith(LOG_SUFFIXES)):
            raise TypeError("a list holds traces, not logs. Join logs with Log.concat(map(read_log, sources)).")
        if not isinstance(trace, Iterable) or isinstance(trace, Mapping | Set | bytes):
            raise TypeError(f"a trace is a list of activity names or of event dicts, not a {type(trace).__name__}")
        if isinstance(trace, str) and _LOOKS_LIKE_A_NAME.search(trace):
            message = "a string in a log is a trace of one-letter activities. Put longer names in a list of their own"
            self.assembler.notes.count(message, 1, "string", f"being {trace[:40]!r}")
        items = list(trace)
        is_numbered = all(isinstance(item, Integral) for item in items)  # Among names, it would be a table's row.
        events = [event_record(str(item) if is_numbered else item, options, clock) for item in items]
        first = events[0] if events else {}
        if options.case:
            attributes[NAME_KEY] = attributes.get(options.case.removeprefix(CASE_PREFIX), first.get(options.case))
        elif attributes.get(NAME_KEY) is None:
            attributes[NAME_KEY] = name or first.get(_key_of(CASE, None, tuple(first)))
        self.cases.append(attributes)
        self.events += events
        self.offsets.append(len(self.events))

    def draft(self) -> Draft:
        self.assembler.check_keys({key for record in (*self.cases, *self.events) for key in record})
        clock, columns = self.assembler.clock, columns_of(self.events)
        stamps = columns.pop(TIME_KEY, Column.absent(len(self.events)))
        profile = TimestampProfile()
        profile.add(stamps)
        profile.settle(clock, [], self.assembler.notes)
        try:
            times = clock.times_of(stamps)
        except NotADateError as fault:
            raise self._error_at(fault.index, clock.explain(stamps[fault.index], TIME_KEY)) from None
        names = [None if case.get(NAME_KEY) is None else name_text(case[NAME_KEY]) for case in self.cases]
        offsets = np.array(self.offsets, dtype=np.int64)
        zones = zone_offsets(stamps)
        notation = Notation(event_forms={TIME_KEY: zones} if any(zones.values) else {})
        return Draft(
            names, offsets, times, columns, columns_of(self.cases), NAME_KEY, self._error_at, notation=notation
        )

    def _error_at(self, row: int, cause: str) -> LogError:
        trace = int(np.searchsorted(self.offsets, row, side="right")) - 1
        return LogError(f"trace {self.first_position + trace}, event {row - self.offsets[trace]}: {cause}")


def event_record(event: object, options: ReadOptions, clock: Clock) -> Record:
    """An event in any of its forms as one dict, with its activity and timestamp under their standard keys."""
    match event:
        case str():
            return {NAME_KEY: normalize("NFC", str(event)) or None}
        case Event(activity, timestamp, payload):
            event = {**payload, NAME_KEY: activity, TIME_KEY: timestamp}
        case (str(activity), Mapping() as payload):
            event = {**payload, NAME_KEY: activity}
    if not isinstance(event, Mapping):
        raise TypeError(f"an event is an activity name or a dict, not {event!r:.60}")
    record = record_of(event, clock)
    activity_key = _key_of(ACTIVITY, options.activity, keys := tuple(record))
    time_key = _key_of(TIMESTAMP, options.timestamp, keys)
    record[NAME_KEY] = record.pop(activity_key, None)
    if options.timestamp or "timestamp" in time_key.lower():
        record[TIME_KEY] = record.pop(time_key, None)
    elif (time := record.get(time_key)) and (isinstance(time, datetime) or is_date(str(time))):
        record[TIME_KEY] = time  # A key such as "date" may be meant as data, so it stays in the payload too.
    if record.pop(UNTIMED, None):
        record[TIME_KEY] = None
    return record


@lru_cache(maxsize=1024)
def _key_of(role: Role, given: str | None, keys: tuple[str, ...]) -> str:
    """The key that plays the role in a dict with these keys."""
    return (named(given, keys) if given else role.find(keys)) or ""


class EventReader:
    """Reads events and times one at a time, in the forms that `read_log` takes within a trace."""

    def __init__(self, options: ReadOptions) -> None:
        self._options, self._clock = options, Clock(options, Notes(None))

    def event(self, event: object) -> tuple[Event, dict[str, Value]]:
        """The event, and the attributes of its case that it states under `case:` keys."""
        try:
            record = event_record(event, self._options, self._clock)
        except (TypeError, NotADateError) as fault:
            raise LogError(str(fault)) from None
        activity, stamp = record.pop(NAME_KEY), record.pop(TIME_KEY, None)
        if activity is None:
            raise LogError(f"the event has no activity. Its keys are {listing(record)}")
        payload = {key: value for key, value in record.items() if value is not None}
        of_case = {
            key.removeprefix(CASE_PREFIX): payload.pop(key) for key in list(payload) if key.startswith(CASE_PREFIX)
        }
        of_case.pop(NAME_KEY, None)
        return Event(name_text(activity), self.moment(stamp), payload), of_case

    def moment(self, time: object) -> datetime | None:
        """A datetime, a date, text or a Unix time as a moment in UTC."""
        if (stamp := plain_value(time, self._clock)) is None or isinstance(stamp, datetime):
            return stamp
        clock, profile = copy(self._clock), TimestampProfile()
        if not is_date(str(stamp)):
            profile.add(Column.of([stamp]))
            profile.settle(clock, [], Notes(None))
        try:
            microseconds = int(clock.times([stamp])[0])
        except NotADateError:
            raise LogError(clock.explain(stamp, TIME_KEY)) from None
        return None if microseconds == NO_TIME else from_microseconds(microseconds)
