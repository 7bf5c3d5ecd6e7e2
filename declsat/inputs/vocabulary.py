"""Warnings about names that a model uses and a log lacks: the usual cause of a false "all fine"."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence

from declsat.errors import suggestion
from declsat.inputs.keys import alike, loosely
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.log.formats.roles import named
from declsat.log.log import Log
from declsat.model.conditions import Within
from declsat.model.model import Model

_WITH_TRANSITION = re.compile(r"(.+)([-+])(complete|start|schedule|assign|suspend|resume|withdraw|\w+_abort)", re.I)
_CLASSIFIER_BY_SIGN = {"-": "lifecycle", "+": f"{NAME_KEY}+lifecycle:transition"}
_MOST_LISTED = 10


class Vocabulary:
    """The activities of a log, gathered a batch at a time."""

    def __init__(self, model: Model, *, one_trace: bool = False) -> None:
        self._model, self._one_trace = model, one_trace
        self._activities: dict[str, None] = {}
        self._is_zone_assumed = False

    def add(self, log: Log) -> None:
        self._activities.update(dict.fromkeys(log.activities))
        self._is_zone_assumed |= log.read_as.get("assumed") == "timezone"

    def cautions(self, keys: Collection[str]) -> Iterator[str]:
        if not self._activities:
            return  # A log without events lacks every name, and no spelling is to blame.
        model = self._model
        yield from self._lacking("activity", model.constrained_activities, self._activities, self._activity_advice)
        yield from self._lacking("attribute", model.condition_keys, keys, lambda key: _key_advice(key, keys))
        yield from self._second_spellings()
        if TIME_KEY not in keys and any(isinstance(test, Within) for test in model.tests):
            yield (
                "the model has time conditions, but the log has no timestamps, so no event is within any window. "
                "If a column holds them, name it with timestamp= (--timestamp-column)."
            )
        if self._is_zone_assumed and model.calendar and (zone := model.calendar.zone) != "UTC":
            yield (
                f"the model's calendar is in {zone}, but the log's times name no zone and are read as UTC. If they are "
                f'local times, read the log with timezone="{zone}" (--timezone {zone}); if not, with UTC.'
            )

    def _lacking(
        self, kind: str, used: Sequence[str], known: Collection[str], advice: Callable[[str], str]
    ) -> Iterator[str]:
        lacking = [name for name in used if name not in known]
        if self._one_trace:
            unused = [name for name in known if name not in used]
            lacking = [name for name in lacking if len(name) > 1 and named(name, unused)]
        if len(lacking) == 1:
            yield f"the model's {kind} {lacking[0]!r} never occurs in the log.{advice(lacking[0])}"
        elif lacking:
            shown = lacking[:_MOST_LISTED]
            more = f" and {len(lacking) - len(shown):,} more" if len(lacking) > len(shown) else ""
            # One example is enough: a remedy, such as a classifier, often serves all the names.
            name, hint = next(((name, hint) for name in shown if (hint := advice(name))), ("", ""))
            hint = f" For {name!r}: d{hint[2:]}" if hint.startswith(" Did") else hint
            listed = ", ".join(map(repr, shown)) + more
            yield f"{len(lacking):,} of the model's {kind} names never occur in the log: {listed}.{hint}"

    def _second_spellings(self) -> Iterator[str]:
        used = set(self._model.constrained_activities)
        spelt = {loosely(name): name for name in self._activities if name in used}
        if others := [name for name in self._activities if name not in used and loosely(name) in spelt]:
            count = f" ({len(others):,} such names)" if len(others) > 1 else ""
            yield (
                f"the log has the activity {spelt[loosely(others[0])]!r} also as {others[0]!r}, which no rule sees"
                f"{count}. Spell them alike in the log, or name both in the rules, in braces."
            )

    def _activity_advice(self, name: str) -> str:
        if (parts := _WITH_TRANSITION.fullmatch(name)) and parts[1] in self._activities:
            classifier = _CLASSIFIER_BY_SIGN[parts[2]]
            return (
                f" {name!r} looks like {parts[1]!r} with a lifecycle transition: "
                f'read the log with classifier="{classifier}" (--classifier {classifier}).'
            )
        if len(name) > 2 and all(letter in self._activities for letter in name):
            return f" Its letters do: a string in a log is a whole trace, so write one trace as [[{name!r}, ...]]."
        return suggestion(name, self._activities)


def _key_advice(key: str, keys: Collection[str]) -> str:
    if len(fitting := alike(key, keys)) > 1:
        return f" Both {fitting[0]!r} and {fitting[1]!r} would fit {key!r}: spell it as the one that you mean."
    # `resource` is far from `org:resource` by spelling, but is surely meant for it.
    qualified = [known for known in keys if known.casefold().endswith(":" + key.casefold())]
    return suggestion(key, keys, cutoff=0.8) or suggestion(key, qualified, 0) or suggestion(key, keys)
