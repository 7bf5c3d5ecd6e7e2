"""Literals for forms at slots, and the clauses that give temporal forms their meaning piece by piece."""

import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias, assert_never

from declsat.edits.until_form import FALSE, Aggregated, All, Counting, Form, Freeze, Gap, Is, Passes, Some, StrictUntil
from declsat.encoder.repair.aggregates import AggregateGrounding
from declsat.encoder.repair.by_value import SoughtValue, ValueSplit
from declsat.encoder.repair.definitions import NO, YES
from declsat.encoder.repair.slots import Slot, Slots
from declsat.encoder.repair.time_literals import TimeLiterals
from declsat.encoder.repair.value_literals import ValueLiterals
from declsat.theory.atoms import TheoryLiteral
from declsat.theory.difference_logic import ZERO

BoundSlots: TypeAlias = Mapping[str, Slot]
"""The slots that names are bound to."""

Key: TypeAlias = tuple[object, ...]


def key_of(form: Form, slot: Slot, bound: BoundSlots) -> Key:
    return (form, slot, *[bound[name] for name in form.names]) if form.names else (form, slot)


@dataclass(eq=False, slots=True)
class Claim:
    """A temporal form at a slot. Its literal means no more than the clauses that it has been given so far."""

    form: StrictUntil | Counting
    slot: Slot
    bound: BoundSlots
    literal: int
    candidates: list[Slot] | None = None
    """The slots that can be its witness: those there were when it first needed one, and one made for it."""
    witnesses: list[Slot] = field(default_factory=list)
    matches: dict[Slot, int] = field(default_factory=dict)
    passed: set[Slot | None] = field(default_factory=set)
    """The slots that it has a clause for; None is the end of the trace."""
    refutations: int = 0
    branches: "tuple[Claim, Claim] | tuple[()] | None" = None
    """Once it has been split: the claim for the logged value, and the claim for a modified one."""
    sought: SoughtValue | None = None
    excuse: int = NO
    """A branch does not apply if this is true."""
    loose: list[int] | None = field(default_factory=list)
    """The literals "the slot gets the sought value" that stand in for matches; None once one has fallen short."""


