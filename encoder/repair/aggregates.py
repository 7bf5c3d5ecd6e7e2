"""Comparisons with aggregates, grounded lazily.

On a candidate, the counted events are known, so the comparison is a plain theory atom. Where that fails, the clause is:
it passes, or some slot starts or ceases to be counted, or an event is counted that no slot stands for yet. A witness
stands for that last event, and once a candidate has used the witness, another follows it. These clauses are complete,
but rule out one set of events at a time; those of `aggregate_bounds` rule out many.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from declsat.edits.until_form import Aggregated
from declsat.encoder.repair.aggregate_bounds import AggregateBounds, Counted
from declsat.encoder.repair.aggregate_totals import OtherCases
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
class _AggregateClaim:
    literal: int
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
        self._claims: dict[tuple[object, ...], _AggregateClaim] = {}

    def literal(self, form: Aggregated, slot: Slot, bound: BoundSlots) -> int:
        return self._claim(form, slot, bound).literal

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
        claim, lower = self._claim(form, slot, bound), self._compiled.lowering.condition
        instance = self._instance(candidate, form, slot, bound, claim.refutations - _REFUTATIONS_BY_VALUE)
        claim.refutations += 1
        bounds = AggregateBounds(self._grounding, self._slots, self._payloads, form, slot, bound)
        for each in form.counted:
            if bounds.more_may_help(each):
                self._renew_witnesses(claim, candidate, form, each, slot)
        members = {each: self._members(form, each, slot, claim) for each in form.counted}
        unseen = {each: [w.present for (of, _), w in claim.witnesses.items() if of == each] for each in form.counted}
        options = [
            self._grounding.literal(lower(instance.test, form.positive), slot, instance.bound),
            self._grounding.literal(lower(instance.assumed, False), slot, instance.bound),
        ]
        for each, counted in instance.counted.items():
            options += [one.outside if one.slot in counted else one.inside for one in members[each]] + unseen[each]
        self._clauses.define(claim.literal, [option for option in options if option != NO])
        if claim.bounded != (size := sum(map(len, members.values()))):
            claim.bounded = size
            for clause in bounds.clauses(members, unseen, self._other_cases):
                self._clauses.define(claim.literal, [option for option in clause if option != NO])

    def _claim(self, form: Aggregated, slot: Slot, bound: BoundSlots) -> _AggregateClaim:
        key = (form, slot, *(bound[name] for name in form.names))
        return self._claims.get(key) or self._claims.setdefault(key, _AggregateClaim(self._clauses.promise()))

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

    def _members(self, form: Aggregated, of: Aggregate, asker: Slot, claim: _AggregateClaim) -> list[Counted]:
        """The slots that may be counted, but for the claim's newest witnesses."""
        newest = [witness for (each, _), witness in claim.witnesses.items() if each == of]
        slots = (slot for slot in self._slots.of(frozenset(of.activities)) if slot not in newest)
        return [one for slot in slots if (one := self._member(form, of, asker, slot)).inside != NO]

    def _member(self, form: Aggregated, of: Aggregate, asker: Slot, slot: Slot) -> Counted:
        placed = YES
        if of.scope != "all":
            placed = self._slots.precedes(*((slot, asker) if of.scope == "earlier" else (asker, slot)))
        if placed == NO or (slot is not asker and slot.event == asker.event):
            return Counted(slot, NO, YES)
        inside, outside = (self._grounding.literal(way, slot, {ASKER: asker}) for way in form.counted[of])
        present = YES if slot is asker else slot.present
        return Counted(
            slot, self._clauses.all_of(present, placed, inside), self._clauses.any_of(-present, -placed, outside)
        )

    def _renew_witnesses(
        self, claim: _AggregateClaim, candidate: Candidate, form: Aggregated, of: Aggregate, asker: Slot
    ) -> None:
        for activities, price in self._compiled.insertable(frozenset(of.activities)):
            older = claim.witnesses.get((of, activities))
            if older is not None and older not in candidate.activities:
                continue
            if self._slots.closed:
                claim.witnesses.pop((of, activities), None)
                continue
            parent = START if of.scope == "all" else asker
            witness = self._grounding.witness(parent, form, activities, price, of.scope != "earlier", pinned=False)
            claim.witnesses[of, activities] = witness
            for needed in (claim.literal, asker.present, older.present if older else YES):
                self._clauses.lemma(-witness.present, needed)
            self._clauses.define(YES, [-witness.present, self._member(form, of, asker, witness).inside])
