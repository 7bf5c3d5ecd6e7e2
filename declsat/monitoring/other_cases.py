"""The totals that aggregates with `in log` read, kept up as a stream goes on. They outlive the cases."""

from collections.abc import Hashable, Iterator

from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.predicates.totals import with_totals
from declsat.values import Missing, meaning_of


class StreamTotals:
    def __init__(self, model: Model, missing: Missing) -> None:
        self.model = with_totals(model, [], missing)
        self.rules = [rule for rule in range(len(model)) if model[rule : rule + 1].reads_other_cases]
        self._aggregates = list({id(each.totals): each for each in self.model.aggregates if each.in_log}.values())
        self._readers: dict[Hashable, dict[str, None]] = {}
        """By aggregate and the values that it groups by, the open cases that have an event with those values."""

    def add(self, trace: Trace) -> list[str] | None:
        """Count a trace of one event. The open cases whose totals that changes; None if no aggregate counts it."""
        (event,) = trace.events
        changed: dict[str, None] | None = None
        for each, group in zip(self._aggregates, self._groups(trace, event), strict=True):
            readers = self._readers.setdefault(group, {})
            if event.activity in each.activities:
                each.totals.add(Log.from_traces([trace]), continues=True)
                changed = (changed or {}) | readers
            readers[trace.case] = None
        return None if changed is None else [name for name in changed if name != trace.case]

    def forget(self, trace: Trace) -> None:
        for group in {group for event in trace for group in self._groups(trace, event)}:
            self._readers.get(group, {}).pop(trace.case, None)
            if not self._readers.get(group, True):
                del self._readers[group]

    def _groups(self, trace: Trace, event: Event) -> Iterator[Hashable]:
        for number, each in enumerate(self._aggregates):
            values = (trace.value(event, key) for key in each.same_keys)
            yield number, *(value if value is None else meaning_of(value) for value in values)
