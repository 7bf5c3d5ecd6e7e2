"""One case of a stream, with the states that its events and the clock have led to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from declsat.automata.progression import accepts
from declsat.edits.cases import Case
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY, Event, Trace
from declsat.log.log import Log
from declsat.monitoring.assessor import Assessor, ModelResidual, Ruling, last_moment_before
from declsat.monitoring.states import State
from declsat.relational.evaluator import evaluate
from declsat.values import Value, to_microseconds

Turn: TypeAlias = tuple[int, State, State | None]
"""A constraint, its new state and its old one."""

NO_CONFLICT: tuple[tuple[int, ...], int] = (), 0


class OpenCase:
    __slots__ = (
        "_assessor",
        "_case",
        "attributes",
        "conflict",
        "deadlines",
        "events",
        "name",
        "residuals",
        "rulings",
    )

    def __init__(
        self, assessor: Assessor, name: str, attributes: Mapping[str, Value], events: Sequence[Event], now: int
    ) -> None:
        self._assessor, self.name, self.attributes = assessor, name, dict(attributes)
        self.events: list[Event] = []
        self.rulings: dict[int, Ruling] = {}
        """For the constraints that have a tracker."""
        self.deadlines: dict[int | None, int] = {}
        """By constraint, or None for the conflict: the last moment up to which the clock alone changes nothing."""
        self.conflict = NO_CONFLICT
        """As last reported, with its weight."""
        keys = [key for key in assessor.compiled.model.condition_keys if key not in (NAME_KEY, TIME_KEY)]
        own = {**attributes, NAME_KEY: name}
        inherited = {key: own[bare] for key in keys if (bare := key.removeprefix(CASE_PREFIX)) in own}
        self._case: Any = Case([], [], {key: [] for key in keys if not key.startswith(CASE_PREFIX)}, inherited, now)
        for event in events:
            self._record(event)
        self.residuals: ModelResidual = assessor.residuals(self._case)
        self.review(assessor.trackers, now)

    @property
    def trace(self) -> Trace:
        return Trace(self.name, tuple(self.events), self.attributes)

    def states(self) -> dict[int, State]:
        return self._assessor.states(self.residuals, self.rulings)

    def append(self, event: Event, now: int) -> Sequence[Turn]:
        assessor, residuals = self._assessor, self.residuals
        self._record(event)
        residuals.node, turns = assessor.flow.step(residuals.node, event.activity)
        if not assessor.trackers:
            return turns
        moved = []
        for rule, old in residuals.by_rule.items():
            tracker = assessor.trackers[rule]
            new = residuals.by_rule[rule] = tracker.after(old, self._case, len(self.events) - 1)
            if new != old or (new is None and tracker.is_concerned(event.activity)):
                moved.append(rule)
        return sorted([*turns, *self.review(moved, now)]) if moved else turns

    def review(self, rules: Iterable[int], now: int) -> list[Turn]:
        """Bring the states of these tracked constraints up to date."""
        assessor, by_rule = self._assessor, self.residuals.by_rule
        turns: list[Turn] = []
        for rule in rules:
            tracker, case = assessor.trackers[rule], self._at(now)
            residual = by_rule[rule] = tracker.at(by_rule[rule], now)
            holds = accepts(residual.future) if residual else self._evaluated(rule)
            old, new = self.rulings.get(rule), assessor.ruling(rule, residual, case, holds)
            self.rulings[rule], deadline = new, None
            if old is None or old.state is not new.state:
                turns.append((rule, new.state, old and old.state))
            if residual and tracker.changes_as_windows_close:
                deadline = tracker.next_closing(residual)
            elif tracker.timed and not new.state.final:
                deadline = assessor.open_until(rule, residual, case, holds)
            self._set_deadline(rule, None if new.state.final else deadline)
        return turns

    def review_conflict(self, now: int) -> tuple[tuple[int, ...], int]:
        """The conflict, and the least weight that it adds. Time alone can raise that before any state changes."""
        assessor, states = self._assessor, self.states()
        outlook = assessor.outlook(self.residuals, self._at(now), self.rulings)
        self._set_deadline(None, None)
        timed = [each for rule, each in assessor.trackers.items() if each.timed and not states[rule].final]
        if timed and State.PENDING in states.values():

            def has_risen(later: int) -> bool:
                return assessor.outlook(self.residuals, self._at(later), self.rulings).lower_bound > outlook.lower_bound

            guesses = [guess for tracker in timed for guess in tracker.likely_deadlines(self._case)]
            self._set_deadline(
                None, last_moment_before(has_risen, now, guesses, min(self.deadlines.values(), default=None))
            )
        return outlook.conflict, outlook.lower_bound

    def _at(self, now: int) -> Case:
        if self._case.now != now:
            self._case = replace(self._case, now=now)
        case: Case = self._case
        return case

    def _set_deadline(self, rule: int | None, deadline: int | None) -> None:
        if deadline is None:
            self.deadlines.pop(rule, None)
        else:
            self.deadlines[rule] = deadline

    def _record(self, event: Event) -> None:
        case = self._case
        self.events.append(event)
        case.activities.append(event.activity)
        if self._assessor.compiled.reads_times:
            case.times.append(event.timestamp and to_microseconds(event.timestamp))
        for key, values in case.payloads.items():
            values.append(event.payload.get(key))

    def _evaluated(self, rule: int) -> bool:
        problem, model = self._assessor.compiled.problem, self._assessor.trackers[rule].model
        log = Log.from_traces([self.trace])
        return bool(evaluate(log, model, missing=problem.missing, vacuous=problem.vacuous).holds[0, 0])
