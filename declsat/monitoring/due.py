"""The open obligations of running cases: what has yet to happen, and by when."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from declsat.edits.cases import Case
from declsat.log.columns import Mask, Rows
from declsat.log.log import NO_TIME
from declsat.model.conditions import Within, all_of, attributes_in, conjuncts, tests_in
from declsat.model.constraints import Constraint, Obligation, TemplateConstraint
from declsat.model.english.phrases import activity_words, atom_words, value_words
from declsat.model.formulas import Atom
from declsat.model.templates import Direction, Kind, Scope
from declsat.monitoring.assessor import LAST_MOMENT, Assessor
from declsat.monitoring.prefixes import Prefixes
from declsat.monitoring.states import State
from declsat.relational.evaluator import Evaluation
from declsat.report.wording import value_text
from declsat.values import from_microseconds


class Due(NamedTuple):
    trace: int
    rule: int
    position: int | None
    """Of the event that brought the obligation about, if one did."""
    needed: str
    deadline: int | None


def obligations_due(
    prefixes: Prefixes, evaluation: Evaluation, assessor: Assessor, running: Mask, pending: Mask
) -> list[Due]:
    """In log order. A violated constraint can have some too: one late payment does not excuse the next."""
    found: list[Due] = []
    for rule in np.flatnonzero(~evaluation.holds[running].all(axis=0)).tolist():
        found += _DueUnder(prefixes, evaluation, assessor, rule).all(running, pending[:, rule])
    return sorted(found, key=lambda due: (due.trace, due.rule, due.position or 0))


class _DueUnder:
    """The obligations of one constraint."""

    def __init__(self, prefixes: Prefixes, evaluation: Evaluation, assessor: Assessor, rule: int) -> None:
        self._prefixes, self._evaluation, self._assessor, self._rule = prefixes, evaluation, assessor, rule
        self._constraint, self._tracker = prefixes.model[rule], assessor.trackers.get(rule)
        self._log, self._now = prefixes.log, prefixes.now or 0

    def all(self, running: Mask, pending: Mask) -> Iterator[Due]:
        constraint, unexplained = self._constraint, pending.copy()
        for side in constraint.obligations if isinstance(constraint, TemplateConstraint) else ():
            if not side.forbids and side.direction is not Direction.EARLIER:
                for due in self._of_activations(side, running, pending):
                    unexplained[due.trace] = False
                    yield due
        subjects = constraint.subjects if isinstance(constraint, TemplateConstraint) else ()
        counts = self._evaluation.selections.select(subjects[0]).counts if subjects else np.zeros(len(pending), int)
        needed = cache(partial(_needed, constraint))
        for trace, count in zip(np.flatnonzero(unexplained).tolist(), counts[unexplained].tolist(), strict=True):
            deadline = self._deadline(self._prefixes[trace]) if self._tracker and self._tracker.timed else None
            yield Due(trace, self._rule, None, needed(count), deadline)

    def _of_activations(self, side: Obligation, running: Mask, pending: Mask) -> Iterator[Due]:
        log, tracker = self._log, self._tracker
        window = next((part.window for part in conjuncts(side.link) if isinstance(part, Within)), None)
        untimed = [part for part in conjuncts(side.link) if not isinstance(part, Within)]
        reads = (read for test in tests_in(all_of(*untimed)) for read in attributes_in(test))
        columns = {read.key: log.column(read.key) for read in reads if read.event == side.trigger_name}
        words = _target_words(side, Atom(side.target.activities, all_of(side.target.condition, *untimed)))
        rows = self._in_scope(side, running)
        for row, trace, time in zip(rows.tolist(), log.trace_of[rows].tolist(), log.times[rows].tolist(), strict=True):
            first, last = map(int, window.after(time)) if window and time != NO_TIME else (None, None)
            if window and (last is None or last < self._now):
                continue
            position = row - int(log.offsets[trace])
            if tracker and tracker.start and (not pending[trace] or tracker.reads_clock):
                alone = _one_event(self._prefixes[trace], position)
                if not pending[trace] and self._state(alone) is not State.PENDING:
                    continue
                last = self._deadline(alone) if tracker.reads_clock else last
            values = [
                f"{key}: {value_words(value)}" for key, each in columns.items() if (value := each[row]) is not None
            ]
            needed = words + (f" ({', '.join(values)})" if values else "")
            if first is not None and self._now < first <= LAST_MOMENT:
                needed += f", not before {value_text(from_microseconds(first))}"
            yield Due(trace, self._rule, position, needed, None if last is None or last > LAST_MOMENT else last)

    def _in_scope(self, side: Obligation, running: Mask) -> Rows:
        """The unfulfilled activations that a later event could still match."""
        log, rows = self._log, self._evaluation.selections.select(side.trigger).events
        traces = log.trace_of[rows]
        waiting = self._evaluation.unfulfilled(side) & running[traces]
        if side.scope is Scope.CHAIN:
            waiting &= rows + 1 == log.offsets[traces + 1]
        elif side.scope is Scope.ALTERNATE:
            waiting &= np.diff(traces, append=-1) != 0
        return rows[waiting]

    def _state(self, case: Case) -> State:
        return self._assessor.ruling(self._rule, self._assessor.trackers[self._rule].through(case), case, False).state

    def _deadline(self, case: Case) -> int | None:
        residual = self._assessor.trackers[self._rule].through(case)
        return self._assessor.open_until(self._rule, residual, case, holds=False)


def _needed(constraint: Constraint, occurrences: int) -> str:
    """For a pending constraint that no single activation stands behind."""
    if isinstance(constraint, TemplateConstraint):
        words, lacking = " or ".join(map(atom_words, constraint.subjects)), constraint.count - occurrences
        match constraint.template.kind:
            case Kind.EXISTENCE | Kind.EXACTLY if lacking > 0:
                return words if lacking == 1 else f"{words}, {lacking:,} times"
            case Kind.CHOICE:
                return words
            case Kind.EXCLUSIVE_CHOICE:
                return f"{words}, but not both"
            case Kind.INIT | Kind.END as kind:
                return f"{words}, as the {'first' if kind is Kind.INIT else 'last'} event"
    return f"events after which this holds: {constraint.sentence()}"


def _target_words(side: Obligation, target: Atom) -> str:
    trigger = activity_words(side.trigger.activities)
    when = {Scope.TRACE: "", Scope.CHAIN: ", as the next event", Scope.ALTERNATE: f", before the next {trigger}"}
    return atom_words(target, {side.trigger_name: f"this {trigger}"}) + when[side.scope]


def _one_event(case: Case, position: int) -> Case:
    one = slice(position, position + 1)
    payloads = {key: values[one] for key, values in case.payloads.items()}
    return replace(case, activities=case.activities[one], times=case.times[one], payloads=payloads)
