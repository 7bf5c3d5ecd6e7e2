"""The first pass that aggregates with `in log` need. It keeps one subtotal per group, and no events."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from declsat.log.columns import Column, Rows
from declsat.log.log import Log
from declsat.model.conditions import SELF, Aggregate
from declsat.model.model import Model
from declsat.predicates.comparisons import Comparisons
from declsat.predicates.folds import CountedRows, Folds
from declsat.predicates.joins.range_search import RangeSearch
from declsat.values import AggregateFunction, Exact, Missing, Value, ValueOrder, aggregate, calculate, meaning_of


class Subtotal(NamedTuple):
    """What some events add up to."""

    function: AggregateFunction
    count: int = 0  # type: ignore[assignment]
    """The events; if there is a key, those with a value that can be used."""
    total: Exact | None = 0
    leaders: tuple[tuple[Value | None, str], ...] = ()
    """Two of the cases, each with its extreme: the best two for min and max, so that one can be taken out again."""

    @property
    def value(self) -> Exact | None:
        match self.function:
            case "count":
                return self.count
            case "sum":
                return self.total
            case "avg":
                return calculate(self.total, "/", self.count)
        return self.leaders[0][0] if self.leaders else None

    def plus(self, other: Subtotal, continues: bool = False) -> Subtotal:
        """With `continues`, cases of one name are one case."""
        if not self.count or not other.count:
            return self if self.count else other
        leaders = [*self.leaders, *other.leaders]
        best: list[tuple[Value | None, str]] = []
        while leaders and len(best) < 2:
            extremes: list[Exact | None] = [extreme for extreme, _ in leaders]
            is_ranked = self.function in ("min", "max")
            best.append(leaders.pop(extremes.index(aggregate(self.function, extremes)) if is_ranked else 0))
            leaders = [each for each in leaders if not continues or each[1] != best[-1][1]]
        return Subtotal(self.function, self.count + other.count, calculate(self.total, "+", other.total), tuple(best))

    def minus(self, case: Subtotal) -> Subtotal:
        """Without the events of one case."""
        leads = case.count and self.leaders[0][0] == case.leaders[0][0]
        total = calculate(self.total, "-", case.total)
        return Subtotal(self.function, self.count - case.count, total, self.leaders[1:] if leads else self.leaders)


class Totals:
    """An aggregate's subtotals over the cases added so far, by the values of the keys that must be the same."""

    def __init__(self, of: Aggregate, order: ValueOrder) -> None:
        self._aggregate, self._order = replace(of, totals=None), order
        self._nothing = Subtotal(of.function)
        self._subtotals: dict[tuple[Hashable, ...], Subtotal] = {}
        self._spellings: defaultdict[Hashable, dict[str, None]] = defaultdict(dict)
        """Equality is not transitive: "07" and "7" differ, yet each is the number 7. So such texts are listed."""

    @property
    def groups(self) -> list[tuple[Any, ...]]:
        return [tuple(part[0] if isinstance(part, tuple) else part for part in key) for key in self._subtotals]

    def add(self, log: Log, continues: bool = False) -> None:
        """With `continues`, a trace goes on with the case of its name that was added before, as in a stream."""
        for _, values, subtotal in _subtotals(Comparisons(log, self._order), self._aggregate, by_case=False):
            self._add(values, subtotal, continues)

    def by_case(self, log: Log) -> defaultdict[int, Totals]:
        """The totals of each case of a log on its own."""
        cases = defaultdict[int, Totals](partial(Totals, self._aggregate, self._order))
        for trace, values, subtotal in _subtotals(Comparisons(log, self._order), self._aggregate, by_case=True):
            cases[trace]._add(values, subtotal)
        return cases

    def find(self, values: Sequence[Value | None], without: Totals | None = None) -> Subtotal:
        """The subtotal of the events that have these values. `without` holds one of the cases that were added."""
        found = self._nothing
        for key in product(*map(self._equals, values)):
            if (subtotal := self._subtotals.get(key)) is not None:
                own = None if without is None else without._subtotals.get(key)
                found = found.plus(subtotal if own is None else subtotal.minus(own))
        return found

    def _add(self, values: Sequence[Value | None], subtotal: Subtotal, continues: bool = False) -> None:
        if self._order.missing == "false" and None in values:
            return
        key = tuple(map(_key, values))
        if (known := self._subtotals.setdefault(key, subtotal)) is not subtotal:
            self._subtotals[key] = known.plus(subtotal, continues)
            return
        for text in values:
            if isinstance(text, str) and not isinstance(meaning := meaning_of(text), str):
                self._spellings[_key(meaning)][text] = None

    def _equals(self, value: Value | None) -> Iterable[Hashable]:
        if isinstance(value, str):
            return (value,) if isinstance(meaning := meaning_of(value), str) else (value, _key(meaning))
        return (key := _key(value)), *self._spellings.get(key, ())


