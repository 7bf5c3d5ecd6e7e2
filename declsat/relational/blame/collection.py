"""Gathers the violations of all constraints into one table of violations."""

from collections.abc import Iterator

import numpy as np

from declsat.log.columns import ABSENT, Column
from declsat.log.log import NO_TIME
from declsat.model.constraints import FormulaConstraint
from declsat.model.english.phrases import atom_words
from declsat.relational.blame.formulas import blame_formula
from declsat.relational.blame.groups import ViolationGroup, in_traces
from declsat.relational.blame.obligations import blame_obligation
from declsat.relational.blame.subjects import blame_subjects
from declsat.relational.evaluator import Evaluation
from declsat.relational.violations import NO_EVENT, Violations


def find_violations(evaluation: Evaluation) -> Violations:
    log = evaluation.log
    broken = np.flatnonzero(~evaluation.holds.all(axis=0)).tolist()
    numbered = [(number, group) for number in broken for group in _blame(evaluation, number) if len(group.traces)]
    empty, sizes = np.zeros(0, dtype=np.int64), [len(group.traces) for _, group in numbered]
    traces = np.concatenate([empty, *(group.traces for _, group in numbered)])
    events = np.concatenate([empty, *(group.events for _, group in numbered)])
    group_of = np.arange(len(numbered)).repeat(sizes)
    numbers = np.array([number for number, _ in numbered], dtype=np.int32)[group_of]
    order = np.lexsort((events, numbers, traces))
    traces, events = traces[order], events[order]
    # NO_EVENT, being -1, reads the entry that is appended.
    return Violations(
        trace=traces.astype(np.int32),
        constraint=numbers[order],
        position=np.where(events == NO_EVENT, NO_EVENT, events - log.offsets[traces]).astype(np.int32),
        activity=Column(np.append(log.activity_codes, np.int32(ABSENT))[events], list(log.activities)),
        times=np.append(log.times, NO_TIME)[events],
        reason=Column.of(group.reason for _, group in numbered).take(group_of[order]),
    )


def _blame(evaluation: Evaluation, number: int) -> Iterator[ViolationGroup]:
    constraint, violated = evaluation.model[number], ~evaluation.holds[:, number]
    if isinstance(constraint, FormulaConstraint):
        yield from blame_formula(evaluation.log, evaluation.formulas, constraint.formula, violated)
    elif constraint.subjects:
        yield from blame_subjects(evaluation.selections, constraint, violated)
    else:
        for obligation in constraint.obligations:
            yield from blame_obligation(evaluation.selections, obligation, evaluation.unfulfilled(obligation))
        triggers = " and no ".join(atom_words(obligation.trigger) for obligation in constraint.obligations)
        reason = f"no {triggers} occurs, and a rule that is never activated counts as violated"
        yield in_traces(violated & ~evaluation.activated[:, number], reason)
