"""Where a candidate breaks a form, add the clauses that keep the solver from proposing it again."""

from collections.abc import Sequence
from typing import assert_type

from declsat.edits.until_form import (
    FALSE,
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
from declsat.encoder.repair.candidate import Candidate
from declsat.encoder.repair.grounding import BoundSlots, Claim, SlotGrounding
from declsat.encoder.repair.slots import START, Slot

# Deleting a blocker only uncovers the next one, so a few are answered in advance.
_BLOCKERS_AT_ONCE = 3

_SAMPLE_GROWTH = 3
_ROUNDS_TO_GENERALISE = (4, 8, 16, 32)


def is_ban(form: Form) -> bool:
    """Whether it forbids some events, whatever the others are."""
    return type(form) is StrictUntil and form.goal is FALSE and not form.hold.temporal


class Counterexamples:
    def __init__(self, grounding: SlotGrounding, candidate: Candidate, true: frozenset[int]) -> None:
        self._grounding, self._candidate, self._true = grounding, candidate, true
        self._done: set[Claim] = set()
        self._banned: set[Slot] = set()
        """Events that must be edited anyway. Most get deleted, so their obligations can wait."""

    def refute(self, form: Form, slot: Slot, bound: BoundSlots) -> None:
        """The form is false at the slot. Afterwards, its literal cannot be true on this candidate."""
        if type(form) is Some:
            for part in form.parts:
                self.refute(part, slot, bound)
        elif type(form) is All:
            false_parts = [part for part in form.parts if not self._candidate.holds(part, slot, bound)]
            if all(part.temporal for part in false_parts):
                for part in false_parts:
                    self.refute(part, slot, bound)
        elif type(form) is Freeze:
            self.refute(form.body, slot, {**bound, form.name: slot})
        elif type(form) is StrictUntil or type(form) is Counting:
            claim = self._grounding.claim(form, slot, bound)
            if claim not in self._done:
                self._done.add(claim)
                if type(form) is StrictUntil and slot is START and form.goal is FALSE:
                    self._refute_invariant(claim, form)
                elif type(form) is StrictUntil:
                    self._refute_until(self._grounding.branch(claim, form, self._true), form)
                elif type(form) is Counting:
                    self._refute_count(claim, form)
        elif type(form) is Aggregated:
            self._grounding.aggregates.refute(self._candidate, form, slot, bound)
        else:
            assert_type(form, Is | Passes | Gap)  # The literal of an atom has its whole meaning from the start.

    def _refute_invariant(self, claim: Claim, form: StrictUntil) -> None:
        """Of a form that is to hold at every event, as most constraints are."""
        claim.refutations += 1
        hold, bound = form.hold, claim.bound
        events = self._candidate.ahead(form, claim.slot)
        if hold.temporal:
            events = [event for event in events if event not in self._banned]
        failing = [event for event in events if not self._candidate.holds(hold, event, bound)]
        if not hold.temporal:
            self._banned.update(failing)
        elif any(seeker.joins for seeker in form.seekers):
            if claim.refutations in _ROUNDS_TO_GENERALISE and not self._grounding.recurring:
                self._generalise(claim, form)
        elif not all(seeker.private for seeker in form.seekers):
            # One witness may serve many events, and each further one is a candidate for them all.
            failing = _sample(failing, _SAMPLE_GROWTH**claim.refutations)
        for event in failing:
            self._grounding.pass_only_if_allowed(claim, form, event)
            if hold.temporal:
                self.refute(hold, event, bound)

    def _refute_until(self, claim: Claim, form: StrictUntil) -> None:
        holds, bound, blockers = self._candidate.holds, claim.bound, 0
        for event in self._candidate.ahead(form, claim.slot):
            if form.goal.temporal and not blockers:
                self.refute(form.goal, event, bound)
            elif blockers and holds(form.goal, event, bound):
                return
            if not holds(form.hold, event, bound):
                self._grounding.pass_only_if_allowed(claim, form, event)
                if form.hold.temporal:
                    self.refute(form.hold, event, bound)
                blockers += 1
                if blockers == _BLOCKERS_AT_ONCE and form.goal is not FALSE:
                    return
        if form.strong:
            self._grounding.pass_only_if_allowed(claim, form, None)

    def _generalise(self, claim: Claim, form: StrictUntil) -> None:
        """The solver keeps turning to events whose obligations it has not been told. So tell it those of all.

        That pays only where they are grounded by value, and so stay apart.
        """
        grounding = self._grounding
        for slot in grounding.slots.of(form.hold.may_fail):
            grounding.pass_only_if_allowed(claim, form, slot)
            self._require_goals(form.hold, slot, claim.bound)

    def _require_goals(self, form: Form, slot: Slot, bound: BoundSlots) -> None:
        if type(form) is Freeze:
            self._require_goals(form.body, slot, {**bound, form.name: slot})
        elif type(form) is Some or type(form) is All:
            for part in form.parts:
                self._require_goals(part, slot, bound)
        elif type(form) is StrictUntil and form.strong and (claim := self._grounding.claim_if_made(form, slot, bound)):
            self._grounding.pass_only_if_allowed(self._grounding.branch(claim, form, frozenset()), form, None)
            if claim.branches and claim.branches[0].candidates == []:  # Only a modified value can have a goal.
                self._grounding.pass_only_if_allowed(claim.branches[1], form, None)

    def _refute_count(self, claim: Claim, form: Counting) -> None:
        self._grounding.count(claim, form)
        for event in self._candidate.ahead(form, claim.slot) if form.operand.temporal else ():
            if not self._candidate.holds(form.operand, event, claim.bound):
                self.refute(form.operand, event, claim.bound)


def _sample(events: Sequence[Slot], most: int) -> list[Slot]:
    """Evenly spaced, from the first to the last."""
    if len(events) <= most:
        return list(events)
    return [events[number * (len(events) - 1) // (most - 1)] for number in range(most)]
