"""OCEL 1.0 and 2.0 as JSON."""

import reprlib
from collections.abc import Iterator
from typing import Any

from declsat.errors import LimitError, LogError
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.objects import name_text, plain_value, record_of
from declsat.log.formats.ocel.flattening import Assignment, Ocel, OcelEvent, OcelObject
from declsat.values import Value


def is_ocel(document: Any) -> bool:
    return isinstance(document, dict) and ("ocel:events" in document or document.keys() >= {"events", "objects"})


def ocel_from_json(document: dict[str, Any], assembler: Assembler) -> Ocel:
    reader = _OcelJson(assembler)
    try:
        return reader.first_version(document) if "ocel:events" in document else reader.second_version(document)
    except LimitError as fault:
        raise LimitError(fault.cause, assembler.source) from None


class _OcelJson:
    def __init__(self, assembler: Assembler) -> None:
        self._assembler, self._clock = assembler, assembler.clock

    def first_version(self, document: dict[str, Any]) -> Ocel:
        self._assembler.notes.record("format", "OCEL 1.0 as JSON")
        ocel, changes = Ocel(), dict[str, list[Assignment]]()
        for name, event in self._by_id(document, "ocel:events"):
            activity, time = self._value(event, "ocel:activity"), self._value(event, "ocel:timestamp")
            attributes = record_of(self._member(event, "ocel:vmap", dict), self._clock)
            objects = [self._name(each) for each in self._member(event, "ocel:omap", list)]
            ocel.events.append(OcelEvent(name, activity, time, attributes, objects))
        for change in self._objects(document, "ocel:objectChanges"):  # pm4py adds these to hold OCEL 2.0.
            key = self._name(change.get("ocel:field"))
            assignment = Assignment(key, self._value(change, key), self._value(change, "ocel:timestamp"))
            changes.setdefault(self._name(change.get("ocel:oid")), []).append(assignment)
        for name, thing in self._by_id(document, "ocel:objects"):
            attributes = record_of(self._member(thing, "ocel:ovmap", dict), self._clock)
            assignments = [*(Assignment(*pair) for pair in attributes.items()), *changes.get(name, [])]
            ocel.objects.append(OcelObject(name, self._name(thing.get("ocel:type")), assignments))
        return ocel

    def second_version(self, document: dict[str, Any]) -> Ocel:
        self._assembler.notes.record("format", "OCEL 2.0 as JSON")
        ocel = Ocel()
        for event in self._objects(document, "events"):
            name, activity, time = self._name(event.get("id")), self._value(event, "type"), self._value(event, "time")
            attributes = {key: value for key, value, _ in self._assignments(event)}
            objects = [self._name(each.get("objectId")) for each in self._objects(event, "relationships")]
            ocel.events.append(OcelEvent(name, activity, time, attributes, objects))
        for thing in self._objects(document, "objects"):
            name, kind = self._name(thing.get("id")), self._name(thing.get("type"))
            ocel.objects.append(OcelObject(name, kind, self._assignments(thing)))
        return ocel

    def _assignments(self, owner: dict[str, Any]) -> list[Assignment]:
        return [
            Assignment(self._name(each.get("name")), self._value(each, "value"), self._value(each, "time"))
            for each in self._objects(owner, "attributes")
        ]

    def _by_id(self, owner: dict[str, Any], key: str) -> Iterator[tuple[str, dict[str, Any]]]:
        members = self._member(owner, key, dict)
        return ((self._name(name), self._member(members, name, dict)) for name in members)

    def _objects(self, owner: dict[str, Any], key: str) -> list[dict[str, Any]]:
        return [self._member({key: item}, key, dict) for item in self._member(owner, key, list)]

    def _member(self, owner: dict[str, Any], key: str, kind: type) -> Any:
        """One that is absent or null is empty."""
        if not isinstance(member := owner.get(key), kind) and member is not None:
            wanted = "a list" if kind is list else "an object"
            raise LogError(f"OCEL has {wanted} where {key!r} has {reprlib.repr(member)}", self._assembler.source)
        return member or kind()

    def _value(self, owner: dict[str, Any], key: str) -> Value | None:
        return plain_value(owner.get(key), self._clock)

    def _name(self, thing: object) -> str:
        return name_text(plain_value(thing, self._clock))
