"""A join's link as a union of orthogonal range queries: intervals of sortable keys, which a range search answers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import assert_never

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.log.log import NO_TIME
from declsat.model import conditions as c
from declsat.model.conditions import SELF, Condition, events_in
from declsat.model.windows import Window
from declsat.predicates.comparisons import Comparisons, passes
from declsat.predicates.joins.range_search import Dimension
from declsat.predicates.joins.sort_keys import SortKey, sort_keys_of
from declsat.predicates.ranges import first_true
from declsat.predicates.ranking import Relations, accepting
from declsat.predicates.terms import EventRows, row_count

_MOST_RANGE_QUERIES = 64


@dataclass(frozen=True, eq=False)
class RangeQuery:
    """The pairs of one of these queries and one of these targets that fit every dimension and pass the rest."""

    queries: Mask
    targets: Mask
    dimensions: tuple[Dimension, ...] = ()
    rest: tuple[Condition, ...] = ()

    def __and__(self, other: RangeQuery) -> RangeQuery:
        queries, targets = self.queries & other.queries, self.targets & other.targets
        return RangeQuery(queries, targets, self.dimensions + other.dimensions, self.rest + other.rest)


class RangeQueries:
    """Turns conditions on the bound events of some queries, and on some targets, into range queries."""

    def __init__(self, comparisons: Comparisons, bound: EventRows, targets: Rows, disjoint: bool) -> None:
        """With `disjoint`, no pair is in two range queries, as counting requires."""
        self._disjoint = disjoint
        self._comparisons, self._bound, self._targets = comparisons, bound, targets
        self._all = RangeQuery(np.ones(row_count(bound), dtype=np.bool_), np.ones(len(targets), dtype=np.bool_))

    def where(self, condition: Condition, wanted: bool = True) -> list[RangeQuery]:
        """Range queries that hold just the pairs on which the condition has the wanted truth value."""
        found = self._split(condition, wanted)
        return self._unsplit(condition, wanted) if found is None else found

    def _unsplit(self, condition: Condition, wanted: bool) -> list[RangeQuery]:
        return [replace(self._all, rest=(condition if wanted else c.Not(condition),))]

    def _split(self, condition: Condition, wanted: bool) -> list[RangeQuery] | None:
        events = events_in(condition)
        if SELF not in events:
            return [replace(self._all, queries=passes(self._comparisons, condition, self._bound) == wanted)]
        if events == {SELF}:
            return [replace(self._all, targets=passes(self._comparisons, condition, {SELF: self._targets}) == wanted)]
        match condition:
            case c.Not(operand):
                return self.where(operand, not wanted)
            case c.ProductComparison():
                return self.where(condition.expanded(), wanted)
            case c.And(operands) | c.Or(operands):
                if isinstance(condition, c.And) == wanted:
                    return self._intersection(operands, wanted)
                return _if_few(self._union(operands, wanted))
            case c.Within(str() as anchor):
                return _if_few(self._window(self._bound[anchor], condition.window, wanted))
            case c.Comparison():
                return self._comparison(condition, wanted)
            case c.Within() | c.Membership():
                return None
            case _:
                assert_never(condition)

    def _intersection(self, operands: tuple[Condition, ...], wanted: bool) -> list[RangeQuery]:
        range_queries = [self._all]
        for operand in operands:
            parts = self.where(operand, wanted)
            if len(range_queries) * len(parts) > _MOST_RANGE_QUERIES:
                parts = self._unsplit(operand, wanted)
            range_queries = list(filter(_holds_pairs, (each & part for each in range_queries for part in parts)))
        return range_queries

    def _union(self, operands: tuple[Condition, ...], wanted: bool) -> Iterator[RangeQuery]:
        for at, operand in enumerate(operands):
            failed = map(c.Not, operands[:at] if self._disjoint else ())
            yield from self._intersection((*failed, operand), wanted)

    def _window(self, anchors: Rows, window: Window, wanted: bool) -> Iterator[RangeQuery]:
        times, anchor_times = self._comparisons.log.times[self._targets], self._comparisons.log.times[anchors]
        timed = RangeQuery(anchor_times != NO_TIME, times != NO_TIME)
        moments, keys = np.unique(times, return_inverse=True)
        (first, last_before), (first_after, last) = window.before(anchor_times), window.after(anchor_times)
        edges = (first, last + 1) if window.minimum == 0 else (first, last_before + 1, first_after, last + 1)
        cuts = [moments.searchsorted(np.asarray(edge)) for edge in edges]
        # The stretches between the cuts are outside and inside the window by turns.
        stretches = list(pairwise([np.zeros_like(anchors), *cuts, np.full_like(anchors, len(moments))]))
        for lows, highs in stretches[wanted::2]:
            yield _along(timed, Dimension(keys, len(moments), lows, highs))
        if not wanted:
            yield replace(self._all, queries=~timed.queries)
            yield replace(self._all, targets=~timed.targets)

    def _comparison(self, test: c.Comparison, wanted: bool) -> list[RangeQuery] | None:
        if SELF in events_in(test.right):
            if SELF in events_in(test.left):
                return None
            test = c.Comparison(test.right, test.comparator.mirrored, test.left)
        sort_keys = sort_keys_of(self._comparisons, test, self._bound, self._targets)
        if sort_keys is None:
            return None
        accepted = accepting(test.comparator.relations) == wanted
        return _if_few(range_query for sort_key in sort_keys for range_query in _cut(sort_key, accepted))


def _cut(sort_key: SortKey, accepted: Mask) -> Iterator[RangeQuery]:
    """For each query, the one or two stretches of the sort key on which the relation is accepted."""
    range_query = RangeQuery(sort_key.queries, sort_key.targets)
    if not _holds_pairs(range_query):
        return
    members, keys = sort_key.targets.nonzero()[0], np.zeros(len(sort_key.targets), dtype=np.int64)
    _, firsts, keys[members] = np.unique(sort_key.keys[members], return_index=True, return_inverse=True)
    samples = members[firsts]

    def relation_at(ranks: Rows) -> Relations:
        return sort_key.relate(samples.take(ranks, mode="clip"))

    bottom, top = np.zeros(len(sort_key.queries), dtype=np.int64), np.full(len(sort_key.queries), len(samples))
    at_bottom, at_top = relation_at(bottom), relation_at(top)
    lower = first_true(bottom, top, lambda ranks: relation_at(ranks) != at_bottom)
    upper = first_true(lower, top, lambda ranks: relation_at(ranks) == at_top)
    below, between, above = accepted[at_bottom], accepted[relation_at(lower)], accepted[at_top]
    broken = below & ~between
    lows, highs = np.select([below, between], [bottom, lower], upper), np.select([broken, above], [lower, top], upper)
    yield _along(range_query, Dimension(keys, len(samples), lows, highs))
    yield _along(range_query, Dimension(keys, len(samples), np.where(broken & above, upper, top), top))


def _along(range_query: RangeQuery, dimension: Dimension) -> RangeQuery:
    return RangeQuery(range_query.queries & (dimension.lows < dimension.highs), range_query.targets, (dimension,))


def _holds_pairs(range_query: RangeQuery) -> bool:
    return bool(range_query.queries.any() and range_query.targets.any())


def _if_few(range_queries: Iterable[RangeQuery]) -> list[RangeQuery] | None:
    kept = list(islice(filter(_holds_pairs, range_queries), _MOST_RANGE_QUERIES + 1))
    return kept if len(kept) <= _MOST_RANGE_QUERIES else None