class SlotGrounding:
    def __init__(self, slots: Slots, times: TimeLiterals, payloads: ValueLiterals) -> None:
        self._compiled, self._clauses = slots.compiled, slots.clauses
        self.slots, self._times, self._payloads = slots, times, payloads
        self.by_value = ValueSplit(slots, payloads)
        # Without a cycle of references, a finished encoding is freed at once.
        self.aggregates = AggregateGrounding(weakref.proxy(self), slots, payloads)
        self._literals: dict[Key, int] = {}
        self._claims: dict[Key, Claim] = {}
        self.claims_by_literal: dict[int, Claim] = {}
        self.recurring: dict[StrictUntil | Counting, None] = {}
        """Forms whose witness has led to another witness of the same form."""

    def literal(self, form: Form, slot: Slot, bound: BoundSlots) -> int:
        """It promises that the form holds at the slot, should the slot be present."""
        if type(form) is Is:
            return self.slots.is_of(slot, form.activities, form.positive)
        key = key_of(form, slot, bound)
        if (literal := self._literals.get(key)) is None:
            literal = self._literals[key] = self._new_literal(form, slot, bound)
        return literal

    def claim(self, form: StrictUntil | Counting, slot: Slot, bound: BoundSlots) -> Claim:
        key = key_of(form, slot, bound)
        if (claim := self._claims.get(key)) is None:
            claim = self._claims[key] = Claim(form, slot, bound, self._clauses.promise())
            self.claims_by_literal[claim.literal] = claim
        return claim

    def claim_if_made(self, form: StrictUntil, slot: Slot, bound: BoundSlots) -> Claim | None:
        return self._claims.get(key_of(form, slot, bound))

    def branch(self, claim: Claim, form: StrictUntil, true: frozenset[int]) -> Claim:
        """The branch of a false claim that applies under the assignment, or the claim itself if it is not split."""
        if claim.branches is None:
            claim.branches = ()
            if sought := self.by_value.sought_by(form, claim.bound):
                branch = partial(Claim, form, claim.slot, claim.bound, claim.literal)
                candidates: list[Slot] | None = None if self.by_value.seek(form, sought) else []
                claim.branches = branch(candidates, sought=sought, excuse=sought.change), branch(excuse=-sought.change)
        if not claim.branches:
            return claim
        as_logged, modified = claim.branches
        if as_logged.excuse in true:
            return modified
        if as_logged.loose and not true.isdisjoint(as_logged.loose):
            as_logged.loose, as_logged.matches, as_logged.passed = None, {}, set()
        return as_logged

    def pass_only_if_allowed(self, claim: Claim, form: StrictUntil, blocker: Slot | None) -> None:
        """If the blocker lies ahead, `hold` holds there or a goal comes no later. With None: a goal comes at all."""
        if blocker in claim.passed:
            return
        clauses, ahead = self._clauses, self._ahead(form)
        clauses.check_limits()
        claim.passed.add(blocker)
        excuses = [claim.excuse]
        if blocker is not None:
            excuses += [-blocker.present, -ahead(claim.slot, blocker)]
            if YES in excuses or YES in (excuses := excuses + self._options(form.hold, blocker, claim.bound)):
                return
        options = []
        for slot in self._candidates(claim, form):
            in_time = YES if blocker is None or slot is blocker else ahead(slot, blocker)
            if in_time != NO:
                match = self._match(claim, form, slot)
                # Only slots that are present get scheduled, and a loose match does not say that this one is.
                present = slot.present if in_time != YES and claim.loose else YES
                options.append(clauses.all_of(match, in_time, present))
        clauses.define(claim.literal, [option for option in excuses + options if option != NO])
        for witness in claim.witnesses:
            if blocker is not None and blocker is not witness:
                clauses.lemma(-witness.present, *excuses, ahead(witness, blocker))

    def count(self, claim: Claim, form: Counting) -> None:
        """Bound the count over all the slots there are. A least count gets a witness for each unit first."""
        clauses, slots = self._clauses, self.slots
        if form.at_least and claim.candidates is not None:
            return
        for activities, price in self._compiled.insertable(form.decisive) if form.at_least and not slots.closed else ():
            parent = claim.slot
            for _ in range(form.count):
                parent = self.witness(parent, form, activities, price, later=True, pinned=False)
                clauses.lemma(-parent.present, claim.literal)
            self._note_recurrence(claim)
        counted = slots.of(form.decisive)
        if claim.candidates == counted:
            return
        claim.candidates, members = counted, []
        for slot in counted:
            earlier = slots.precedes(slot, claim.slot)
            fits = NO if earlier == YES else self.literal(form.operand, slot, claim.bound)
            members.append(
                clauses.all_of(slot.present, -earlier, fits)
                if form.at_least
                else clauses.any_of(-slot.present, earlier, fits)
            )
        clauses.define_quota(claim.literal, members, form.count if form.at_least else len(members) - form.count)

    def witness(
        self, parent: Slot, origin: Form, activities: tuple[str, ...], price: int, later: bool, pinned: bool
    ) -> Slot:
        """A new slot, kept to where and when the problem lets events be inserted."""
        slots, case = self.slots, self.slots.case
        slot = slots.witness(parent, origin, activities, price, later, pinned)
        if self._compiled.problem.append_only:
            if len(case):
                self._clauses.define(YES, [-slot.present, slots.precedes(slots.all[len(case) - 1], slot)])
            if case.now is not None and self._compiled.reads_times:
                self._clauses.define(YES, [-slot.present, self._times.at_most(ZERO, slot.id, -case.now)])
        return slot

    def _new_literal(self, form: Form, slot: Slot, bound: BoundSlots) -> int:
        match form:
            case All():
                parts = []
                for part in form.parts:
                    parts.append(self.literal(part, slot, bound))
                    if parts[-1] == NO:
                        break
                return self._clauses.all_of(*parts)
            case Some():
                return self._clauses.any_of(*self._options(form, slot, bound))
            case Passes():
                cells = self._payloads.cells(form.atom, slot, bound)
                return self._payloads.literal(TheoryLiteral(form.atom, form.positive, cells))
            case Gap():
                return self._times.gap(form, slot, bound[form.anchor])
            case Freeze():
                return self.literal(form.body, slot, {**bound, form.name: slot})
            case StrictUntil() | Counting():
                return self.claim(form, slot, bound).literal
            case Aggregated():
                return self.aggregates.literal(form, slot, bound)
            case Is():
                return self.slots.is_of(slot, form.activities, form.positive)
            case _:
                assert_never(form)

    def _options(self, form: Form, slot: Slot, bound: BoundSlots) -> list[int]:
        """The form as a clause."""
        options = []
        for part in form.parts if type(form) is Some else (form,):
            options.append(self.literal(part, slot, bound))
            if options[-1] == YES:
                break
        return options

    def _ahead(self, form: StrictUntil) -> Callable[[Slot, Slot], int]:
        precedes = self.slots.precedes
        return precedes if form.later else lambda near, far: precedes(far, near)

    def _match(self, claim: Claim, form: StrictUntil, slot: Slot) -> int:
        if (literal := claim.matches.get(slot)) is None:
            literal = self._ahead(form)(claim.slot, slot)
            has_value = YES if claim.sought is None or literal == NO else self.by_value.may_have(slot, claim.sought)
            if NO in (literal, has_value):
                literal = NO
            elif has_value != YES and claim.loose is not None:
                claim.loose.append(literal := has_value)
            else:
                literal = self._clauses.all_of(
                    slot.present, literal, has_value, self.literal(form.goal, slot, claim.bound)
                )
            claim.matches[slot] = literal
        return literal

    def _candidates(self, claim: Claim, form: StrictUntil) -> Sequence[Slot]:
        """A true repair's first goal is one of the older slots, or else an event that the new witness can stand for."""
        if claim.candidates is None:
            older = [] if form.goal is FALSE else self.slots.of(form.goal.may_hold)
            first, last = span = self._times.span(form.windows, claim.bound)
            claim.candidates = [
                slot
                for slot in older
                if slot.span[0] <= last and first <= slot.span[1] and not _belongs_to_another(slot, claim.slot, form)
            ]
            if form.goal is not FALSE and not (form.adjacent and claim.slot.pinned and claim.slot.later != form.later):
                self._add_witnesses(claim, form)
                claim.candidates += claim.witnesses
                for witness in claim.witnesses:
                    witness.span = span
        return claim.candidates

    def _add_witnesses(self, claim: Claim, form: StrictUntil) -> None:
        for activities, price in () if self.slots.closed else self._compiled.insertable(form.goal.may_hold):
            witness = self.witness(claim.slot, form, activities, price, form.later, form.adjacent)
            claim.witnesses.append(witness)
            if claim.sought is not None:
                self.by_value.dedicate(witness, claim.sought)
            self._clauses.lemma(-witness.present, -claim.excuse)
            self._clauses.lemma(-witness.present, claim.literal)
            self._clauses.lemma(-witness.present, self._match(claim, form, witness))
        self._note_recurrence(claim)

    def _note_recurrence(self, claim: Claim) -> None:
        ancestor = claim.slot
        while ancestor.parent is not None:
            if ancestor.origin is claim.form:
                self.recurring[claim.form] = None
            ancestor = ancestor.parent


def _belongs_to_another(slot: Slot, asker: Slot, form: StrictUntil) -> bool:
    if slot.event == asker.event:
        return True
    if slot.parent is asker or slot.parent is None:
        return False
    return (form.adjacent and slot.pinned and slot.later == form.later) or (form.private and slot.origin is form)
