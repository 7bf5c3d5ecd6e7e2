"""Why a count, an Init, an End or a choice is violated."""

from collections.abc import Iterator

import numpy as np

from declsat.log.columns import Mask
from declsat.model.constraints import TemplateConstraint
from declsat.model.english.phrases import atom_words
from declsat.model.templates import Kind
from declsat.relational.blame.groups import ViolationGroup, at_events, by_detail, in_traces
from declsat.relational.selections import Selections
from declsat.relational.templates import edge_rows

_BOUNDS = {Kind.EXISTENCE: "at least", Kind.ABSENCE: "at most", Kind.EXACTLY: "exactly"}
_TIMES = {1: "once", 2: "twice"}


def blame_subjects(selections: Selections, constraint: TemplateConstraint, violated: Mask) -> Iterator[ViolationGroup]:
    if constraint.template.counts:
        return _wrong_count(selections, constraint, violated)
    return (_wrong_edge if constraint.template.arity == 1 else _wrong_choice)(selections, constraint, violated)


def _wrong_count(selections: Selections, constraint: TemplateConstraint, violated: Mask) -> Iterator[ViolationGroup]:
    """Each event past the allowed number is to blame. Where there are too few, no event is."""
    kind, (subject,) = constraint.template.kind, constraint.subjects
    name, found = atom_words(subject), selections.select(subject)
    counts, bound = found.counts, constraint.count - (kind is Kind.ABSENCE)
    rule = f"it must occur {_BOUNDS[kind]} {_times(bound)}" if bound else "it is forbidden"
    if bound < 0:
        rule = "no case can have fewer than 0"
    yield in_traces(violated & (counts == 0), f"no {name} occurs, but {rule}")
    earlier_ones = np.arange(len(found.events)) - (counts.cumsum() - counts).take(found.traces)
    surplus = found.events[(earlier_ones >= bound) & (kind is not Kind.EXISTENCE)]
    for group in (in_traces((counts > 0) & (counts < bound), name), at_events(selections.log, surplus, name)):
        yield from by_detail(group, counts[group.traces], lambda count: f" occurs {_times(count)}, but {rule}")


def _times(count: int) -> str:
    return _TIMES.get(count, f"{count:,} times")


def _wrong_edge(selections: Selections, constraint: TemplateConstraint, violated: Mask) -> Iterator[ViolationGroup]:
    log, (subject,) = selections.log, constraint.subjects
    verb = "start" if constraint.template.kind is Kind.INIT else "end"
    rule = f"the case must {verb} with {atom_words(subject)}, but "

    def instead(code: int) -> str:
        name = log.activities[code]
        return f"this {name} does not meet the condition" if name in subject.activities else f"it {verb}s with {name}"

    events = edge_rows(log, constraint.template.kind)[violated & (log.lengths > 0)]
    yield from by_detail(at_events(log, events, rule), log.activity_codes[events].astype(np.int64), instead)
    yield in_traces(log.lengths == 0, f"{rule}it has no events")


def _wrong_choice(selections: Selections, constraint: TemplateConstraint, violated: Mask) -> Iterator[ViolationGroup]:
    """Where both occur and only one may, the first event of the one that came second is to blame."""
    one, other = map(atom_words, constraint.subjects)
    occurs = selections.select(constraint.subjects[0]).present
    yield in_traces(violated & ~occurs, f"neither {one} nor {other} occurs")
    starts = selections.log.offsets[:-1][violated & occurs]
    occurrences = (selections.select(each).events for each in constraint.subjects)
    firsts = (events[events.searchsorted(starts)] for events in occurrences)
    yield at_events(selections.log, np.maximum(*firsts), f"both {one} and {other} occur, but only one of them may")
