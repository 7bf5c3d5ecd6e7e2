"""Why a count, an Init, an End or a choice is violated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.log.log import NO_TIME
from declsat.model.conditions import ALWAYS, SELF, Condition, Within, aggregates_in
from declsat.model.constraints import TemplateConstraint
from declsat.model.english.phrases import activity_words, atom_words
from declsat.model.formulas import Atom
from declsat.model.templates import Kind
from declsat.predicates.comparisons import passes
from declsat.relational.blame.evidence import why_false, why_true
from declsat.relational.blame.near_misses import without_window
from declsat.relational.blame.timing import lateness, miss_words, seconds
from declsat.relational.blame.violation_groups import ViolationGroup, Words, at_events, in_traces, joined, worded
from declsat.relational.selections import Selections
from declsat.relational.templates import edge_rows
from declsat.relational.violations import NO_EVENT

_BOUNDS = {Kind.EXISTENCE: "at least", Kind.ABSENCE: "at most", Kind.EXACTLY: "exactly"}
_TIMES = {1: "once", 2: "twice"}


def blame_subjects(selections: Selections, constraint: TemplateConstraint, violated: Mask) -> Iterator[ViolationGroup]:
    if constraint.template.counts:
        return _wrong_count(selections, constraint, violated)
    return (_wrong_edge if constraint.template.arity == 1 else _wrong_choice)(selections, constraint, violated)


def _wrong_count(selections: Selections, constraint: TemplateConstraint, violated: Mask) -> Iterator[ViolationGroup]:
    """Each event past the allowed number is to blame. Where there are too few, no event is."""
    log, kind, (subject,) = selections.log, constraint.template.kind, constraint.subjects
    name, found = atom_words(subject), selections.select(subject)
    counts, bound = found.counts, constraint.count - (kind is Kind.ABSENCE)
    rule = f"it must occur {_BOUNDS[kind]} {_times(bound)}" if bound else "it is forbidden"
    if bound < 0:
        rule = "no case can have fewer than 0"

    def words(count: int) -> str:
        return f"{name} occurs {_times(count)}, but {rule}" if count else f"no {name} occurs, but {rule}"

    if bound < 0:
        yield in_traces(counts == 0, words(0))
    for count in np.unique(counts[violated & (counts < bound)]).tolist():
        yield from _too_few(selections, (subject,), counts == count, words(count))
    if kind is not Kind.EXISTENCE:
        earlier_ones = np.arange(len(found.events)) - (counts.cumsum() - counts).take(found.traces)
        surplus = found.events[earlier_ones >= bound]
        figures = why_true(selections.comparisons, subject.condition, {SELF: surplus}, {SELF: "this one"})
        reason: Words = worded(words, counts[log.trace_of[surplus]])
        if bound == 0 and any(aggregates_in(subject.condition)):
            reason = f"this {activity_words(subject.activities)} is forbidden"  # The figures say the rest.
        yield at_events(log, surplus, joined(reason, figures))


def _times(count: int) -> str:
    return _TIMES.get(count, f"{count:,} times")


def _too_few(
    selections: Selections, subjects: tuple[Atom, ...], lacking: Mask, reason: str
) -> Iterator[ViolationGroup]:
    """The near miss of a trace is an event that fails only the window, or else one that has other values."""
    log, lacking = selections.log, lacking.copy()
    for in_time_only in (True, False):
        for subject in subjects:
            untimed, within = without_window(subject.condition)
            if (within is None) if in_time_only else (untimed == ALWAYS):
                continue
            looser = selections.select(Atom(subject.activities, untimed if in_time_only else ALWAYS)).events
            misses = np.setdiff1d(looser[lacking[log.trace_of[looser]]], selections.select(subject).events)
            if within and in_time_only:
                misses = _least_late_first(selections, within, misses)
            traces, firsts = np.unique(log.trace_of[misses], return_index=True)
            lacking[traces] = False
            name = f"one {activity_words(subject.activities)}"
            for group in _failing(selections, subject.condition, misses[firsts], reason, name):
                yield replace(group, events=np.full_like(group.events, NO_EVENT))
    yield in_traces(lacking, reason)


def _start_and_own_time(selections: Selections, events: Rows) -> tuple[Rows, Rows, Mask]:
    """The time at which each event's case began, its own time, and whether both are known."""
    log = selections.log
    starts, times = log.times[log.offsets[log.trace_of[events]]], log.times[events]
    return starts, times, (starts != NO_TIME) & (times != NO_TIME)


def _least_late_first(selections: Selections, within: Within, events: Rows) -> Rows:
    starts, times, known = _start_and_own_time(selections, events)
    distances = np.full(len(events), np.inf)
    distances[known] = np.abs(lateness(within.window, starts[known], times[known]))
    return events[distances.argsort(kind="stable")]


def _failing(
    selections: Selections, condition: Condition, events: Rows, reason: str, name: str
) -> Iterator[ViolationGroup]:
    """The events fail the condition. Each is its own near miss, and the reason goes on to say how."""
    untimed, within = without_window(condition)
    remarks: list[tuple[Mask, Words]] = list(why_false(selections.comparisons, untimed, {SELF: events}, {SELF: name}))
    if within and len(events):
        starts, times, known = _start_and_own_time(selections, events)
        only_time = passes(selections.comparisons, untimed, {SELF: events})
        remarks.append((only_time & (times == NO_TIME), f"; {name} has no timestamp"))
        remarks.append((only_time & ~known & (times != NO_TIME), "; the first event has no timestamp"))
        missed = only_time & known
        late, late_by = events[missed], lateness(within.window, starts[missed], times[missed])
        words = joined(reason, f"; {name} came ", miss_words(within.window, starts[missed], times[missed]))
        yield at_events(selections.log, late, words, late, seconds(late_by))
    for chosen, remark in remarks:
        yield at_events(selections.log, events[chosen], joined(reason, remark), events[chosen])


def _wrong_edge(selections: Selections, constraint: TemplateConstraint, violated: Mask) -> Iterator[ViolationGroup]:
    log, (subject,) = selections.log, constraint.subjects
    verb = "start" if constraint.template.kind is Kind.INIT else "end"
    rule = f"the case must {verb} with {atom_words(subject)}, but "
    events = edge_rows(log, constraint.template.kind)[violated & (log.lengths > 0)]
    is_named = np.isin(events, selections.select(Atom(subject.activities)).events)
    reason = f"{rule}this {activity_words(subject.activities)} does not meet the condition"
    yield from _failing(selections, subject.condition, events[is_named], reason, "it")
    others = events[~is_named]
    yield at_events(
        log, others, worded(lambda code: f"{rule}it {verb}s with {log.activities[code]}", log.activity_codes[others])
    )
    yield in_traces(log.lengths == 0, f"{rule}it has no events")


def _wrong_choice(selections: Selections, constraint: TemplateConstraint, violated: Mask) -> Iterator[ViolationGroup]:
    """Where both occur and only one may, the first event of the one that came second is to blame."""
    one, other = map(atom_words, constraint.subjects)
    occurs = selections.select(constraint.subjects[0]).present
    yield from _too_few(selections, constraint.subjects, violated & ~occurs, f"neither {one} nor {other} occurs")
    starts = selections.log.offsets[:-1][violated & occurs]
    firsts = [
        events[events.searchsorted(starts)]
        for events in (selections.select(each).events for each in constraint.subjects)
    ]
    reason = f"both {one} and {other} occur, but only one of them may"
    yield at_events(selections.log, np.maximum(*firsts), reason, np.minimum(*firsts))
