"""What the other cases add to an aggregate with `in log`. They stay as logged, whatever is done to this one."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

from declsat.edits.cases import Case
from declsat.log.events import CASE_PREFIX, NAME_KEY, Event, Trace
from declsat.log.log import Log
from declsat.model.conditions import (
    ALWAYS,
    SELF,
    Aggregate,
    Attribute,
    Comparison,
    Condition,
    Constant,
    Membership,
    Not,
    all_of,
    any_of,
)
from declsat.predicates.totals import Subtotal, Totals
from declsat.theory.aggregates import MISSING, constant
from declsat.values import Comparator, Value, ValueOrder, from_microseconds

_Group = Sequence[Value | None]
"""Values for the `same` keys."""


class OtherCases:
    def __init__(self, case: Case, order: ValueOrder) -> None:
        self._case, self._order = case, order
        self._own: dict[Aggregate, Totals] = {}

    def subtotal(self, of: Aggregate, group: _Group) -> Subtotal:
        if of.totals is None:
            return Subtotal(of.function)
        found: Subtotal = of.totals.find(group, without=self._own_totals(of))
        return found

    def same_subtotal(self, of: Aggregate, group: _Group, along: int) -> Condition:
        """A condition on the asking event under which the other cases add what they do for this group.

        If `along` is 0 or more, it picks a key that may take any value with that subtotal, not only the group's.
        """
        if of.totals is None:
            return ALWAYS
        reads = [Attribute(SELF, key) for key in of.same_keys]
        kept = [self._keeps(read, value) for read, value in zip(reads, group, strict=True)]
        if along >= 0 and reads:
            at = along % len(reads)
            rest = (*group[:at], *group[at + 1 :])
            own, found = _subtotals_along(self._own_totals(of), at, rest), _subtotals_along(of.totals, at, rest)
            wanted = of.totals.find(group)
            if not self._own_totals(of).find(group).count:
                alike = [value for value, figures in found.items() if figures == _figures(wanted)]
                fits = _one_of(reads[at], alike) if wanted.count else Not(_one_of(reads[at], list(found)))
                kept[at] = any_of(kept[at], all_of(fits, Not(_one_of(reads[at], list(own)))))
        return all_of(*kept)

    def _keeps(self, read: Attribute, value: Value | None) -> Condition:
        if value is None and self._order.missing == "false":
            return Not(Comparison(read, Comparator.EQ, read))
        return Comparison(read, Comparator.EQ, constant(value))

    def _own_totals(self, of: Aggregate) -> Totals:
        if of not in self._own:
            self._own[of] = Totals(of, self._order)
            self._own[of].add(self._as_logged)
        return self._own[of]

    @cached_property
    def _as_logged(self) -> Log:
        case = self._case
        times = [None if time is None else from_microseconds(time) for time in case.times] or [None] * len(case)
        events = (
            Event(
                name, times[at], {key: value for key in case.payloads if (value := case.payloads[key][at]) is not None}
            )
            for at, name in enumerate(case.activities)
        )
        attributes = {key.removeprefix(CASE_PREFIX): value for key, value in case.attributes.items()}
        return Log.from_traces([Trace(str(attributes.pop(NAME_KEY, "")), tuple(events), attributes)])


@lru_cache(maxsize=16)
def _subtotals_along(totals: Totals, at: int, rest: _Group) -> dict[Value | None, object]:
    """By the value at one place of a group, for the groups that have `rest` at the others."""
    groups = (group for group in totals.groups if (*group[:at], *group[at + 1 :]) == rest)
    return {group[at]: _figures(totals.find(group)) for group in groups}


def _figures(subtotal: Subtotal) -> object:
    return subtotal.count, subtotal.value


def _one_of(read: Attribute, values: Sequence[Value | None]) -> Condition:
    members = tuple(Constant(value) for value in values if value is not None)
    missing = [Comparison(read, Comparator.EQ, MISSING)] if None in values else []
    return any_of(*([Membership(read, members)] if members else []), *missing)
