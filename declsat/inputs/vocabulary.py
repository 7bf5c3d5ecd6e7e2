"""Warnings about names that a model uses and a log lacks: the usual cause of a false "all fine"."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from declsat.errors import suggestion, warn
from declsat.inputs.spellings import Spellings
from declsat.log.columns import ABSENT
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.roles import named
from declsat.log.log import NO_TIME, Log
from declsat.model.conditions import Within
from declsat.model.model import Model

_WITH_TRANSITION = re.compile(r"(.+)([-+])(complete|start|schedule|assign|suspend|resume|withdraw|\w+_abort)", re.I)
_CLASSIFIER_BY_SIGN = {"-": "lifecycle", "+": f"{NAME_KEY}+lifecycle:transition"}
_SEPARATE_WARNINGS = 10

_is_judged = ContextVar("is_judged", default=False)


def warn_of_unknown_names(log: Log, model: Model) -> None:
    Vocabulary(model, log).warn()


@contextmanager
def names_judged_on(log: Log, model: Model) -> Iterator[None]:
    """Warn now, and not again for the parts of this log that are checked inside: one case lacks most names."""
    warn_of_unknown_names(log, model)
    token = _is_judged.set(True)
    try:
        yield
    finally:
        _is_judged.reset(token)


class Vocabulary:
    """The activities, keys and values of a log that a model may mean, gathered a batch at a time."""

    def __init__(self, model: Model, log: Log | None = None) -> None:
        self._model = model
        self._activities: dict[str, None] = {}
        self._keys = dict.fromkeys((NAME_KEY, CASE_PREFIX + NAME_KEY))
        self._spellings = Spellings(model)
        if log is not None:
            self.add(log)

    def add(self, log: Log) -> None:
        self._activities.update(dict.fromkeys(log.activities))
        for prefixes, columns in (([""], log.event_columns), (["", CASE_PREFIX], log.case_columns)):
            filled = [key for key, column in columns.items() if column.codes.max(initial=ABSENT) != ABSENT]
            self._keys.update(dict.fromkeys(prefix + key for key in filled for prefix in prefixes))
        if log.times.max(initial=NO_TIME) != NO_TIME:
            self._keys[TIME_KEY] = None
        self._spellings.add(log)

    def warn(self, *, one_trace: bool = False) -> None:
        for caution in () if _is_judged.get() else self.cautions(one_trace=one_trace):
            warn(caution)

    def cautions(self, *, one_trace: bool = False) -> Iterator[str]:
        """One trace may well lack a name, so there only a name that it spells otherwise counts."""
        if not self._activities:
            return  # A log without events lacks every name, and no spelling is to blame.
        model = self._model
        for kind, used, known, advice in (
            ("activity", model.constrained_activities, self._activities, self._activity_advice),
            ("attribute", model.condition_keys, self._keys, self._key_advice),
        ):
            lacking = [name for name in used if name not in known]
            if one_trace:
                unused = [name for name in known if name not in used]
                lacking = [name for name in lacking if len(name) > 1 and named(name, unused)]
            yield from _never_occur(kind, lacking, advice)
        yield from self._spellings.cautions(self._keys)
        if TIME_KEY not in self._keys and any(isinstance(test, Within) for test in model.tests):
            yield "the model has time conditions, but the log has no timestamps, so no event is within any window"

    def _activity_advice(self, name: str) -> str:
        if (parts := _WITH_TRANSITION.fullmatch(name)) and parts[1] in self._activities:
            classifier = _CLASSIFIER_BY_SIGN[parts[2]]
            return (
                f" It looks like {parts[1]!r} with a lifecycle transition: "
                f'read the log with classifier="{classifier}" (--classifier {classifier}).'
            )
        if len(name) > 2 and all(letter in self._activities for letter in name):
            return f" Its letters do: a string in a log is a whole trace, so write one trace as [[{name!r}, ...]]."
        return suggestion(name, self._activities)

    def _key_advice(self, key: str) -> str:
        # `resource` is far from `org:resource` by spelling, but is surely meant for it.
        qualified = [known for known in self._keys if known.casefold().endswith(":" + key.casefold())]
        return suggestion(key, self._keys, cutoff=0.8) or suggestion(key, qualified, 0) or suggestion(key, self._keys)


def _never_occur(kind: str, names: Sequence[str], advice: Callable[[str], str]) -> Iterator[str]:
    for name in names[:_SEPARATE_WARNINGS]:
        yield f"the model's {kind} {name!r} never occurs in the log.{advice(name)}"
    if rest := names[_SEPARATE_WARNINGS:]:
        yield f"{len(rest):,} more of the model's {kind} names never occur in the log: {', '.join(map(repr, rest))}"
