"""Comparisons with aggregates, grounded lazily.

On a candidate, the counted events are known, so the comparison is a plain theory atom. Where that fails, the clause is:
it passes, or some slot starts or ceases to be counted, or an event is counted that no slot stands for yet. A witness
stands for that last event, and once a candidate has used the witness, another follows it. These clauses are complete,
but rule out one set of events at a time; those of `aggregate_bounds` rule out many.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from declsat.edits.until_form import TRUE, Aggregated, StrictUntil
from declsat.encoder.repair.aggregate_bounds import AggregateBounds, Counted
from declsat.encoder.repair.aggregate_totals import OtherCases
from declsat.encoder.repair.by_value import SoughtValue
from declsat.encoder.repair.definitions import NO, YES
from declsat.encoder.repair.slots import START, Slot, Slots
from declsat.encoder.repair.value_literals import ValueLiterals
from declsat.model.conditions import Aggregate, Arithmetic, Attribute, Condition, Constant, Term, all_of
from declsat.theory.aggregates import ASKER, constant, extreme, is_extreme, substituted, total
from declsat.values import Value

if TYPE_CHECKING:
    from declsat.encoder.repair.candidate import Candidate
    from declsat.encoder.repair.grounding import BoundSlots, SlotGrounding

_REFUTATIONS_BY_VALUE = 3
"""After so many, the values of the `same` keys of an aggregate over the log are ruled out by whole classes."""


class _Instance(NamedTuple):
    """A comparison with aggregates as it reads on one candidate."""

    counted: dict[Aggregate, list[Slot]]
    assumed: Condition
    """What else makes `test` the comparison: which value is the extreme, and which group of the log is meant."""
    test: Condition
    bound: BoundSlots


@dataclass(slots=True)
class _Branch:
    """A claim is split, as in `by_value`, on whether the values that its aggregates match stay as logged."""

    literal: int
    asker: Slot
    sought: dict[Aggregate, SoughtValue]
    excuse: int
    """The branch does not apply if this is true."""
    refutations: int = 0
    witnesses: dict[tuple[Aggregate, tuple[str, ...]], Slot] = field(default_factory=dict)
    """The newest for each aggregate and group of activities. If it is absent, slots stand for all that is counted."""
    bounded: int = -1
    """How many slots its bounds took in when they were last added."""


class AggregateGrounding:
    def __init__(self, grounding: SlotGrounding, slots: Slots, payloads: ValueLiterals) -> None:
        self._grounding, self._slots, self._payloads = grounding, slots, payloads
        self._compiled, self._clauses = slots.compiled, slots.clauses
        self._other_cases = OtherCases(slots.case, slots.compiled.order)
        self._branches: dict[tuple[int, bool], _Branch] = {}

    def literal(self, form: Aggregated, slot: Slot, bound: BoundSlots) -> int:
        """The claim that the form holds. It means no more than the clauses that it has been given so far."""
        return self._clauses.promise()

    def holds(self, candidate: Candidate, form: Aggregated, slot: Slot, bound: BoundSlots) -> bool:
        _, assumed, test, bound = self._instance(candidate, form, slot, bound)
        lower = self._compiled.lowering.condition
        # What is assumed always holds. Asking makes the candidate note that its new values must keep to it.
        return candidate.holds(lower(assumed, True), slot, bound) and candidate.holds(
            lower(test, form.positive), slot, bound
        )

    def refute(self, candidate: Candidate, form: Aggregated, slot: Slot, bound: BoundSlots) -> None:
        """The form is false at the slot. Afterwards, its literal cannot be true on this candidate."""
        self._clauses.check_limits()
        branch, lower = self._branch(candidate, form, slot, bound), self._compiled.lowering.condition
        instance = self._instance(candidate, form, slot, bound, branch.refutations - _REFUTATIONS_BY_VALUE)
        branch.refutations += 1
        bounds = AggregateBounds(self._grounding, self._slots, self._payloads, form, slot, bound)
        options = [
            self._grounding.literal(lower(instance.test, form.positive), slot, instance.bound),
            self._grounding.literal(lower(instance.assumed, False), slot, instance.bound),
        ]
        members, unseen = {}, {}
        for each, counted in instance.counted.items():
            if bounds.more_may_help(each):
                self._renew_witnesses(branch, candidate, form, each)
            newest = [witness for (of, _), witness in branch.witnesses.items() if of == each]
            older = (other for other in self._slots.of(frozenset(each.activities)) if other not in newest)
            found = (self._member(branch, form, each, other) for other in older)
            members[each] = [one for one in found if one.inside != NO or one.slot in counted]
            unseen[each] = [witness.present for witness in newest]
            options += [one.outside if one.slot in counted else one.inside for one in members[each]] + unseen[each]
        clauses = [options]
        if branch.bounded != (size := sum(map(len, members.values()))):
            branch.bounded = size
            clauses += bounds.clauses(members, unseen, self._other_cases)
        for clause in clauses:
            self._clauses.define(branch.literal, [option for option in (branch.excuse, *clause) if option != NO])

    def _branch(self, candidate: Candidate, form: Aggregated, asker: Slot, bound: BoundSlots) -> _Branch:
        literal, sought_by = self._grounding.literal(form, asker, bound), self._grounding.by_value.sought_by
        seekers = {each: StrictUntil(TRUE, inside, True, True) for each, (inside, _) in form.counted.items()}
        sought = {each: value for each, seeker in seekers.items() if (value := sought_by(seeker, {ASKER: asker}))}
        changes = [value.change for value in sought.values()]
        as_logged = not any(self._payloads.changes.get(cell) in changes for cell in candidate.values)
        if (literal, as_logged) not in self._branches:
            excuse = self._clauses.any_of(*changes) if as_logged else self._clauses.all_of(*(-x for x in changes))
            self._branches[literal, as_logged] = _Branch(literal, asker, sought if as_logged else {}, excuse)
        return self._branches[literal, as_logged]

    def _instance(
        self, candidate: Candidate, form: Aggregated, asker: Slot, bound: BoundSlots, along: int = -1
    ) -> _Instance:
        """`along` is as for `OtherCases.same_subtotal`."""

        def value(slot: Slot, key: str) -> Value | None:
            cell = self._payloads.cell(slot, key)
            return candidate.values[cell] if cell in candidate.values else self._payloads.given(cell)

        named, terms, assumed, counted = {**bound, ASKER: asker}, {}, [], {}
        for each, (inside, outside) in form.counted.items():
            here = candidate.events.index(asker)
            scope = {"all": slice(None), "earlier": slice(here), "later": slice(here + 1, None)}[each.scope]
            # Both forms are asked, so that the candidate notes what it relies on either way.
            counted[each] = [
                slot
                for slot in candidate.events[scope]
                if not candidate.holds(outside, slot, named) and candidate.holds(inside, slot, named)
            ]
            reads: dict[Term, Value | None] = {}
            for slot in counted[each] if each.key else ():
                named[name := f"counted event {len(named)}"] = slot
                reads[Attribute(name, each.key or "")] = value(slot, each.key or "")
            group = [value(asker, key) for key in each.same_keys] if each.in_log else []
            others = self._other_cases.subtotal(each, group)
            assumed.append(self._other_cases.same_subtotal(each, group, along))
            count = Constant(len(counted[each]) + others.count)
            if is_extreme(each):
                terms[each], stays = extreme(each, {**reads, constant(others.value): others.value})
                assumed.append(stays)
            else:
                added = total([constant(others.total), *reads])
                terms[each] = {"count": count, "sum": added, "avg": Arithmetic(added, "/", count)}[each.function]
        return _Instance(counted, all_of(*assumed), substituted(form.test, terms), named)

    def _member(self, branch: _Branch, form: Aggregated, of: Aggregate, slot: Slot) -> Counted:
        asker, clauses, placed = branch.asker, self._clauses, YES
        if of.scope != "all":
            placed = self._slots.precedes(*((slot, asker) if of.scope == "earlier" else (asker, slot)))
        if placed == NO or (slot is not asker and slot.event == asker.event):
            return Counted(slot, NO, YES)
        inside, outside = (self._grounding.literal(way, slot, {ASKER: asker}) for way in form.counted[of])
        present = YES if slot is asker else slot.present
        has_value = self._grounding.by_value.may_have(slot, branch.sought[of]) if of in branch.sought else YES
        return Counted(
            slot, clauses.all_of(present, placed, has_value, inside), clauses.any_of(-present, -placed, outside)
        )

    def _renew_witnesses(self, branch: _Branch, candidate: Candidate, form: Aggregated, of: Aggregate) -> None:
        for activities, price in self._compiled.insertable(frozenset(of.activities)):
            older = branch.witnesses.get((of, activities))
            if older is not None and older not in candidate.activities:
                continue
            if self._slots.closed:
                branch.witnesses.pop((of, activities), None)
                continue
            parent = START if of.scope == "all" else branch.asker
            witness = self._grounding.witness(parent, form, activities, price, of.scope != "earlier", pinned=False)
            branch.witnesses[of, activities] = witness
            if of in branch.sought:
                self._grounding.by_value.dedicate(witness, branch.sought[of])
            if older is not None:
                self._clauses.lemma(-witness.present, older.present)
            for needed in (branch.literal, branch.asker.present):
                self._clauses.lemma(-witness.present, needed)
            for change in (value.change for value in branch.sought.values()):
                self._clauses.lemma(-witness.present, -change)
            self._clauses.define(YES, [-witness.present, self._member(branch, form, of, witness).inside])
