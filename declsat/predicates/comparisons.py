"""Payload and time tests on whole arrays of events. Both evaluators use this, and it knows no temporal logic."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, assert_never

import numpy as np

from declsat.log.columns import Codes, Mask
from declsat.log.log import NO_TIME, Log
from declsat.model import conditions as c
from declsat.model.conditions import SELF, Attribute, Comparison, Condition, Term, Test, Within, attributes_in
from declsat.predicates.decimals import calculate_all
from declsat.predicates.ranking import UNDEFINED, Ranking, Relations, accepting, relate_missing, relate_numbers
from declsat.predicates.sorted_values import ConstantTest, RankRange, SortedValues, constant_test_key
from declsat.predicates.terms import EventRows, Terms, row_count
from declsat.values import Comparator, ValueOrder

if TYPE_CHECKING:
    from declsat.predicates.aggregates import Aggregates

_ACCEPTED = {comparator: accepting(comparator.relations) for comparator in Comparator}


class Comparisons:
    """Decides tests on one log, exactly as the value order does one pair at a time."""

    def __init__(self, log: Log, order: ValueOrder, logged: Log | None = None) -> None:
        self.log, self.order, self._logged = log, order, logged
        self.terms = Terms(log, lambda aggregate, rows: self.aggregates.values(aggregate, rows))
        self._sorted: dict[str, SortedValues] = {}
        self._ranks: dict[ConstantTest, list[RankRange]] = {}
        self._passing: dict[ConstantTest, Mask] = {}
        self._rankings: dict[tuple[str, str], Ranking] = {}

    @cached_property
    def aggregates(self) -> Aggregates:
        from declsat.predicates.aggregates import Aggregates  # It builds on this module.

        return Aggregates(self, self._logged)

    def holds(self, test: Test, rows: EventRows) -> Mask:
        """Whether the test holds at each index of `rows`, which has an array for every event that the test reads."""
        if isinstance(test, Within):
            return self._within(test, rows)
        if (key := constant_test_key(test)) is not None:
            event = next(attributes_in(test)).event
            return self._passing_codes(test, key).take(self.terms.column(key).codes.take(rows[event]))
        if isinstance(test, Comparison):
            return _ACCEPTED[test.comparator].take(self.relate(test.left, test.right, rows))
        comparator, combine = (Comparator.NE, np.logical_and) if test.negated else (Comparator.EQ, np.logical_or)
        result = np.full(row_count(rows), test.negated)
        for member in test.members:
            combine(result, self.holds(Comparison(test.term, comparator, member), rows), out=result)
        return result

    def calculates(self, left: Term, right: Term) -> bool:
        """Whether decimals can compare the two. Against a calculated number or date, text counts as what it spells."""
        is_calculated = isinstance(left, c.Arithmetic | c.Aggregate) or isinstance(right, c.Arithmetic | c.Aggregate)
        return is_calculated and self.terms.is_quantity(left) and self.terms.is_quantity(right)

    def relate(self, left: Term, right: Term, rows: EventRows) -> Relations:
        if not self.calculates(left, right):
            return self._relate_values(left, right, rows)
        x, y = self.terms.decimals(left, rows), self.terms.decimals(right, rows)
        if x is None or y is None or x.are_dates != y.are_dates:
            return self._relate_values(left, right, rows)
        difference = calculate_all(x, "-", y)
        signs = relate_numbers(difference.units, np.zeros(1))
        relations = relate_missing(signs, np.isnan(x.units), np.isnan(y.units), self.order)
        if (is_doubtful := difference.has_doubtful_sign()) is not None:
            doubtful = (is_doubtful & (relations != UNDEFINED)).nonzero()[0]
            if len(doubtful):
                again = {name: events.take(doubtful) for name, events in rows.items()}
                relations[doubtful] = self._relate_values(left, right, again)
        return relations

    def _relate_values(self, left: Term, right: Term, rows: EventRows) -> Relations:
        ranking, left_codes, right_codes = self.ranked(left, rows, right, rows)
        return ranking.relate(left_codes, right_codes)

    def ranked(self, left: Term, left_rows: EventRows, right: Term, rows: EventRows) -> tuple[Ranking, Codes, Codes]:
        """One ranking of the values of both terms, and each term's codes in it."""
        x, y = self.terms.values(left, left_rows), self.terms.values(right, rows)
        if isinstance(left, Attribute) and isinstance(right, Attribute):
            if (left.key, right.key) not in self._rankings:
                self._rankings[left.key, right.key] = Ranking(x.values, y.values, self.order)
            ranking = self._rankings[left.key, right.key]
        else:
            x, y = x.compact(), y.compact()
            ranking = Ranking(x.values, y.values, self.order)
        return ranking, x.codes, ranking.right_codes(y.codes)

    def sorted_values(self, key: str) -> SortedValues:
        if key not in self._sorted:
            self._sorted[key] = SortedValues(self.terms.column(key).values, self.order)
        return self._sorted[key]

    def passing_ranks(self, test: ConstantTest, key: str) -> list[RankRange]:
        """Where the values that pass the test are in `sorted_values(key)`."""
        spans = self._ranks.get(test)
        if spans is None:
            spans = self._ranks[test] = self.sorted_values(key).passing(test)
        return spans

    def _passing_codes(self, test: ConstantTest, key: str) -> Mask:
        if test not in self._passing:
            values = self.sorted_values(key)
            by_rank = np.zeros(len(values.values), dtype=np.bool_)
            for start, stop in self.passing_ranks(test, key):
                by_rank[start:stop] = True
            self._passing[test] = by_rank[values.ranks]
        return self._passing[test]

    def _within(self, test: Within, rows: EventRows) -> Mask:
        log, own = self.log, rows[SELF]
        anchors = log.offsets.take(log.trace_of.take(own)) if test.anchor is None else rows[test.anchor]
        times, anchor_times = log.times.take(own), log.times.take(anchors)
        inside: Mask = test.window.contains(times, anchor_times) & (times != NO_TIME) & (anchor_times != NO_TIME)
        return inside


def combine(condition: Condition, decide: Callable[[Test], Mask], length: int) -> Mask:
    """The condition's truth, from the truth of its tests."""
    match condition:
        case c.Not(operand):
            return ~combine(operand, decide, length)
        case c.And(operands) | c.Or(operands):
            is_and = isinstance(condition, c.And)
            result = np.full(length, is_and)
            for operand in operands:
                (np.logical_and if is_and else np.logical_or)(result, combine(operand, decide, length), out=result)
            return result
        case c.ProductComparison():
            return combine(condition.expanded(), decide, length)
        case Comparison() | c.Membership() | Within():
            return decide(condition)
        case _:
            assert_never(condition)


def passes(comparisons: Comparisons, condition: Condition, rows: EventRows) -> Mask:
    return combine(condition, lambda test: comparisons.holds(test, rows), row_count(rows))
