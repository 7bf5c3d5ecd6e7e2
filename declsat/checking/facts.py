"""The log as a finite model: its Herbrand universe, its ground facts, and the order on its values."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.log.events import CASE_PREFIX, TIME_KEY
from declsat.log.log import NO_TIME, Log
from declsat.log.reading import LogSource, read_log
from declsat.model.conditions import Arithmetic, Comparison, Constant, Membership, Term, Test, tests_in
from declsat.model.formulas import atoms_in
from declsat.model.model import Model
from declsat.model.reading import ModelSource, read_model
from declsat.model.syntax.printing import value_text, words_text
from declsat.model.syntax.spans import quote
from declsat.model.translation import translate
from declsat.values import Missing, Value, from_microseconds, kind_of, to_microseconds


class EventFact(NamedTuple):
    """`activity(case, position, values...)`. The case's attributes are among the values, as `case:key`."""

    activity: str
    case: str
    position: int
    values: Mapping[str, Value]

    def __str__(self) -> str:
        values = (f"{words_text(key)}={constant_text(value)}" for key, value in self.values.items())
        return f"{words_text(self.activity)}({', '.join((quote(self.case), str(self.position), *values))})"


class CoveringPair(NamedTuple):
    """`lower < upper`, with no value between. None is ⊥."""

    lower: Value | None
    upper: Value

    def __str__(self) -> str:
        return f"{constant_text(self.lower)} < {constant_text(self.upper)}"


def constant_text(constant: Value | None) -> str:
    """A member of the universe as facts write it. Text is always quoted, so that "7" differs from 7."""
    return "⊥" if constant is None else quote(constant) if isinstance(constant, str) else value_text(constant)


def herbrand_universe(
    log: LogSource, model: ModelSource | None = None, *, missing: Missing = "false"
) -> Iterator[Value | None]:
    """Each constant of the ground facts, once: case names, positions, and the values of the log and the model."""
    read = read_log(log)
    cases, positions = _distinct_names(read.cases), range(int(read.lengths.max(initial=0)))
    named = {(str, case) for case in cases} | {(float, position) for position in positions}
    values = _DistinctValues(read, model, missing)
    return chain(cases, positions, (value for value in values if value is None or (kind_of(value), value) not in named))


def ground_facts(
    log: LogSource, model: ModelSource | None = None, *, missing: Missing = "false"
) -> Iterator[EventFact | CoveringPair]:
    """A fact for each event, then the covering pairs of the order on values. A model adds constants and hierarchies."""
    read = read_log(log)
    return chain(_event_facts(read), _DistinctValues(read, model, missing).covering_pairs())


def _event_facts(log: Log) -> Iterator[EventFact]:
    for case, trace in zip(_distinct_names(log.cases), log, strict=True):
        of_case = {CASE_PREFIX + key: value for key, value in trace.attributes.items()}
        for position, event in enumerate(trace.events):
            time = {} if event.timestamp is None else {TIME_KEY: event.timestamp}
            yield EventFact(event.activity, case, position, {**time, **event.payload, **of_case})


def _distinct_names(cases: Sequence[str]) -> list[str]:
    """A name that is used again gets `#2`, `#3` and so on, or the facts of its cases would run together."""
    taken, uses, names = set(cases), Counter[str](), []
    for case in cases:
        uses[case] += 1
        while uses[case] > 1 and f"{case}#{uses[case]}" in taken:
            uses[case] += 1
        names.append(case if uses[case] == 1 else f"{case}#{uses[case]}")
    return names


class _DistinctValues:
    """The distinct values of a log and a model. All but the members of hierarchies lie on one chain for each kind."""

    def __init__(self, log: Log, model: ModelSource | None, missing: Missing) -> None:
        rules = Model() if model is None else read_model(model)
        self._order = rules.value_order(missing)
        self._by_kind: dict[type, set[Any]] = {bool: set(), float: set(), str: set(), datetime: set()}
        columns = (*log.event_columns.values(), *log.case_columns.values())
        for value in chain(*(column.compact().values for column in columns), _constants(rules)):
            self._by_kind[kind_of(value)].add(value)
        self._by_kind[str] -= self._order.ancestors.keys()
        # Timestamps are most of a log's values, so they stay in an array.
        dates = np.array([to_microseconds(date) for date in self._by_kind.pop(datetime)], dtype=np.int64)
        self._moments: NDArray[np.int64] = np.union1d(log.times[log.times != NO_TIME], dates)

    def __iter__(self) -> Iterator[Value | None]:
        bottom = [None] if self._order.missing == "bottom" else []
        return chain(bottom, *self._chains(), self._order.ancestors)

    def covering_pairs(self) -> Iterator[CoveringPair]:
        has_bottom, ancestors = self._order.missing == "bottom", self._order.ancestors
        for values in self._chains():
            for lower, upper in pairwise(chain([None], values)):
                if upper is not None and (lower is not None or has_bottom):
                    yield CoveringPair(lower, upper)
        inner = frozenset[str]().union(*ancestors.values())
        for member, above in ancestors.items():
            if has_bottom and member not in inner:
                yield CoveringPair(None, member)
            nearest = above.difference(*(ancestors[ancestor] for ancestor in above))
            yield from (CoveringPair(member, parent) for parent in sorted(nearest))

    def _chains(self) -> list[Iterable[Value]]:
        return [*map(sorted, self._by_kind.values()), map(from_microseconds, map(int, self._moments))]


def _constants(model: Model) -> Iterator[Value]:
    for constraint in model:
        for atom in atoms_in(translate(constraint)):
            for test in tests_in(atom.condition):
                yield from _constants_in(test)


def _constants_in(node: Test | Term) -> Iterator[Value]:
    match node:
        case Constant(value):
            yield value
        case Comparison(left, _, right) | Arithmetic(left, _, right):
            yield from chain(_constants_in(left), _constants_in(right))
        case Membership(term, members):
            yield from chain(_constants_in(term), (member.value for member in members))
