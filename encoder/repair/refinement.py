"""The steps of the refinement loop: from an assignment to a candidate, and on to a plan or to more clauses."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from declsat.edits.cases import Case, Insertion, Plan, renumbered
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import Aggregated, Counting, Form, Passes, StrictUntil, forms_in
from declsat.encoder.repair.candidate import Candidate
from declsat.encoder.repair.counterexample import Counterexamples, is_ban
from declsat.encoder.repair.definitions import YES, Definitions
from declsat.encoder.repair.grounding import SlotGrounding
from declsat.encoder.repair.placement import least_shifted
from declsat.encoder.repair.preferences import Preference, Preferences
from declsat.encoder.repair.scheduling import Scheduler
from declsat.encoder.repair.slots import START, ActivityChoice, Before, Slot, Slots, chosen_activities
from declsat.encoder.repair.time_literals import TimeBound, TimeLiterals
from declsat.encoder.repair.value_literals import ValueLiterals
from declsat.log.events import TIME_KEY
from declsat.runtime.deadlines import GiveUp
from declsat.theory.atoms import CASE, Cell, TheoryLiteral
from declsat.theory.csp import Unknown
from declsat.values import Value, from_microseconds


class RepairEncoding:
    def __init__(
        self,
        compiled: CompiledModel,
        case: Case,
        chosen: Sequence[int],
        deadline: float | None,
        violated: Sequence[int] | None = None,
        only_inserts_and_deletes: bool = False,
    ) -> None:
        """`chosen` lists the constraints to repair against, and `violated` those that the case breaks, if known."""
        self._compiled, self._case, self._chosen = compiled, case, chosen
        self.clauses = clauses = Definitions(deadline)
        self.problem = clauses.problem
        self.out_of_reach: list[TheoryLiteral] = []
        """Theory literals that were ruled out without a proof. From then on, the optimum is no lower bound."""
        self._slots = Slots(compiled, case, clauses, only_inserts_and_deletes)
        times = TimeLiterals(self._slots)
        self._payloads = ValueLiterals(self._slots, times)
        self._grounding = SlotGrounding(self._slots, times, self._payloads)
        self.by_value = self._grounding.by_value
        self._scheduler = Scheduler(self._slots, times)
        self._preferences = Preferences(self._slots, times, self._payloads)
        self._violated_as_logged = violated
        self._promises: dict[int, int] = {}
        """By constraint, the literal that promises it, once a candidate has broken it."""
        self._ended: set[StrictUntil | Counting] = set()
        self._watched: set[Form] = set()
        # The latest assignment, the constraints that it pays for, the literals it relies on, and its time bounds.
        self._true: frozenset[int] = frozenset()
        self._waived: set[int] = set()
        self._violated_now: list[int] = []
        self._needed: list[int] = []
        self._bounds: dict[int, TimeBound] = {}

    @property
    def recurs(self) -> bool:
        """Whether some witness has led to another of its kind."""
        return bool(self._grounding.recurring)

    @property
    def involved(self) -> tuple[int, ...]:
        """The constraints that have clauses."""
        return tuple(sorted(self._promises))

    @property
    def modifications(self) -> list[int]:
        """The variables for modifying a logged event."""
        return [change for change in self._payloads.changes.values() if change > YES]

    @property
    def no_edits(self) -> frozenset[int]:
        """The assignment that leaves the case as it is, which is the optimum until a constraint has clauses."""
        return frozenset([YES, *(slot.present for slot in self._slots.all[: len(self._case)] if slot.present > 0)])

    def cost(self, weight: int) -> int:
        return weight // self._slots.unit

    @property
    def unproven(self) -> str | None:
        """Why the optimum is no lower bound, if it is not."""
        if not (atoms := {theory_literal.atom for theory_literal in self.out_of_reach}):
            return None
        hardest = {atom for atom in atoms if atom.calculates or len(atom.reads) > 1} or atoms
        beyond = [
            str(self._compiled.model[rule])
            for rule in self.involved
            if any(
                type(part) is Aggregated or (type(part) is Passes and part.atom in hardest)
                for part in forms_in(self._compiled.form(rule))
            )
        ]
        return "no proof is in reach for the conditions of " + ("; ".join(beyond) or "the model")

    def candidate(self, true: frozenset[int]) -> Candidate | None:
        """The assignment's edits with an order, times and values. None if lemmas were added that call for another."""

        def holds(literal: int) -> bool:
            return (abs(literal) in true) == (literal > 0)

        if self._payloads.add_deferred_lemmas(true):
            return None
        needed = self.clauses.needed(true, filter(holds, self._promises.values()))
        meant: dict[type, dict[int, Any]] = {Before: {}, ActivityChoice: {}, TimeBound: {}, TheoryLiteral: {}}
        for literal in needed:
            if (meaning := self.clauses.meanings.get(literal)) is not None:
                meant[type(meaning)][literal] = meaning
        present = [slot for slot in self._slots.all if holds(slot.present)]
        schedule = self._scheduler.schedule(present, meant[Before], meant[TimeBound])
        if schedule is None:
            return None
        events, times = schedule
        activities = chosen_activities(present, list(meant[ActivityChoice].values()))
        values = self._values(holds, activities, times, meant[TheoryLiteral].values())
        self._waived = {rule for rule, promise in self._promises.items() if not holds(promise)}
        self._true, self._needed, self._bounds = true, needed, meant[TimeBound]
        return Candidate(events, activities, times, values, self._payloads, self.clauses, self._grounding.aggregates)

    def broken_by(self, candidate: Candidate) -> list[int]:
        """The constraints that the candidate violates without paying for it."""
        violated = self._violated_now = self._violated(candidate)
        if self._violated_as_logged is None:
            self._violated_as_logged = violated  # The first candidate has no edits.
        return [rule for rule in violated if rule not in self._waived]

    def _violated(self, candidate: Candidate) -> list[int]:
        compiled, suspects = self._compiled, self._chosen
        if self._violated_as_logged is not None:
            affected = compiled.affected_by(candidate.edited(self._case)).union(self._violated_as_logged)
            suspects = [rule for rule in suspects if rule in affected]
        return [rule for rule in suspects if not candidate.satisfies(compiled.form(rule))]

    def _values(
        self,
        holds: Callable[[int], bool],
        activities: Mapping[Slot, str],
        times: Mapping[Slot, int | None],
        theory_literals: Iterable[TheoryLiteral],
    ) -> dict[Cell, Value | None]:
        compiled, case, payloads = self._compiled, self._case, self._payloads
        new_events = [slot for slot in activities if slot.id >= len(case)]
        names: dict[int, str | None] = {CASE: None} | {slot.event: name for slot, name in activities.items()}
        inserted = (slot for slot in new_events if slot.source is None)
        set_cells = [Cell(slot.id, key) for slot in inserted for key in compiled.payload_keys(activities[slot])]
        set_cells += [cell for cell, change in payloads.changes.items() if holds(change) and cell.event in names]
        unknowns = {cell: compiled.unknown(case, cell, names[cell.event]) for cell in set_cells}
        new_times: dict[Cell, Value | None] = {}
        if TIME_KEY in compiled.model.condition_keys:
            new_times = {Cell(slot.id, TIME_KEY): from_microseconds(times[slot] or 0) for slot in new_events}
        open_literals = [each for each in theory_literals if any(x in unknowns or x in new_times for x in each.cells)]
        with compiled.theory.until(self.clauses.deadline):
            values, conflicts = compiled.theory.choose(
                open_literals, unknowns, lambda cell: new_times.get(cell) or payloads.given(cell)
            )
            for conflict in conflicts:
                payloads.forbid(conflict, frozenset(unknowns))
                # A conflict that rests on the scheduler's choice of a time is a proof only if no time would do.
                timed = {
                    x: Unknown(compiled.domains[TIME_KEY])
                    for each in conflict.theory_literals
                    for x in each.cells
                    if x in new_times
                }
                if not conflict.proven or (
                    timed and not compiled.theory.refutes(conflict, unknowns | timed, payloads.given)
                ):
                    self.out_of_reach += conflict.theory_literals
        return values | new_times

    def refine(self, candidate: Candidate, broken: Sequence[int]) -> None:
        """Add clauses that rule the candidate out."""
        counterexamples = Counterexamples(self._grounding, candidate, self._true)
        claims = filter(None, map(self._grounding.claims_by_literal.get, self._needed if self._watched else ()))
        false_claims = [
            claim
            for claim in claims
            if claim.form in self._watched and not candidate.holds(claim.form, claim.slot, claim.bound)
        ]
        for claim in false_claims:
            counterexamples.refute(claim.form, claim.slot, claim.bound)
        # While the solver is wrong about which event is last, more witnesses would only lengthen the chain.
        for rule in () if false_claims else sorted(broken, key=lambda rule: not is_ban(self._compiled.form(rule))):
            if rule not in self._promises:
                self._promise(rule)
            counterexamples.refute(self._compiled.form(rule), START, {})
        for seeker in [seeker for seeker in self._grounding.recurring if seeker not in self._ended]:
            self._end_recurrence(seeker)

    def _promise(self, rule: int) -> None:
        price = self._compiled.costs.violations[rule]
        promise = self._promises[rule] = -self._slots.edit(price)
        self.clauses.define(promise, [self._grounding.literal(self._compiled.form(rule), START, {})])

    def _end_recurrence(self, seeker: StrictUntil | Counting) -> None:
        """Make the solver name a last event of the kind. No witness can lie beyond it, so the chain has to close."""
        self._ended.add(seeker)
        for extreme in self._compiled.extremes(seeker):
            if extreme not in self._watched:
                self._watched.update(forms_in(extreme))
                self.clauses.define(YES, [self._grounding.literal(extreme, START, {})])
                for form in extreme.parts:
                    if isinstance(form, StrictUntil) and form.strong:
                        self._grounding.pass_only_if_allowed(self._grounding.claim(form, START, {}), form, None)

    def preferences(self) -> list[Preference]:
        return self._preferences.in_order(map(self._compiled.form, self._violated_as_logged or ()))

    def allow_no_new_edits(self) -> None:
        """For when the optimum is known. An edit that the proof did without is in no optimal repair."""
        self._slots.closed = True

    def _tidied(self, candidate: Candidate, violated: Sequence[int]) -> Candidate:
        """With shifts as short as they can be, and inserted events in the middle of the time that they may have."""
        if any(slot.source is not None for slot in candidate.events):
            satisfied = [self._compiled.form(rule) for rule in self._chosen if rule not in violated]
            for nearer in least_shifted(candidate, self._case, satisfied):
                candidate = nearer if self._violated(nearer) == violated else candidate
        if TIME_KEY in self._compiled.model.condition_keys:
            return candidate
        if centred := self._scheduler.centred(candidate.events, candidate.times, self._bounds):
            smoother = candidate.moved(candidate.events, centred)
            smoother.relied_on, smoother.failed = dict(candidate.relied_on), dict(candidate.failed)
            moved = {candidate.activities[slot] for slot, time in centred.items() if time != candidate.times[slot]}
            timed = sorted(self._compiled.affected_by(moved).intersection(self._compiled.with_windows, self._chosen))
            if all(smoother.satisfies(self._compiled.form(rule)) != (rule in violated) for rule in timed):
                return smoother
        return candidate

    def plan(self, candidate: Candidate) -> Plan:
        """Of the latest candidate, which breaks nothing."""
        violated = self._violated_now
        with suppress(GiveUp):
            candidate = self._tidied(candidate, violated)
        case, length = self._case, len(self._case)
        numbers = {CASE: CASE} | {slot.event: slot.event for slot in candidate.events}
        inserted: list[Insertion] = []
        gap = 0
        for slot in candidate.events:
            if slot.id < length:
                gap = slot.id + 1
            else:
                numbers[slot.id], time = length + len(inserted), candidate.times.get(slot)
                offset = None if time is None else time - case.start
                inserted.append(Insertion(gap, candidate.activities[slot], offset, slot.source))
        return Plan(
            deleted=tuple(position for position in range(length) if position not in numbers),
            inserted=tuple(inserted),
            modified=tuple(cell for cell in candidate.values if 0 <= cell.event < length),
            theory_literals=renumbered(candidate.relied_on | (candidate.failed if violated else {}), numbers),
            values={Cell(numbers[event], key): value for (event, key), value in candidate.values.items()},
            penalty=sum(self._compiled.costs.violations[rule] or 0 for rule in violated),
        )
