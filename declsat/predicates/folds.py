"""Counts, exact sums and extremes of many ranges of events at once, by prefix sums and range maxima."""

import math
from collections.abc import Callable, Iterable
from datetime import datetime
from fractions import Fraction
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, Column, Rows
from declsat.model.conditions import SELF, TARGET, Aggregate, Condition, all_of, conjuncts, events_in, rename_events
from declsat.predicates.comparisons import Comparisons, passes
from declsat.predicates.decimals import Decimals
from declsat.predicates.joins.range_search import RangeSearch
from declsat.predicates.ranges import reduce_ranges
from declsat.values import Value, kind_of, meaning_of, rational, simplest


class CountedRows:
    """The events that an aggregate may count, whichever event it is seen from, with their values."""

    def __init__(self, comparisons: Comparisons, aggregate: Aggregate) -> None:
        log, self._function, self._terms = comparisons.log, aggregate.function, comparisons.terms
        alone = [part for part in conjuncts(aggregate.where) if events_in(part) <= {TARGET}]
        rest = all_of(*(part for part in conjuncts(aggregate.where) if part not in alone))
        self.link: Condition = rename_events(rest, {TARGET: SELF})
        """What remains to be tested between ACTIVATION and the event counted, which is SELF."""
        is_named = np.array([name in aggregate.activities for name in log.activities], dtype=np.bool_)
        rows = is_named.take(log.activity_codes).nonzero()[0]
        self.rows: Rows = rows[passes(comparisons, all_of(*alone), {TARGET: rows})]
        self.values = Column.absent(len(self.rows))
        if aggregate.key is not None:
            values = self._terms.column(aggregate.key).take(self.rows)
            kinds = (float, datetime) if aggregate.function in ("min", "max") else (float,)
            usable = values.compact().mapped(lambda value: _if_of_kind(value, kinds))
            kept = (usable.codes != ABSENT).nonzero()[0]
            self.rows, self.values = self.rows.take(kept), usable.take(kept)

    def ranks(self) -> tuple[Rows, list[Value]]:
        """Each event's place, from 1, among the values listed from the worst candidate for the extreme to the best."""
        values: list[Any] = list(self.values.values)
        codes = []
        for kind in (datetime, float):
            of_kind = (code for code, value in enumerate(values) if kind_of(value) is kind)
            codes += sorted(of_kind, key=values.__getitem__, reverse=self._function == "min")
        return np.argsort(codes).astype(np.int64).take(self.values.codes) + 1, [values[code] for code in codes]

    def summands(self) -> tuple[NDArray[Any], int]:
        """Each event's number times a scale that makes all whole, and that scale. An infinity counts as 0."""
        table = Decimals.of(self.values.values)
        if table is not None and table.errors is None:
            units = table.units.take(self.values.codes)
            if np.abs(units).sum() < 2**62:
                return units.astype(np.int64), table.scale
        numbers = [rational(0 if abs(each) == math.inf else each) for each in cast(list[float], self.values.values)]
        scale = math.lcm(*(number.denominator for number in numbers))
        return np.array([int(number * scale) for number in numbers], dtype=object).take(self.values.codes), scale


class Folds:
    """One result for each of `count` queries. `matches` gives their ranges of the counted events."""

    def __init__(self, counted: CountedRows, count: int, matches: Callable[[], Iterable[RangeSearch]]) -> None:
        self._counted, self._count, self._matches = counted, count, matches

    def counts(self) -> Rows:
        return self._totals(np.ones(len(self._counted.rows), dtype=np.int64))

    def sums(self, divisors: Rows | None = None) -> Column:
        """Missing where a divisor is 0, or infinities of both signs meet."""
        summands, scale = self._counted.summands()
        sums = quotients(self._totals(summands), scale, divisors)
        values = self._counted.values
        if {math.inf, -math.inf}.isdisjoint(values.values):
            return sums
        above, below = (
            self._totals(np.array([each == end for each in values.values]).take(values.codes).astype(np.int64)) > 0
            for end in (math.inf, -math.inf)
        )
        infinite = Column(np.select([above, below], [0, 1], ABSENT).astype(np.int32), [math.inf, -math.inf])
        return infinite.or_else(sums).or_absent(np.where(above & below, ABSENT, np.arange(self._count)))

    def extremes(self) -> Column:
        ranks, values = self._counted.ranks()
        best = np.zeros(self._count, dtype=np.int64)
        for found in self._matches():
            greatest = reduce_ranges(np.maximum, ranks.take(found.targets), found.starts, found.stops)
            best[found.queries] = np.maximum(best[found.queries], greatest)
        return Column((best - 1).astype(np.int32), values)

    def _totals(self, weights: NDArray[Any]) -> NDArray[Any]:
        totals = np.zeros(self._count, dtype=weights.dtype)
        for found in self._matches():
            before = np.concatenate((np.zeros(1, dtype=weights.dtype), weights.take(found.targets).cumsum()))
            totals[found.queries] += before.take(found.stops) - before.take(found.starts)
        return totals


def quotients(dividends: NDArray[Any], scale: int = 1, divisors: Rows | None = None) -> Column:
    """`dividends / scale / divisors`, exactly. Each distinct one is divided once."""
    if divisors is None and dividends.dtype != object and (column := Decimals(dividends * 1.0, scale).column()):
        return column
    distinct, codes = np.unique(dividends, return_inverse=True)
    pairs, inverse = np.unique((codes << 32) + (1 if divisors is None else divisors), return_inverse=True)
    tops, bottoms = distinct.take(pairs >> 32).tolist(), (pairs & (2**32 - 1)).tolist()
    results = [simplest(Fraction(top, scale * by)) if by else None for top, by in zip(tops, bottoms, strict=True)]
    return Column.of(cast(list[Value | None], results)).take(inverse)


def _if_of_kind(value: Value, kinds: tuple[type, ...]) -> Value | None:
    meaning = meaning_of(value)
    return meaning if kind_of(meaning) in kinds else None
