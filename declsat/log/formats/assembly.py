"""The last step of every reader: choose the activities, filter by lifecycle, and set the case attributes apart."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from declsat import limits
from declsat.errors import DeclsatError, LimitError, LogError
from declsat.log.columns import ABSENT, Column, Mask, Rows
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.lifecycles import lifecycle_key
from declsat.log.formats.notes import Notes
from declsat.log.formats.objects import name_text
from declsat.log.formats.read_options import ReadOptions, flag
from declsat.log.formats.roles import listing, named
from declsat.log.formats.timestamps import Clock
from declsat.log.formats.xes.notation import Notation
from declsat.log.log import NO_TIME, Log

_LIFECYCLE_CLASSIFIER = "lifecycle"


@dataclass(frozen=True)
class Draft:
    """Whole traces as a reader found them. The activity is still among the event columns."""

    cases: Sequence[str | None]
    offsets: Rows
    times: NDArray[np.int64]
    event_columns: Mapping[str, Column]
    case_columns: Mapping[str, Column]
    activity_key: str
    error_at: Callable[[int, str], DeclsatError]
    """The error with this cause, placed at the event in this row."""
    placeholders: Mask | None = None
    """Rows that are no events, and only carry the attributes of an empty trace."""
    notation: Notation = field(default_factory=Notation)


class Assembler:
    """Turns the drafts of one source into logs."""

    def __init__(self, options: ReadOptions, source: str | None) -> None:
        self.options, self.source = options, source
        self.notes = Notes(source)
        self.clock = Clock(options, self.notes)
        self.classifiers: dict[str, list[str]] = {}
        """The keys of each classifier that the source declares."""
        self._cases = self._events = self._named_cases = self._timed_events = 0
        self._keys: set[str] = set()
        self._transitions: set[str] = set()

    def check_keys(self, keys: Collection[str]) -> None:
        self._keys.update(keys)
        if len(self._keys) > limits.MAX_KEYS:
            raise LimitError(f"the log has more than the limit of {limits.MAX_KEYS:,} attribute keys", self.source)

    def assemble(self, draft: Draft) -> Log:
        cases = [str(index) if name is None else name for index, name in enumerate(draft.cases, self._cases)]
        kept = self._kept_events(draft)
        activities = self._activities(draft, kept)
        event_columns = {
            key: _kept(column, kept)
            for key, column in draft.event_columns.items()
            if key not in (NAME_KEY, TIME_KEY, draft.activity_key) and not key.startswith(CASE_PREFIX)
        }
        log = Log(
            cases=cases,
            offsets=np.append(0, np.cumsum(kept, dtype=np.int64))[draft.offsets],
            activities=[str(name) for name in activities.values],
            activity_codes=activities.codes,
            times=draft.times[kept],
            event_columns=_not_empty(event_columns),
            case_columns=_not_empty(self._case_columns(draft, cases)),
            source=self.source,
            notation=draft.notation if kept.all() else draft.notation.of_events(np.flatnonzero(kept)),
        )
        self._cases += len(log)
        self._named_cases += len(cases) - draft.cases.count(None)
        self._events += len(kept)
        self._timed_events += int(np.count_nonzero(draft.times != NO_TIME))
        self._note_backward_times(log)
        return log

    def finish(self) -> None:
        """Refuse options that matched nothing, and give the warnings."""
        options = self.options
        for option, key, found in (
            ("case", options.case, self._named_cases),
            ("timestamp", options.timestamp, self._timed_events),
        ):
            if key and key.lower() != "none" and self._events and not found:
                cause = f"nothing has a value under {key!r}, given as {flag(option)}. The log's keys are"
                raise LogError(f"{cause} {listing(sorted(self._keys), key)}", self.source)
        for transition in sorted((options.lifecycle or set()) - self._transitions) if self._events else ():
            known = listing(sorted(self._transitions), transition)
            self.notes.add(f"no event has the lifecycle transition {transition!r}. The log has {known}")
        if not self._cases:
            self.notes.add("the log has no cases")
        self.notes.give()

    def _kept_events(self, draft: Draft) -> Mask:
        events = np.ones(len(draft.times), dtype=np.bool_) if draft.placeholders is None else ~draft.placeholders
        if self.options.lifecycle is None:
            return events
        transitions = self._transition_column(draft).compact()
        self._transitions.update(map(str, transitions.values))
        wanted = np.array([value in self.options.lifecycle for value in transitions.values], dtype=np.bool_)
        return events & wanted[transitions.codes]

    def _transition_column(self, draft: Draft) -> Column:
        """The lifecycle transition of each event, in lower case. An event without one is complete."""
        count, key = len(draft.times), lifecycle_key(draft.event_columns, self.options, self.notes)
        column = draft.event_columns.get(key or "", Column.absent(count))
        return column.mapped(lambda value: str(value).lower()).or_else(Column(np.zeros(count, np.int32), ["complete"]))

    def _activities(self, draft: Draft, kept: Mask) -> Column:
        classifier = self.options.classifier
        if classifier == _LIFECYCLE_CLASSIFIER:
            return _joined(_names(draft, draft.activity_key, kept), "-", _kept(self._transition_column(draft), kept))
        keys = [draft.activity_key] if classifier is None else self._classifier_keys(classifier, draft)
        activities = _names(draft, keys[0], kept)
        for key in keys[1:]:
            activities = _joined(activities, "+", _names(draft, key, kept))
        return activities

    def _classifier_keys(self, classifier: str, draft: Draft) -> list[str]:
        declared = named(classifier, self.classifiers)
        keys = self.classifiers[declared] if declared else classifier.split("+")
        if not declared and len(keys) == 1 and len(draft.times) and classifier not in draft.event_columns:
            known = listing([_LIFECYCLE_CLASSIFIER, *self.classifiers, *draft.event_columns], classifier)
            raise LogError(
                f"there is no classifier or key {classifier!r}. {flag('classifier')} takes {known}", self.source
            )
        return [draft.activity_key if key == NAME_KEY else key for key in keys]

    def _note_backward_times(self, log: Log) -> None:
        timed = np.flatnonzero(log.times != NO_TIME)
        times, traces = log.times[timed], log.trace_of[timed]
        backward = traces[1:][(times[1:] < times[:-1]) & (traces[1:] == traces[:-1])]
        if len(backward):
            message = "timestamps run backwards; the events keep their given order"
            self.notes.count(message, len(set(backward.tolist())), "case", f"named {log.cases[backward[0]]!r}")

    def _case_columns(self, draft: Draft, cases: list[str]) -> dict[str, Column]:
        """The case attributes, with the `case:` keys of the events among them."""
        columns = dict(draft.case_columns)
        for key, of_events in draft.event_columns.items():
            if key.startswith(CASE_PREFIX):
                column = self._first_of_each_case(key, of_events, draft.offsets, cases)
                bare = key.removeprefix(CASE_PREFIX)
                columns[bare] = columns[bare].or_else(column) if bare in columns else column
        columns.pop(NAME_KEY, None)
        return columns

    def _first_of_each_case(self, key: str, column: Column, offsets: Rows, cases: list[str]) -> Column:
        rows = np.flatnonzero(column.codes != ABSENT)
        traces, found = np.searchsorted(offsets, rows, side="right") - 1, column.codes[rows]
        firsts = np.diff(traces, prepend=-1) != 0
        codes = np.full(len(cases), ABSENT, dtype=np.int32)
        codes[traces[firsts]] = found[firsts]
        if len(varying := traces[codes[traces] != found]):
            message = "a case attribute varies within a case, which takes its first value"
            remedy = "Drop `case:` from its name to keep each event's value."
            count, first = len(set(varying.tolist())), f"named {cases[varying[0]]!r}"
            self.notes.count(message, count, "case", first, key=key, remedy=remedy)
        return Column(codes, column.values).compact()


def _not_empty(columns: Mapping[str, Column]) -> dict[str, Column]:
    return {key: column for key, column in columns.items() if column.values}


def _kept(column: Column, kept: Mask) -> Column:
    return column if kept.all() else Column(column.codes[kept], column.values).compact()


def _names(draft: Draft, key: str, kept: Mask) -> Column:
    """The text under `key` of the kept events, each of which must have one."""
    column = draft.event_columns.get(key, Column.absent(len(kept)))
    if len(lacking := np.flatnonzero(kept & (column.codes == ABSENT))):
        cause = f"the event has no activity: {key!r} is missing or empty."
        if not column.values:
            others = [other for other in draft.event_columns if other != key]
            cause += f" Name the key with {flag('activity')}. The keys are {listing(others, key)}"
        raise draft.error_at(int(lacking[0]), cause)
    return _kept(column, kept).compact().mapped(name_text)


def _joined(left: Column, mark: str, right: Column) -> Column:
    width = max(len(right.values), 1)
    pairs, rows = np.unique(left.codes.astype(np.int64) * width + right.codes, return_inverse=True)
    return Column.of(f"{left.values[pair // width]}{mark}{right.values[pair % width]}" for pair in pairs).take(rows)
