"""The deadlines of violations that a later event could still mend."""

from collections.abc import Iterator

import numpy as np

from declsat.log.columns import Rows
from declsat.log.log import NO_TIME
from declsat.model.constraints import TemplateConstraint
from declsat.model.templates import Direction, Kind, Scope
from declsat.model.windows import Window
from declsat.relational.evaluator import Evaluation

_NO_DEADLINE = np.iinfo(np.int64).max


def open_until(evaluation: Evaluation) -> Rows:
    """For each violated pair of trace and template with a window: the first time by which an event is due.

    Pairs that no later event can mend, whatever its time, are left out.
    """
    found = [np.zeros(0, dtype=np.int64)]
    for constraint, holds in zip(evaluation.model, evaluation.holds.T, strict=True):
        if isinstance(constraint, TemplateConstraint) and constraint.window and not holds.all():
            earliest = np.full(len(holds), _NO_DEADLINE)
            for traces, starts in _waiting_since(evaluation, constraint):
                np.minimum.at(earliest, traces, _window_ends(constraint.window, starts))
            found.append(earliest[~holds & (earliest != NO_TIME) & (earliest != _NO_DEADLINE)])
    return np.concatenate(found)


def _window_ends(window: Window, starts: Rows) -> Rows:
    ends = starts.copy()
    ends[starts != NO_TIME] = window.after(starts[starts != NO_TIME])[1]
    return ends


def _waiting_since(evaluation: Evaluation, constraint: TemplateConstraint) -> Iterator[tuple[Rows, Rows]]:
    """Traces, and the times at which their windows opened. NO_TIME stands for a violation that is final."""
    log, selections, kind = evaluation.log, evaluation.selections, constraint.template.kind
    for obligation in constraint.obligations:
        activations = selections.select(obligation.trigger)
        waits = np.full(
            len(activations.events), not obligation.forbids and obligation.direction is not Direction.EARLIER
        )
        # The scope is open if an event appended to the trace would lie in it.
        if obligation.scope is Scope.CHAIN:
            waits &= activations.events + 1 == log.offsets[activations.traces + 1]
        elif obligation.scope is Scope.ALTERNATE:
            waits &= np.diff(activations.traces, append=-1) != 0
        broken = evaluation.unfulfilled(obligation)
        yield activations.traces[broken], np.where(waits, log.times[activations.events], NO_TIME)[broken]
    if constraint.subjects and kind not in (Kind.ABSENCE, Kind.INIT):
        too_few = selections.select(constraint.subjects[0]).counts < constraint.count
        (traces,) = ((too_few | (kind is Kind.END)) & (log.lengths > 0)).nonzero()
        yield traces, log.times[log.offsets[traces]]
