"""How a stream uses the keys that a model reads. A whole log shows this at once, and a stream as it goes."""

from collections.abc import Mapping
from dataclasses import replace

from declsat.edits.problem import KeyUse
from declsat.errors import warn
from declsat.inputs.keys import loosely
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY, Event
from declsat.model.model import Model
from declsat.theory.domains import meant_kind
from declsat.values import Value


class StreamKeys:
    def __init__(self, model: Model) -> None:
        self.uses = {key: KeyUse() for key in model.condition_keys if key not in (NAME_KEY, TIME_KEY)}
        self._bare = {key.removeprefix(CASE_PREFIX) for key in self.uses}
        self._by_loose_spelling = {loosely(key): key for key in sorted(self._bare)}
        self._respelt: set[str] = set()

    @property
    def unseen(self) -> list[str]:
        return [key for key, use in self.uses.items() if not use.kinds and key != CASE_PREFIX + NAME_KEY]

    def respelled(self, event: Event, attributes: Mapping[str, Value]) -> tuple[Event, Mapping[str, Value]]:
        """With the model's spelling of each key that differs from it only in letter case or outer spaces."""
        payload = self._respelled(event.payload)
        return event if payload is event.payload else replace(event, payload=payload), self._respelled(attributes)

    def learn(self, event: Event, attributes: Mapping[str, Value]) -> bool:
        """Whether this changes what later events are free to do: which kinds of value a key has, or whether only
        cases have it."""
        changed = False
        for key, use in self.uses.items():
            own, inherited = event.payload.get(key), attributes.get(key.removeprefix(CASE_PREFIX))
            kinds = use.kinds.union(meant_kind(value) for value in (own, inherited) if value is not None)
            known = use.on_events or own is not None, use.on_cases or inherited is not None, kinds
            if known != (use.on_events, use.on_cases, use.kinds):
                self.uses[key], changed = KeyUse(*known), True
        return changed

    def _respelled(self, values: Mapping[str, Value]) -> Mapping[str, Value]:
        for key in values.keys() - self._bare:
            if (own := self._by_loose_spelling.get(loosely(key))) and own not in values:
                values = {**values, own: values[key]}
                if own not in self._respelt:
                    self._respelt.add(own)
                    warn(f"the events spell the model's key {own!r} as {key!r}, and are read so. Spell them alike.")
        return values
