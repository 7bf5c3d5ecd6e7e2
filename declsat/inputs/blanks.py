"""The warning for verdicts that rest on a missing value, which an earlier event of the case may have."""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cache, partial
from itertools import compress
from typing import NamedTuple, assert_never

import numpy as np

from declsat.edits.footprint import reads_of
from declsat.inputs.sensitivity import cases_text, verdicts, with_keys
from declsat.inputs.spellings import compared_texts, texts_under
from declsat.log.carrying import carried
from declsat.log.columns import ABSENT, Mask, Rows
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.log.log import Log
from declsat.model.conditions import (
    And,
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
from declsat.model.constraints import Constraint, FormulaConstraint, map_conditions
from declsat.model.model import Model
from declsat.model.syntax.context import NULL_WORDS
from declsat.values import Comparator, Missing

_MOST_LISTED = 3


class _Place(NamedTuple):
    activity: str
    key: str


class _Rule(NamedTuple):
    constraint: Constraint
    places: list[_Place]
    aggregated: list[_Place]
    """Those where a total skips the blank."""


class Blanks:
    """A verdict rests on a blank if it changes once comparisons with the blank pass, or once values are carried."""

    def __init__(self, model: Model, missing: Missing) -> None:
        self._model, self._missing = model, missing
        conditional = (each for each in model if isinstance(each, FormulaConstraint) or not each.is_plain)
        self._rules = list(map(_rule_of, conditional))
        nulls = {
            key: [text for text in texts if text.lower() in NULL_WORDS] for key, texts in compared_texts(model).items()
        }
        self._null_words = {key: set(words) for key, words in nulls.items() if words}
        self._cases: Counter[frozenset[_Place]] = Counter()
        """By the places whose blanks decide in them. Whether a key occurs at all is known only at the end."""
        self._examples: dict[_Place, str] = {}
        self._carriable: dict[str, None] = {}

    def add(self, log: Log) -> None:
        log = with_keys(log, self._model.condition_keys)
        # Where `null` and its like are no value of the log, they mean the blank, and got a warning when they were read.
        told = {key for key, words in self._null_words.items() if words.isdisjoint(texts_under(log, key))}
        blanks = _blanks(log, {place for rule in self._rules for place in rule.places if place.key not in told})
        if not blanks:
            return
        traces = np.flatnonzero(np.logical_or.reduce(list(blanks.values())))
        rules = [rule for rule in self._rules if not blanks.keys().isdisjoint(rule.places)]
        places = list(dict.fromkeys(place for rule in rules for place in rule.places if place in blanks))
        deciding = np.zeros((len(traces), len(places)), dtype=np.bool_)
        changes, changes_if_carried = self._changes(log.select(traces), rules, places)
        for rule, changed, if_carried in zip(rules, changes.T, changes_if_carried.T, strict=True):
            for place in filter(blanks.__contains__, rule.places):
                decides = blanks[place][traces] & (changed | if_carried | (place in rule.aggregated))
                if decides.any():
                    deciding[:, places.index(place)] |= decides
                    self._examples.setdefault(place, log.cases[traces[decides.argmax()]])
                    if (decides & if_carried).any():
                        self._carriable[place.key] = None
        for row, count in Counter(map(bytes, deciding[deciding.any(axis=1)])).items():
            self._cases[frozenset(compress(places, row))] += count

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

    def _changes(self, log: Log, rules: list[_Rule], places: list[_Place]) -> tuple[Mask, Mask]:
        """Cases by rules: whether the verdict changes if blanks pass, and if values are carried."""
        constraints, keys = [rule.constraint for rule in rules], {place.key for place in places}
        # With `missing="bottom"`, the user has said what a blank means.
        passing = partial(_lenient, keys=keys if self._missing == "false" else ())
        lenient = [map_conditions(each, passing) for each in constraints]
        as_read, if_passing = np.hsplit(verdicts(log, self._model, constraints + lenient, self._missing), 2)
        filled = carried(log, keys & log.event_columns.keys() - {log.read_as.get("lifecycle_column")})
        if _blank_count(filled, places) == _blank_count(log, places):
            return as_read != if_passing, np.zeros_like(as_read)
        return as_read != if_passing, as_read != verdicts(filled, self._model, constraints, self._missing)


def _rule_of(constraint: Constraint) -> _Rule:
    alone = Model((constraint,))
    reads = reads_of(alone)
    settled = {NAME_KEY, TIME_KEY, *(read.key for read in reads if _asks_presence(read.test))}
    aggregated = [_Place(name, each.key) for each in alone.aggregates if each.key for name in each.activities]
    places = dict.fromkeys([*(_Place(read.activity, read.key) for read in reads), *aggregated])
    return _Rule(constraint, [place for place in places if place.key not in settled], aggregated)


def _asks_presence(test: Comparison | Membership) -> bool:
    return isinstance(test, Comparison) and test.left == test.right


def _blank_rows(log: Log, places: Collection[_Place]) -> Iterator[tuple[_Place, Rows]]:
    codes = {name: code for code, name in enumerate(log.activities)}
    rows_of = cache(lambda name: np.flatnonzero(log.activity_codes == codes.get(name, ABSENT)))
    column = cache(log.column)
    for place in places:
        rows = rows_of(place.activity)
        yield place, rows[column(place.key).codes[rows] == ABSENT]


def _blanks(log: Log, places: Collection[_Place]) -> dict[_Place, Mask]:
    """For each place that has a blank, the cases with one."""
    found = ((place, rows) for place, rows in _blank_rows(log, places) if len(rows))
    return {place: np.bincount(log.trace_of[rows], minlength=len(log)) > 0 for place, rows in found}


def _blank_count(log: Log, places: Collection[_Place]) -> int:
    return sum(len(rows) for _, rows in _blank_rows(log, places))


def _lenient(condition: Condition, keys: Collection[str]) -> Condition:
    """The condition in which a comparison with a missing value of these keys passes."""
    match condition:
        case Not(operand):
            return Not(_lenient(operand, keys))
        case And(operands) | Or(operands):
            return type(condition)(tuple(_lenient(operand, keys) for operand in operands))
        case Within():
            return condition
        case Comparison() if _asks_presence(condition):
            return condition
        case Comparison() | Membership() | ProductComparison():
            reads = dict.fromkeys(read for read in attributes_in(condition) if read.key in keys)
            return any_of(condition, *(Not(Comparison(read, Comparator.EQ, read)) for read in reads))
        case _:
            assert_never(condition)
