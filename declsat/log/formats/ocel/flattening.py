"""An object-centric log, and its flattening: one case for each object of a type, with the events that name it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from declsat.errors import LogError
from declsat.log.columns import Column
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.objects import Record
from declsat.log.formats.read_options import command_flag, flag
from declsat.log.formats.roles import listing, named
from declsat.log.formats.tabular.keyed_rows import KeyedTrace, NumberedRecord, table_of_traces
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import Table
from declsat.log.formats.tabular.time_profile import TimestampProfile
from declsat.log.formats.timestamps import NotADateError
from declsat.log.log import NO_TIME
from declsat.values import Value

EVENT_ID_KEY = "ocel:eid"


class OcelEvent(NamedTuple):
    id: str
    activity: Value | None
    time: Value | None
    attributes: Record
    objects: list[str]


class Assignment(NamedTuple):
    """The value of an object's attribute from a time on. Without a time, it has it from the start."""

    key: str
    value: Value | None
    time: Value | None = None


class OcelObject(NamedTuple):
    id: str
    type: str
    assignments: list[Assignment]


@dataclass
class Ocel:
    events: list[OcelEvent] = field(default_factory=list)
    objects: list[OcelObject] = field(default_factory=list)


def ocel_table(ocel: Ocel, assembler: Assembler) -> Table:
    _check_ids(ocel, assembler)
    object_type = _object_type(ocel, assembler)
    assembler.notes.record("object_type", object_type)
    assembler.notes.record("case", assembler.options.case or f"each {object_type}")
    faults = RowFaults(assembler.options, assembler.notes, "event")
    return table_of_traces(_traces(ocel, object_type, assembler), faults, assembler)


def _check_ids(ocel: Ocel, assembler: Assembler) -> None:
    for kind, things in (("event", ocel.events), ("object", ocel.objects)):
        for name, count in Counter(thing.id for thing in things).items():
            if count > 1 or not name:
                cause = f"{count:,} {kind}s have the id {name!r}" if name else f"an {kind} has no id"
                raise LogError(cause, assembler.source)
    for untyped in (thing for thing in ocel.objects if not thing.type):
        raise LogError(f"the object {untyped.id!r} has no type", assembler.source)
    known = {thing.id for thing in ocel.objects}
    if strays := [(event.id, name) for event in ocel.events for name in event.objects if name not in known]:
        message = "an event names an object that the log does not list, and which therefore has no case"
        assembler.notes.count(message, len(strays), "time", f"{strays[0][1]!r} in {strays[0][0]!r}")


def _object_type(ocel: Ocel, assembler: Assembler) -> str:
    sizes, given = Counter(thing.type for thing in ocel.objects), assembler.options.object_type
    if found := named(given, sizes) if given else len(sizes) == 1 and next(iter(sizes)):
        return found
    if not sizes:
        raise LogError("this object-centric log has no objects, so it has no cases", assembler.source)
    cause = f"no object has the type {given!r}" if given else "this log is object-centric"
    advice = f"Name the type whose objects are the cases with {flag('object_type')}: {listing(sizes, given or '')}"
    error = LogError(f"{cause}. {advice}", assembler.source)
    error.flags = () if given else (command_flag("object_type"), sizes.most_common(1)[0][0])
    raise error


def _traces(ocel: Ocel, object_type: str, assembler: Assembler) -> Iterator[KeyedTrace]:
    cases = [thing for thing in ocel.objects if thing.type == object_type]
    times = _times([(event.id, event.time) for event in ocel.events], "event", assembler)
    set_at = iter(
        _times(
            [(case.id, _unless_epoch(each.time)) for case in cases for each in case.assignments], "object", assembler
        )
    )
    if NO_TIME in times:
        raise LogError(f"the event {ocel.events[times.index(NO_TIME)].id!r} has no timestamp", assembler.source)
    events_of: dict[str, list[int]] = {case.id: [] for case in cases}
    for index in sorted(range(len(times)), key=times.__getitem__):
        for name in events_of.keys() & ocel.events[index].objects:
            events_of[name].append(index)
    for case in cases:
        history = sorted(((next(set_at), each) for each in case.assignments), key=itemgetter(0))
        yield _trace(case.id, history, [(times[index], index + 1, ocel.events[index]) for index in events_of[case.id]])


def _trace(name: str, history: list[tuple[int, Assignment]], events: list[tuple[int, int, OcelEvent]]) -> KeyedTrace:
    """The case has the object's first values. One that changes is also on each event, as it was at that time."""
    distinct = Counter(key for key, _ in {(each.key, each.value) for _, each in history})
    of_case = {each.key: each.value for _, each in history if distinct[each.key] == 1}
    changes = [(time, each) for time, each in reversed(history) if distinct[each.key] > 1]
    current: Record = {}
    records: list[NumberedRecord] = []
    for time, place, event in events:
        while changes and changes[-1][0] <= time:
            key, current[key], _ = changes.pop()[1]
        of_case |= {} if records else current
        fixed = {NAME_KEY: event.activity, TIME_KEY: event.time, EVENT_ID_KEY: event.id}
        records.append((place, current | {k: v for k, v in event.attributes.items() if v is not None} | fixed))
    return KeyedTrace(0, name, of_case, records)


def _unless_epoch(time: Value | None) -> Value | None:
    """OCEL dates an attribute's first value to 1970, which says nothing about how the log's own times are written."""
    return None if str(time).startswith("1970-01-01") else time


def _times(stamps: Sequence[tuple[str, Value | None]], kind: str, assembler: Assembler) -> list[int]:
    """Each timestamp comes after the id of the event or object that has it."""
    column, clock, profile = Column.of(stamp for _, stamp in stamps), assembler.clock, TimestampProfile()
    profile.add(column)
    profile.settle(clock, [], assembler.notes)
    try:
        times: list[int] = clock.times_of(column).tolist()
    except NotADateError as fault:
        name, stamp = stamps[fault.index]
        raise LogError(f"the {kind} {name!r}: {clock.explain(stamp, 'time')}", assembler.source) from None
    return times
