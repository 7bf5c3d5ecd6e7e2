"""Groups of violations that share a constraint and a reason."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.relational.violations import NO_EVENT


@dataclass(frozen=True, eq=False)
class ViolationGroup:
    """Violations with one reason. `events` holds log rows, or NO_EVENT."""

    traces: Rows
    events: Rows
    reason: str


def at_events(log: Log, events: Rows, reason: str) -> ViolationGroup:
    return ViolationGroup(log.trace_of.take(events), events, reason)


def in_traces(chosen: Mask, reason: str) -> ViolationGroup:
    traces = chosen.nonzero()[0]
    return ViolationGroup(traces, np.full(len(traces), NO_EVENT), reason)


def by_detail(group: ViolationGroup, details: Rows, words: Callable[[int], str]) -> Iterator[ViolationGroup]:
    """The group split by a detail of each violation, such as a count, whose words continue the reason."""
    order = details.argsort(kind="stable")
    distinct, firsts = np.unique(details[order], return_index=True)
    for detail, chosen in zip(distinct.tolist(), np.split(order, firsts[1:]), strict=False):
        yield ViolationGroup(group.traces[chosen], group.events[chosen], group.reason + words(detail))
