"""Constraints in until form, grounded over one case whose order is open within its ties."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple, assert_never

import numpy as np

from declsat.edits.until_form import (
    Activities,
    Aggregated,
    All,
    Counting,
    Form,
    Freeze,
    Gap,
    Is,
    Passes,
    Some,
    StrictUntil,
)
from declsat.encoder.ties.gates import FALSE, TRUE, Gates
from declsat.encoder.ties.matching import deficient_sets
from declsat.encoder.ties.orders import TiedOrder
from declsat.encoder.ties.tied_facts import TiedFacts
from declsat.model.conditions import SELF, Test, aggregates_in
from declsat.runtime.deadlines import check_deadline

_BEFORE_THE_CASE = -1


class TiedCase(NamedTuple):
    trace: int
    activities: Sequence[str]
    ties: Sequence[int]
    kinds: Sequence[Hashable]


class _OpenTest(NamedTuple):
    """A test of the earlier or later events. Its variable is free until `refine` learns its value under an order."""

    variable: int
    test: Test
    events: Mapping[str, int]
    depends_on: Sequence[int]


class TiedGrounding:
    """`verdicts` has a literal for each of the rules. Raises GiveUp past the deadline or the limit on clauses."""

    def __init__(self, facts: TiedFacts, case: TiedCase, rules: Sequence[int], deadline: float | None) -> None:
        self._facts, self._case, self._deadline = facts, case, deadline
        self._first_row = int(facts.log.offsets[case.trace])
        self.gates = Gates()
        self.order = TiedOrder(self.gates, case.ties, case.kinds)
        self._known: dict[Hashable, int] = {}
        self._positions: dict[Activities, Sequence[int]] = {None: range(len(case.ties))}
        self._open_tests: list[_OpenTest] = []
        self._competing = defaultdict[StrictUntil, dict[int, tuple[int, list[int]]]](dict)
        self.verdicts = [self._literal(facts.form(rule), _BEFORE_THE_CASE, {}) for rule in rules]
        self._limit_competing()
        self.order.make_transitive(deadline)

    def refine(self, true_variables: frozenset[int]) -> bool:
        """Add a clause for each open test that the assignment has wrong. False if there is none."""
        if not self._open_tests:
            return False
        order, clauses = self.order.decoded(true_variables), []
        case = self._facts.log.select([self._case.trace]).of_rows(np.array(order))
        for variable, test, events, depends_on in self._open_tests:
            passes = self._facts.passes_in(case, test, {name: order.index(at) for name, at in events.items()})
            if passes != (variable in true_variables):
                otherwise = (-abs(each) if abs(each) in true_variables else abs(each) for each in depends_on)
                clauses.append((variable if passes else -variable, *otherwise))
        self.gates.add(clauses)
        return bool(clauses)

    def _literal(self, form: Form, at: int, bound: Mapping[str, int]) -> int:
        if isinstance(form, Is):
            return TRUE if (self._case.activities[at] in form.activities) == form.positive else FALSE
        if isinstance(form, All):
            return self.gates.all_of(self._literal(part, at, bound) for part in form.parts)
        if isinstance(form, Some):
            return self.gates.any_of(self._literal(part, at, bound) for part in form.parts)
        if isinstance(form, Freeze):
            return self._literal(form.body, at, {**bound, form.name: at})
        if isinstance(form, Gap):
            first = self._first_row
            return TRUE if self._facts.in_window(form, first + at, first + bound[form.anchor]) else FALSE
        key = (form, at, *map(bound.__getitem__, form.names))
        if key not in self._known:
            check_deadline(self._deadline)
            if isinstance(form, Passes | Aggregated):
                passes = self._test(form, {SELF: at, **{name: bound[name] for name in form.names}})
                self._known[key] = passes if form.positive else -passes
            elif isinstance(form, StrictUntil):
                self._known[key] = self._until(form, at, bound)
            elif isinstance(form, Counting):
                self._known[key] = self._count(form, at, bound)
            else:
                assert_never(form)
        return self._known[key]

    def _until(self, until: StrictUntil, at: int, bound: Mapping[str, int]) -> int:
        goals: list[int] = []
        literal = self.gates.any_of(self._ways_to_hold(until, at, bound, goals))
        # An until that would stop at this event cannot share its first goal with one that starts here.
        is_exclusive = until.private and until.strong and abs(literal) != TRUE and at != _BEFORE_THE_CASE
        if is_exclusive and self._literal(until.hold, at, bound) == FALSE:
            self._competing[until].setdefault(at, (literal, goals))
        return literal

    def _limit_competing(self) -> None:
        for askers in self._competing.values():
            sets = deficient_sets({at: goals for at, (_, goals) in askers.items()})
            self.gates.add([-askers[at][0] for at in too_many] for too_many in sets)

    def _ways_to_hold(self, until: StrictUntil, at: int, bound: Mapping[str, int], goals: list[int]) -> Iterator[int]:
        """Going from tie to tie: some event is a goal, and `hold` has held on all events on the way to it.

        The events that may be that goal are added to `goals`.
        """
        gates, ties, held = self.gates, self._case.ties, TRUE

        def leads(one: int, other: int) -> int:
            if one == _BEFORE_THE_CASE:
                return TRUE
            return self.order.before(one, other) if until.later else self.order.before(other, one)

        for _, tied in groupby(self._from_tie_on(until.decisive, at, until.later), ties.__getitem__):
            reached = {event: self._literal(until.goal, event, bound) for event in tied if event != at}
            # A goal is no stop. Otherwise the solver would have to prove that some event comes first, which is hard.
            stops = {}
            for event, is_goal in reached.items():
                if is_goal != TRUE and (holds := self._literal(until.hold, event, bound)) != TRUE:
                    stops[event] = gates.all_of((-holds, -is_goal, leads(at, event)))
            for goal, is_goal in reached.items():
                if is_goal != FALSE:
                    on_the_way = ((stop, leads(event, goal)) for event, stop in stops.items() if event != goal)
                    stopped = gates.any_of(map(gates.all_of, on_the_way))
                    if (way := gates.all_of((held, is_goal, leads(at, goal), -stopped))) != FALSE:
                        goals.append(goal)
                        yield way
            held = gates.all_of((held, *(-stop for stop in stops.values())))
            if held == FALSE:
                return
        if not until.strong:
            yield held

    def _count(self, form: Counting, at: int, bound: Mapping[str, int]) -> int:
        sign, counted = 1 if form.at_least else -1, []
        for event in self._from_tie_on(form.decisive, at, later=True):
            if (counts := sign * self._literal(form.operand, event, bound)) != FALSE:
                is_reached = TRUE if at in (event, _BEFORE_THE_CASE) else self.order.before(at, event)
                counted.append(self.gates.all_of((counts, is_reached)))
        return sign * self.gates.at_least(form.count if form.at_least else form.count + 1, counted)

    def _test(self, form: Passes | Aggregated, events: Mapping[str, int]) -> int:
        if isinstance(form, Aggregated):
            ties = self._case.ties
            orders = (
                self.order.before(other, events[aggregate.event])
                for aggregate in aggregates_in(form.test)
                for other in self._events_of(frozenset(aggregate.activities))
                if aggregate.scope != "all" and ties[other] == ties[events[aggregate.event]]
            )
            if depends_on := [literal for literal in orders if abs(literal) != TRUE]:
                self._open_tests.append(_OpenTest(self.gates.problem.new_variable(), form.test, events, depends_on))
                return self._open_tests[-1].variable
        return TRUE if self._facts.passes(form, {name: self._first_row + at for name, at in events.items()}) else FALSE

    def _from_tie_on(self, activities: Activities, at: int, later: bool) -> Iterator[int]:
        """The events of these activities in the tie of `at` and beyond it, the nearest ties first."""
        events, ties = self._events_of(activities), self._case.ties
        if at == _BEFORE_THE_CASE:
            return iter(events if later else ())
        if later:
            indexes = range(bisect_left(events, ties[at], key=ties.__getitem__), len(events))
        else:
            indexes = range(bisect_right(events, ties[at], key=ties.__getitem__) - 1, -1, -1)
        return map(events.__getitem__, indexes)

    def _events_of(self, activities: Activities) -> Sequence[int]:
        if activities not in self._positions:
            names = activities or ()
            self._positions[activities] = [at for at, name in enumerate(self._case.activities) if name in names]
        return self._positions[activities]
