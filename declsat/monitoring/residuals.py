"""What a constraint with data or time still asks after some events: its residual, by formula progression.

Cases with equal residuals have the same continuations, so one proof serves them all. A residual keeps of an event
only what later events are compared with, and drops its time once every window has closed.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, assert_never

from declsat.automata.progression import (
    FAILED,
    MET,
    BoundEvents,
    Dnf,
    OpenObligation,
    Progression,
    both,
    either,
    initial,
    is_strong,
    obligation,
    past_operators,
)
from declsat.edits.until_form import (
    FALSE,
    TRUE,
    Activities,
    Aggregated,
    All,
    Counting,
    Form,
    Freeze,
    Gap,
    Is,
    Passes,
    Some,
    StrictUntil,
    forms_in,
    join,
)
from declsat.model.conditions import SELF
from declsat.theory.atoms import TheoryAtom
from declsat.values import Value


class Snapshot(NamedTuple):
    """An event as one constraint sees it."""

    activity: str | None = None
    passed: frozenset[TheoryAtom] = frozenset()
    """Of the atoms that read this event alone."""
    values: tuple[tuple[str, type, Value | None], ...] = ()
    """For the other atoms, by key. The type keeps True and 1 apart."""
    time: int | None = None

    def value(self, key: str) -> Value | None:
        return next((value for name, _, value in self.values if name == key), None)


Candidates: TypeAlias = tuple[Snapshot, ...] | frozenset[Snapshot]
"""The events that can decide a past operator which reads a bound event: the latest first, if their order matters."""


class Residual(NamedTuple):
    future: Dnf
    past: tuple[Dnf, ...]
    """For each past operator that reads no bound event."""
    candidates: tuple[Candidates, ...]
    """For each of the others."""
    decisive: Activities
    """Events of other activities change nothing."""


def has_residuals(form: Form) -> bool:
    """Whether each past operator that reads a bound event is asked at that event, and looks at single events."""
    correlated = {until for until in past_operators(form) if until.names}
    waiting = (part for part in forms_in(form) if isinstance(part, StrictUntil | Counting) and part.names)
    return not any(part.temporal for until in correlated for part in until.parts) and all(
        correlated.isdisjoint(forms_in(part)) for part in waiting if part not in correlated
    )


@dataclass(frozen=True, eq=False)
class Residuals:
    """The residuals of one form. Its methods raise TooLarge where a DNF grows past the limit."""

    plain: list[StrictUntil]
    correlated: list[StrictUntil]
    decisive: Activities = field(default=None)

    @classmethod
    def of(cls, form: Form) -> "Residuals":
        past = past_operators(form)
        plain, correlated = ([until for until in past if bool(until.names) == named] for named in (False, True))
        return cls(plain, correlated, join(until.decisive for until in past))

    def start(self, form: Form) -> Residual:
        past = tuple(FAILED if until.strong else MET for until in self.plain)
        return self._residual(initial(form), past, tuple(_kept(until, ()) for until in self.correlated))

    def after(self, residual: Residual, event: Snapshot) -> Residual:
        candidates = dict(zip(self.correlated, residual.candidates, strict=True))
        step = _EventProgression(event, dict(zip(self.plain, residual.past, strict=True)), candidates)
        return self._residual(
            step.progress(residual.future),
            tuple(map(step.unrolled, self.plain)),
            tuple(_with_latest(until, events, event) for until, events in candidates.items()),
        )

    def retimed(self, residual: Residual, new_time: Callable[[int], int | None]) -> Residual:
        """With other times for the events that it keeps. What needs a time that becomes None is settled."""

        def changed(event: Snapshot) -> Snapshot:
            return event if event.time is None else event._replace(time=new_time(event.time))

        def settled(open_obligation: OpenObligation) -> Dnf:
            form, left, bound = open_obligation
            return _unless_decided(form, left, tuple((name, changed(event)) for name, event in bound))

        future, *past = (either(both(map(settled, term)) for term in dnf) for dnf in (residual.future, *residual.past))
        candidates = []
        for until, events in zip(self.correlated, residual.candidates, strict=True):
            kept = _kept(until, ())
            for event in reversed(list(events)):
                kept = _with_latest(until, kept, changed(event))
            candidates.append(kept)
        return self._residual(future, tuple(past), tuple(candidates))

    def _residual(self, future: Dnf, past: tuple[Dnf, ...], candidates: tuple[Candidates, ...]) -> Residual:
        if future in (MET, FAILED):
            return Residual(future, (), (), frozenset())
        forms = {form for dnf in (future, *past) for term in dnf for form, _, _ in term}
        return Residual(future, past, candidates, join([self.decisive, *(form.decisive for form in forms)]))


def times_in(residual: Residual) -> Iterator[int]:
    bound = (entry for dnf in (residual.future, *residual.past) for term in dnf for *_, each in term for entry in each)
    events = [*(event for _, event in bound), *(event for events in residual.candidates for event in events)]
    return (event.time for event in events if event.time is not None)


class _EventProgression(Progression):
    def __init__(
        self, event: Snapshot, remembered: Mapping[StrictUntil, Dnf], candidates: Mapping[StrictUntil, Candidates]
    ) -> None:
        super().__init__(remembered)
        self._event, self._candidates = event, candidates

    def _holds(self, condition: Form, bound: BoundEvents) -> bool:
        return bool(_truth(condition, self._event, dict(bound)))

    def _binding(self, name: str, bound: BoundEvents) -> BoundEvents:
        event = Snapshot(values=self._event.values, time=self._event.time)
        return (*(entry for entry in bound if entry[0] != name), (name, event))

    def _looking_back(self, until: StrictUntil, bound: BoundEvents) -> Dnf:
        if not until.names:
            return super()._looking_back(until, bound)
        named = dict(bound)
        for event in self._candidates[until]:
            if _truth(until.goal, event, named):
                return MET
            if not _truth(until.hold, event, named):
                return FAILED
        return FAILED if until.strong else MET

    def _progress_obligation(self, open_obligation: OpenObligation) -> Dnf:
        decisive = open_obligation[0].decisive
        if decisive is not None and self._event.activity not in decisive:
            return frozenset({frozenset({open_obligation})})
        return super()._progress_obligation(open_obligation)


def _kept(until: StrictUntil, events: tuple[Snapshot, ...]) -> Candidates:
    return frozenset(events) if until.hold is TRUE or until.goal is FALSE else events


def _with_latest(until: StrictUntil, events: Candidates, event: Snapshot) -> Candidates:
    goal, hold = _truth(until.goal, event, {}), _truth(until.hold, event, {})
    if goal is False and hold:
        return events
    if (goal and not until.strong) or (goal is False and hold is False and until.strong):
        return _kept(until, ())  # It decides as the start of the case would.
    if goal or hold is False:
        return _kept(until, (event,))
    return events | {event} if isinstance(events, frozenset) else (event, *(each for each in events if each != event))


def _unless_decided(form: StrictUntil | Counting, left: int, bound: BoundEvents) -> Dnf:
    """An obligation, or its verdict if no event can be the goal that it needs, or break what it forbids."""
    strong = is_strong(form)
    deciding = form.operand if isinstance(form, Counting) else form.goal if strong else form.hold
    if _truth(deciding, None, dict(bound)) is (not strong):
        return FAILED if strong else MET
    return obligation(form, left, bound)


def _truth(form: Form, event: Snapshot | None, bound: Mapping[str, Snapshot | None]) -> bool | None:
    """In Kleene's logic: None where it depends on an event that is not given."""
    match form:
        case Is():
            return event and (event.activity in form.activities) == form.positive
        case All() | Some():
            deciding, unknown = isinstance(form, Some), False
            for part in form.parts:
                if (truth := _truth(part, event, bound)) is deciding:
                    return deciding
                unknown |= truth is None
            return None if unknown else not deciding
        case Passes():
            if not form.names:
                return event and (form.atom in event.passed) == form.positive
            values = []
            for read in form.atom.reads:
                if (holder := event if read.event == SELF else bound.get(read.event)) is None:
                    return None
                values.append(holder.value(read.key))
            return form.atom.passes(values) == form.positive
        case Gap():
            anchor = bound.get(form.anchor)
            if event and anchor:
                return form.holds_between(event.time, anchor.time)
            known = event or anchor
            return not form.positive if known and known.time is None else None
        case Freeze():
            return _truth(form.body, event, {**bound, form.name: event})
        case StrictUntil() | Counting() | Aggregated():
            return None
    assert_never(form)
