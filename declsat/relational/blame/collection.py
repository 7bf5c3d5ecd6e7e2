"""Gathers the violations of all constraints into one table of violations."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Column, Mask, Rows
from declsat.log.log import NO_TIME
from declsat.model.constraints import Constraint, FormulaConstraint
from declsat.model.english.phrases import atom_words
from declsat.relational.blame.formulas import blame_formula
from declsat.relational.blame.obligations import blame_obligation
from declsat.relational.blame.subjects import blame_subjects
from declsat.relational.blame.violation_groups import ViolationGroup, in_traces
from declsat.relational.evaluator import Evaluation
from declsat.relational.violations import NO_EVENT, Violations


def find_violations(evaluation: Evaluation) -> Violations:
    log = evaluation.log
    columns = zip(evaluation.model, evaluation.holds.T, evaluation.activated.T, strict=True)
    numbered = [
        (number, group)
        for number, (constraint, holds, activated) in enumerate(columns)
        if not holds.all()
        for group in _blame(evaluation, constraint, ~holds, activated)
        if len(group.traces)
    ]
    groups = [group for _, group in numbered]
    sizes = [len(group.traces) for group in groups]

    def stacked(parts: Iterable[NDArray[Any] | None], absent: float) -> NDArray[Any]:
        filled = (np.full(size, absent) if part is None else part for part, size in zip(parts, sizes, strict=True))
        return np.concatenate([np.full(0, absent), *filled])

    traces = stacked((group.traces for group in groups), NO_EVENT)
    events = stacked((group.events for group in groups), NO_EVENT)
    numbers = np.array([number for number, _ in numbered], dtype=np.int32).repeat(sizes)
    order = np.lexsort((events, numbers, traces))
    traces, events = traces[order], events[order]

    def positions(rows: Rows) -> NDArray[np.int32]:
        return np.where(rows == NO_EVENT, NO_EVENT, rows - log.offsets[traces]).astype(np.int32)

    # NO_EVENT, being -1, reads the entry that is appended.
    return Violations(
        trace=traces.astype(np.int32),
        constraint=numbers[order],
        position=positions(events),
        activity=Column(log.activity_codes, list(log.activities)).or_absent(events),
        times=np.append(log.times, NO_TIME)[events],
        reason=Column.concat([_reasons(group) for group in groups]).take(order),
        target_position=positions(stacked((group.targets for group in groups), NO_EVENT)[order]),
        late_by=stacked((group.late_by for group in groups), np.nan)[order],
    )


def _reasons(group: ViolationGroup) -> Column:
    if isinstance(group.reason, Column):
        return group.reason
    return Column(np.zeros(len(group.traces), dtype=np.int32), [group.reason])


def _blame(evaluation: Evaluation, constraint: Constraint, violated: Mask, activated: Mask) -> Iterator[ViolationGroup]:
    if isinstance(constraint, FormulaConstraint):
        yield from blame_formula(evaluation, constraint.formula, violated)
    elif constraint.subjects:
        yield from blame_subjects(evaluation.selections, constraint, violated)
    else:
        for obligation in constraint.obligations:
            yield from blame_obligation(evaluation.selections, obligation, evaluation.unfulfilled(obligation))
        triggers = " and no ".join(atom_words(obligation.trigger) for obligation in constraint.obligations)
        yield in_traces(
            violated & ~activated, f"no {triggers} occurs, and a rule that is never activated counts as violated"
        )
