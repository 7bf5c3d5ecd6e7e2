"""The events that a repair may hold, their activities, and their order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice
from typing import NamedTuple, TypeAlias

from declsat import limits
from declsat.edits.cases import Case
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import Activities, Form
from declsat.encoder.repair.definitions import NO, YES, Definitions, OrderEncoding
from declsat.runtime.deadlines import GiveUp

Rank: TypeAlias = tuple[float, ...]

_BEFORE_ALL, _AFTER_ALL = (-1, 0), (math.inf,)

ANY_TIME = -(2**63), 2**63

_MOST_TRIANGLES = 16

# Where some edits are free, each still weighs 1 against this much per unit of cost, so that none is made for nothing.
# An encoding never holds this many edits, so the optimum is not affected.
_UNIT_ABOVE_FREE_EDITS = 10**7


@dataclass(eq=False, slots=True)
class Slot:
    """An event of the trace, which may be deleted, or a witness, which may be inserted.

    A witness that has to be its parent's neighbour is pinned to it. Any other floats, and carries those pinned to it.
    """

    id: int
    present: int
    activities: tuple[str, ...]
    """It is of one of these."""
    rank: Rank
    """Its place among the slots of the same `float`."""
    float: Slot | None = None
    parent: Slot | None = None
    origin: Form | None = None
    later: bool = True
    """Whether it lies after its parent."""
    pinned: bool = False
    after: Rank = _BEFORE_ALL
    before: Rank = _AFTER_ALL
    """The ranks that a float is sure to lie between."""
    choices: dict[str, int] = field(default_factory=dict)
    span: tuple[int, int] = ANY_TIME
    """A witness that is present has a time in this range."""
    source: int | None = None
    """Of a logged event's second slot, which floats and stands for its shift: the event's position."""

    @property
    def event(self) -> int:
        """The number that its payload goes by."""
        return self.id if self.source is None else self.source


START = Slot(-2, YES, (), _BEFORE_ALL)


class Before(NamedTuple):
    first: Slot
    second: Slot


class ActivityChoice(NamedTuple):
    slot: Slot
    activity: str
    taken: bool


class Slots:
    """Slots that are absent have a place in the order too, so that the order is total whatever is present."""

    def __init__(
        self, compiled: CompiledModel, case: Case, clauses: Definitions, only_inserts_and_deletes: bool = False
    ) -> None:
        self.only_inserts_and_deletes = only_inserts_and_deletes
        self.compiled, self.case, self.clauses = compiled, case, clauses
        self.unit = _UNIT_ABOVE_FREE_EDITS if 0 in compiled.costs.edit_prices else 1
        """The weight of one unit of cost."""
        self.closed = False
        """Whether further edits are forbidden."""
        self.all: list[Slot] = []
        self._by_activity: dict[str, list[Slot]] = {}
        self._order_encodings: dict[Slot, OrderEncoding[Rank]] = {}
        self._orderings: dict[Slot, dict[Slot, int]] = {}
        """For each pair that has been asked about and holds a float, whether the first precedes the second."""
        self.deletions = [self.edit(compiled.costs.delete(activity)) for activity in case.activities]
        shifts = [NO if only_inserts_and_deletes else self.edit(compiled.costs.shift(name)) for name in case.activities]
        for position, activity in enumerate(case.activities):
            self._add(
                Slot(position, self._stays(self.deletions[position], shifts[position]), (activity,), (position, 0))
            )
        for position, shift in enumerate(shifts):
            if shift != NO:
                moved = self._add(Slot(len(self.all), shift, (case.activities[position],), (0,), source=position))
                moved.float, self._order_encodings[moved] = moved, OrderEncoding(clauses)

    def edit(self, price: int | None) -> int:
        """A literal for making an edit at this price."""
        if price is None or self.closed:
            return NO
        # Solvers try false first, so the variable is the edit, not its absence.
        literal = self.clauses.new()
        self.clauses.problem.soft.append(((-literal,), price * self.unit or 1))
        return literal

    def of(self, activities: Activities) -> list[Slot]:
        """The slots that may be of these activities, oldest first."""
        if activities is None:
            return self.all[:]
        found = {slot.id: slot for name in activities for slot in self._by_activity.get(name, ())}
        return [found[number] for number in sorted(found)]

    def witness(
        self, parent: Slot, origin: Form, activities: tuple[str, ...], price: int, later: bool, pinned: bool
    ) -> Slot:
        most = limits.MAX_INSERTION_CANDIDATES
        if len(self.all) > most and self.all[-most].parent is not None:
            raise GiveUp(f"the limit of {most:,} candidate insertions per trace was reached")
        slot = Slot(len(self.all), self.edit(price), activities, (0,), None, parent, origin, later, pinned)
        if pinned:
            slot.rank, slot.float = (*parent.rank[:-1], (slot.id + 1) * (1 if later else -1), 0), parent.float
        else:
            slot.float, self._order_encodings[slot] = slot, OrderEncoding(self.clauses)
            if later:
                slot.after = parent.float.after if parent.float else parent.rank
            else:
                slot.before = parent.float.before if parent.float else parent.rank
        self.clauses.lemma(-slot.present, parent.present)
        if not pinned and parent.float is not None:
            self._relate(parent.float, slot, YES if later else NO)
        return self._add(slot)

    def is_of(self, slot: Slot, activities: frozenset[str], positive: bool) -> int:
        if len(slot.activities) == 1:
            return YES if (slot.activities[0] in activities) == positive else NO
        named = [name for name in slot.activities if name in activities]
        if len(named) == len(slot.activities):
            return YES if positive else NO
        literals = [self._choice(slot, name) for name in named]
        return self.clauses.any_of(*literals) if positive else self.clauses.all_of(*(-each for each in literals))

    def precedes(self, first: Slot, second: Slot) -> int:
        if first.float is second.float:
            return YES if first.rank < second.rank else NO
        if first.float is None:
            return -self.precedes(second, first)
        if second.float is None:
            return self._float_precedes(first.float, second)
        return self._floats_in_order(first.float, second.float)

    def _stays(self, deleted: int, shifted: int) -> int:
        """A literal for making neither edit. They exclude each other."""
        if shifted == NO:
            return -deleted
        stays = self.clauses.new()
        self.clauses.lemma(stays, deleted, shifted)
        for first, second in combinations((stays, deleted, shifted), 2):
            self.clauses.lemma(-first, -second)
        return stays

    def _float_precedes(self, floating: Slot, fixed: Slot) -> int:
        if not floating.after < fixed.rank < floating.before:
            return NO if fixed.rank <= floating.after else YES
        order_encoding = self._order_encodings[floating]
        if (literal := order_encoding.literals.get(fixed.rank)) is None:
            literal = self._ordering(order_encoding.add(fixed.rank), floating, fixed)
        return literal

    def _floats_in_order(self, first: Slot, second: Slot) -> int:
        if first.before <= second.after or second.before <= first.after:
            return YES if first.before <= second.after else NO
        known = self._orderings.get(first, {}).get(second)
        return known or self._ordering(self.clauses.new(), first, second)

    def _ordering(self, literal: int, first: Slot, second: Slot) -> int:
        self.clauses.meanings[literal], self.clauses.meanings[-literal] = Before(first, second), Before(second, first)
        self._relate(first, second, literal)
        return literal

    def _relate(self, first: Slot, second: Slot, literal: int) -> None:
        """Forbid the cycles of three that the pair closes. Longer ones are forbidden when a candidate has them."""
        from_first, from_second = self._orderings.setdefault(first, {}), self._orderings.setdefault(second, {})
        for third in islice((third for third in from_second if third in from_first), _MOST_TRIANGLES):
            self.clauses.lemma(-literal, -from_second[third], from_first[third])
            self.clauses.lemma(literal, from_second[third], -from_first[third])
        from_first[second], from_second[first] = literal, -literal

    def _choice(self, slot: Slot, activity: str) -> int:
        if activity not in slot.choices:
            literal, clauses = self.clauses.new(), self.clauses
            clauses.meanings[literal] = ActivityChoice(slot, activity, True)
            clauses.meanings[-literal] = ActivityChoice(slot, activity, False)
            for other in slot.choices.values():
                clauses.lemma(-literal, -other)
            slot.choices[activity] = literal
            if len(slot.choices) == len(slot.activities):
                clauses.lemma(*slot.choices.values())
        return slot.choices[activity]

    def _add(self, slot: Slot) -> Slot:
        self.all.append(slot)
        for name in slot.activities:
            self._by_activity.setdefault(name, []).append(slot)
        return slot


def chosen_activities(present: Sequence[Slot], choices: Sequence[ActivityChoice]) -> dict[Slot, str]:
    """For each slot, the first of its activities that the needed choices leave."""
    ruled_out = {(slot, activity) for slot, activity, taken in choices if not taken}
    chosen = {slot: slot.activities[0] for slot in present}
    for slot in dict.fromkeys(choice.slot for choice in choices):
        chosen[slot] = next(name for name in slot.activities if (slot, name) not in ruled_out)
    return chosen | {slot: activity for slot, activity, taken in choices if taken}
