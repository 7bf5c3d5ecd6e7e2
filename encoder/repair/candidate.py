"""A repair that the solver proposes, and the truth of forms on it."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

from declsat.edits.cases import Case
from declsat.edits.until_form import (
    FALSE,
    TRUE,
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
from declsat.encoder.repair.aggregates import AggregateGrounding
from declsat.encoder.repair.definitions import Definitions
from declsat.encoder.repair.grounding import BoundSlots, Key, key_of
from declsat.encoder.repair.slots import START, Slot
from declsat.encoder.repair.value_literals import ValueLiterals
from declsat.log.events import TIME_KEY
from declsat.theory.atoms import CASE, Cell, TheoryLiteral
from declsat.values import Value, from_microseconds


class Candidate:
    def __init__(
        self,
        events: Sequence[Slot],
        activities: Mapping[Slot, str],
        times: Mapping[Slot, int | None],
        values: Mapping[Cell, Value | None],
        payloads: ValueLiterals,
        clauses: Definitions,
        aggregates: AggregateGrounding,
    ) -> None:
        self.events, self.activities, self.times, self.values = events, activities, times, values
        self._payloads, self._clauses, self._aggregates = payloads, clauses, aggregates
        self._places = {slot: place for place, slot in enumerate(events)}
        self._places[START] = -1
        self._by_activity: dict[str, list[int]] = {}
        for place, slot in enumerate(events):
            self._by_activity.setdefault(activities[slot], []).append(place)
        self._by_activities: dict[Activities, tuple[list[int], list[Slot]]] = {}
        self._truths: dict[Key, bool] = {}
        self.relied_on: dict[TheoryLiteral, None] = {}
        """What held of the new values. Whatever form holds, it also holds on other values that agree with these."""
        self.failed: dict[TheoryLiteral, None] = {}
        """The same for the forms that fail."""

    def moved(self, events: Sequence[Slot], times: Mapping[Slot, int | None]) -> "Candidate":
        """The same events in this order, and some at other times."""
        values = dict(self.values)
        for slot, time in times.items():
            if time is not None and Cell(slot.id, TIME_KEY) in values:
                values[Cell(slot.id, TIME_KEY)] = from_microseconds(time)
        return Candidate(
            events, self.activities, {**self.times, **times}, values, self._payloads, self._clauses, self._aggregates
        )

    def edited(self, case: Case) -> set[str | None]:
        """The activities of the events that are not as logged; and None if the case's attributes are not."""
        gone = set(range(len(case))).difference([slot.id for slot in self.events])
        edited: set[str | None] = {name for slot, name in self.activities.items() if slot.id >= len(case)}
        edited.update(case.activities[position] for position in gone)
        edited.update(
            None if event == CASE else case.activities[event] for event, _ in self.values if event < len(case)
        )
        return edited

    def satisfies(self, form: Form) -> bool:
        """Of a whole constraint."""
        if type(form) is StrictUntil and form.decisive is not None and form.decisive.isdisjoint(self._by_activity):
            return not form.strong
        return self.holds(form, START, {})

    def holds(self, form: Form, slot: Slot, bound: BoundSlots) -> bool:
        if type(form) is All or type(form) is Some:
            deciding, activity = type(form) is Some, self.activities.get(slot)
            for part in form.parts:
                # The test for an activity is repeated here, since most calls would end in it.
                truth = (
                    (activity in part.activities) == part.positive
                    if type(part) is Is
                    else self.holds(part, slot, bound)
                )
                if truth == deciding:
                    return deciding
            return not deciding
        if type(form) is Passes:
            return self._passes(form, slot, bound) == form.positive
        if type(form) is Is:
            return (self.activities[slot] in form.activities) == form.positive
        if type(form) is Gap:
            return form.holds_between(self.times[slot], self.times[bound[form.anchor]])
        if type(form) is Freeze:
            return self.holds(form.body, slot, {**bound, form.name: slot})
        key = key_of(form, slot, bound)
        if (known := self._truths.get(key)) is None:
            known = self._truths[key] = self._holds_over_time(form, slot, bound)
        return known

    def ahead(self, form: StrictUntil | Counting, slot: Slot) -> Sequence[Slot]:
        """The events that can decide the form at this slot, nearest first."""
        if (found := self._by_activities.get(form.decisive)) is None:
            if form.decisive is None:
                places = list(range(len(self.events)))
            else:
                places = sorted([place for name in form.decisive for place in self._by_activity.get(name, ())])
            found = self._by_activities[form.decisive] = places, [self.events[place] for place in places]
        places, events = found
        here = self._places[slot]
        if type(form) is not StrictUntil:
            return events[bisect_left(places, here) :]
        return events[bisect_right(places, here) :] if form.later else events[: bisect_left(places, here)][::-1]

    def _passes(self, form: Passes, slot: Slot, bound: BoundSlots) -> bool:
        values, payloads = self.values, self._payloads
        cells = payloads.cells(form.atom, slot, bound)
        passes: bool = payloads.passes(
            form.atom, *[values[cell] if cell in values else payloads.given(cell) for cell in cells]
        )
        if not values.keys().isdisjoint(cells):
            (self.relied_on if passes == form.positive else self.failed)[TheoryLiteral(form.atom, passes, cells)] = None
        return passes

    def _holds_over_time(self, form: StrictUntil | Counting | Aggregated, slot: Slot, bound: BoundSlots) -> bool:
        self._clauses.check_limits()
        if type(form) is Aggregated:
            return self._aggregates.holds(self, form, slot, bound)
        if type(form) is StrictUntil:
            goal, hold = form.goal, form.hold
            for event in self.ahead(form, slot):
                if goal is not FALSE and self.holds(goal, event, bound):
                    return True
                if hold is not TRUE and not self.holds(hold, event, bound):
                    return False
            return not form.strong
        counted = sum(self.holds(form.operand, event, bound) == form.at_least for event in self.ahead(form, slot))
        return counted >= form.count if form.at_least else counted <= form.count
