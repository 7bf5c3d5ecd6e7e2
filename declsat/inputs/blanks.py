"""The warning for verdicts that rest on a missing value, which an earlier event of the case may have."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, assert_never

import numpy as np

from declsat.edits.footprint import reads_of
from declsat.inputs.sensitivity import cases_text, verdicts, with_keys
from declsat.log.carrying import carried
from declsat.log.columns import ABSENT, Mask
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.log.log import Log
from declsat.model.conditions import (
    And,
    Attribute,
    Comparison,
    Condition,
    Membership,
    Not,
    Or,
    ProductComparison,
    Within,
    any_of,
    attributes_in,
)
from declsat.model.constraints import Constraint, map_conditions
from declsat.model.model import Model
from declsat.values import Comparator, Missing

_MOST_LISTED = 3


class _Place(NamedTuple):
    activity: str
    key: str


class _Rule(NamedTuple):
    constraint: Constraint
    compared: tuple[_Place, ...]
    aggregated: tuple[_Place, ...]


class Blanks:
    """A verdict rests on a blank if it changes once comparisons with the blank pass, or once values are carried."""

    def __init__(self, model: Model, missing: Missing) -> None:
        self._model, self._missing = model, missing
        self._rules = [rule for each in model if (rule := _rule_of(model, each)).compared or rule.aggregated]
        self._cases: Counter[frozenset[_Place]] = Counter()
        """By the places whose blanks decide in them. Whether a key occurs at all is known only at the end."""
        self._examples: dict[_Place, str] = {}
        self._carriable: dict[str, None] = {}

    def add(self, log: Log) -> None:
        blank_in = cache(partial(_cases_with_blank, log))
        rules = [rule for rule in self._rules if any(blank_in(at).any() for at in rule.compared + rule.aggregated)]
        if not rules:
            return
        places = list(dict.fromkeys(at for rule in rules for at in rule.compared + rule.aggregated))
        deciding = np.zeros((len(log), len(places)), dtype=np.bool_)
        changes, changes_if_carried = self._changes(with_keys(log, self._model.condition_keys), rules)
        for rule, changed, if_carried in zip(rules, changes.T, changes_if_carried.T, strict=True):
            for place in rule.compared + rule.aggregated:
                decides = blank_in(place) & (changed | if_carried | (place in rule.aggregated))
                deciding[:, places.index(place)] |= decides
                if decides.any():
                    self._examples.setdefault(place, log.cases[int(decides.argmax())])
                if (decides & if_carried).any():
                    self._carriable[place.key] = None
        for row, count in zip(*np.unique(deciding[deciding.any(axis=1)], axis=0, return_counts=True), strict=True):
            self._cases[frozenset(places[at] for at in np.flatnonzero(row))] += int(count)

    def cautions(self, keys: Collection[str]) -> Iterator[str]:
        cases = sum(count for places, count in self._cases.items() if any(place.key in keys for place in places))
        if not cases:
            return
        places = [place for place in self._examples if place.key in keys]
        places.sort(key=lambda place: -sum(count for among, count in self._cases.items() if place in among))
        listed = ", ".join(f"{key!r} on {activity!r}" for activity, key in places[:_MOST_LISTED])
        more = f" and {len(places) - _MOST_LISTED:,} more" if len(places) > _MOST_LISTED else ""
        remedy = "Fill it in, or say in the rule what a blank means, with `exist KEY` or `not exist KEY`."
        if self._carriable:
            remedy = (
                f"Earlier events have {', '.join(map(repr, self._carriable))}. If a value stands until it is set again,"
                " as in ProM and RuM, read the log with carry (--carry, or --carry-key KEY). "
                "Otherwise say in the rule what a blank means, with `exist KEY` or `not exist KEY`."
            )
        yield (
            f"in {cases_text(cases)} a verdict rests on a missing value: {listed}{more}, "
            f"as in case {self._examples[places[0]]!r}. {remedy}"
        )

    def _changes(self, log: Log, rules: list[_Rule]) -> tuple[Mask, Mask]:
        constraints = [rule.constraint for rule in rules]
        as_read = lenient = verdicts(log, self._model, constraints, self._missing)
        if self._missing == "false":  # Otherwise the user has said what a blank means.
            lenient = verdicts(log, self._model, (map_conditions(each, _lenient) for each in constraints), "false")
        keys = log.event_columns.keys() - {log.read_as.get("lifecycle_column", "")}
        if_carried = verdicts(carried(log, keys), self._model, constraints, self._missing)
        return as_read != lenient, as_read != if_carried


def _rule_of(model: Model, constraint: Constraint) -> _Rule:
    alone = replace(model, constraints=(constraint,))
    reads = reads_of(alone)
    settled = {NAME_KEY, TIME_KEY, *(read.key for read in reads if _asks_presence(read.test))}
    compared = dict.fromkeys(_Place(read.activity, read.key) for read in reads if read.key not in settled)
    aggregated = (_Place(name, each.key) for each in alone.aggregates if each.key for name in each.activities)
    return _Rule(constraint, tuple(compared), tuple(place for place in aggregated if place.key not in settled))


def _asks_presence(test: Comparison | Membership) -> bool:
    return isinstance(test, Comparison) and test.left == test.right


def _cases_with_blank(log: Log, place: _Place) -> Mask:
    found = np.zeros(len(log), dtype=np.bool_)
    if place.activity in log.activities:
        is_blank = log.column(place.key).codes == ABSENT
        is_blank &= log.activity_codes == log.activities.index(place.activity)
        found[log.trace_of[is_blank]] = True
    return found


def _lenient(condition: Condition) -> Condition:
    """The condition in which a comparison with a missing value passes."""
    match condition:
        case Not(operand):
            return Not(_lenient(operand))
        case And(operands) | Or(operands):
            return type(condition)(tuple(map(_lenient, operands)))
        case Within():
            return condition
        case Comparison() if _asks_presence(condition):
            return condition
        case Comparison() | Membership() | ProductComparison():
            reads: dict[Attribute, None] = dict.fromkeys(attributes_in(condition))
            return any_of(condition, *(Not(Comparison(read, Comparator.EQ, read)) for read in reads))
        case _:
            assert_never(condition)