def with_totals(model: Model, batches: Iterable[Log], missing: Missing = "false") -> Model:
    """The model with the whole log's totals inside, so that it can judge any batch or case of that log alone."""
    if not model.reads_other_cases:
        return model
    order = model.value_order(missing)
    totals = {unbound(each): Totals(each, order) for each in model.aggregates if each.in_log}
    for batch in batches:
        for each in totals.values():
            each.add(batch)
    return model.with_aggregates(lambda each: replace(each, totals=totals.get(unbound(each))))


def other_cases(of: Aggregate, logged: Log, order: ValueOrder) -> Callable[[Sequence[Value | None]], Subtotal]:
    """For values of the `same` keys, the subtotal of all cases but the one in `logged`."""
    own = Totals(of, order)
    own.add(logged)
    return partial((of.totals or own).find, without=own)


def unbound(of: Aggregate) -> Aggregate:
    return replace(of, event=SELF, totals=None)


def grouped(columns: Sequence[Column], rows: Rows) -> tuple[Rows, Rows]:
    """One of the indexes into `rows` for each combination of the columns' values, and each row's combination."""
    groups = np.zeros(len(rows), dtype=np.int64)
    firsts = groups[:1]
    for column in columns:
        labels = (groups << 32) + column.codes.take(rows) + 1
        _, firsts, groups = np.unique(labels, return_index=True, return_inverse=True)
    return firsts, groups


def rows_of(columns: Sequence[Column], rows: Rows) -> Iterable[tuple[Value | None, ...]]:
    return zip(*(column.take(rows).to_list() for column in columns), strict=True) if columns else [()] * len(rows)


def _subtotals(
    comparisons: Comparisons, of: Aggregate, by_case: bool
) -> Iterator[tuple[int, tuple[Value | None, ...], Subtotal]]:
    """For each group of a log's events: a trace that has it, its values, and its subtotal."""
    log, counted = comparisons.log, CountedRows(comparisons, of)
    columns = [comparisons.terms.column(key) for key in of.same_keys]
    traces = log.trace_of.take(counted.rows)
    cases = [Column(log.trace_of.astype(np.int32), ())] if by_case else []
    _, groups = grouped([*cases, *columns], counted.rows)
    is_ranked = of.function in ("min", "max")
    order = np.lexsort((-counted.ranks()[0], groups) if is_ranked else (groups,))
    sizes = np.bincount(groups)
    stops = sizes.cumsum()
    firsts = order.take(stops - sizes)
    # The runner-up is the group's first event that is not from the leader's case.
    others = order[traces.take(order) != traces.take(firsts).take(groups.take(order))]
    seconds = np.full(len(sizes), -1)
    contested, at = np.unique(groups.take(others), return_index=True)
    seconds[contested] = others.take(at)

    totals: list[Any] = [0] * len(sizes)
    if of.function in ("sum", "avg"):
        ranges = RangeSearch(np.arange(len(sizes)), order, stops - sizes, stops, (), None)
        totals = Folds(counted, len(sizes), lambda: [ranges]).sums().to_list()
    extremes, owners = counted.values.to_list(), traces.tolist()
    found = zip(
        rows_of(columns, counted.rows.take(firsts)),
        sizes.tolist(),
        totals,
        firsts.tolist(),
        seconds.tolist(),
        strict=True,
    )
    for values, size, total, *leading in found:
        leaders = tuple([(extremes[at] if is_ranked else None, log.cases[owners[at]]) for at in leading if at >= 0])
        yield owners[leading[0]], values, Subtotal(of.function, size, total, leaders)


def _key(value: Exact | None) -> Hashable:
    """Keeps true apart from 1, which Python's own equality does not."""
    if isinstance(value, bool):
        return (value,)
    return meaning_of(value) if isinstance(value, float) else value
