"""The verdicts of templates, straight from their subjects and obligations."""

from functools import partial, reduce
from itertools import starmap
from operator import or_

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.model.constraints import Obligation, TemplateConstraint
from declsat.model.templates import Direction, Kind, Scope
from declsat.relational.selections import Selections
from declsat.relational.semi_join import has_match

COUNT_TESTS: dict[Kind, np.ufunc] = {Kind.EXISTENCE: np.greater_equal, Kind.ABSENCE: np.less, Kind.EXACTLY: np.equal}
CHOICES: dict[Kind, np.ufunc] = {Kind.CHOICE: np.logical_or, Kind.EXCLUSIVE_CHOICE: np.logical_xor}


def subjects_hold(selections: Selections, constraint: TemplateConstraint) -> Mask:
    """Whether each trace satisfies a template without a target."""
    kind, subjects = constraint.template.kind, [selections.select(subject) for subject in constraint.subjects]
    holds: Mask
    if kind in COUNT_TESTS:
        holds = COUNT_TESTS[kind](subjects[0].counts, constraint.count)
    elif kind in CHOICES:
        holds = CHOICES[kind](subjects[0].present, subjects[1].present)
    else:
        events, traces = subjects[0].events, subjects[0].traces
        holds = np.zeros(len(selections.log), dtype=np.bool_)
        holds[traces[events == edge_rows(selections.log, kind).take(traces)]] = True
    return holds


def edge_rows(log: Log, kind: Kind) -> Rows:
    """The row of each trace's first event for Init, and of its last for End. An empty trace's entry means nothing."""
    return log.offsets[:-1] if kind is Kind.INIT else log.offsets[1:] - 1


def matched(selections: Selections, obligation: Obligation) -> Mask:
    """Whether each of the obligation's triggers has a match."""
    triggers = selections.select(obligation.trigger)
    if not len(triggers.events):
        return np.zeros(0, dtype=np.bool_)
    targets = selections.select(obligation.target)
    # Only the traces that hold a target need a closer look.
    found = targets.present.take(triggers.traces)
    hopeful = found.nonzero()[0]
    if len(hopeful):
        rows = triggers.events.take(hopeful)
        search = partial(
            has_match, selections.comparisons, obligation.link, {obligation.trigger_name: rows}, targets.events
        )
        scopes = (scope_of(selections.log, rows, way, obligation.scope) for way in ways(obligation.direction))
        found[hopeful] = reduce(or_, starmap(search, scopes))
    return found


def unfulfilled(selections: Selections, obligation: Obligation) -> Mask:
    """Whether each of the obligation's triggers breaks it."""
    found = matched(selections, obligation)
    return found if obligation.forbids else ~found


def ways(direction: Direction) -> tuple[Direction, ...]:
    """ANYWHERE is LATER and EARLIER, since an event never matches itself."""
    return (Direction.LATER, Direction.EARLIER) if direction is Direction.ANYWHERE else (direction,)


def scope_of(log: Log, triggers: Rows, way: Direction, scope: Scope) -> tuple[Rows, Rows]:
    """For each trigger, the start and the stop of its range. Triggers are in ascending order."""
    traces = log.trace_of.take(triggers)
    if way is Direction.LATER:
        start, stop = triggers + 1, log.offsets[1:].take(traces)
        if scope is Scope.CHAIN:
            np.minimum(stop, start + 1, out=stop)
        elif scope is Scope.ALTERNATE:
            np.minimum(stop[:-1], start[1:], out=stop[:-1])
        return start, stop
    start = log.offsets.take(traces)
    if scope is Scope.CHAIN:
        np.maximum(start, triggers - 1, out=start)
    elif scope is Scope.ALTERNATE:
        np.maximum(start[1:], triggers[:-1], out=start[1:])
    return start, triggers
