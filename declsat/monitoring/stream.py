"""`Monitor`: the states of running cases, event by event."""

from collections import Counter, OrderedDict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from typing import Any, Unpack

from declsat import limits
from declsat.edits.problem import RepairProblem
from declsat.engines.portfolio import method_of
from declsat.errors import OptionError, warn
from declsat.inputs.arguments import check_semantics
from declsat.log.events import NAME_KEY, TIME_KEY, Event, Trace
from declsat.log.following import EventStream
from declsat.log.formats.read_options import ReadArguments, ReadOptions
from declsat.log.formats.records import EventReader
from declsat.log.log import Log
from declsat.model.reading import ModelSource, read_model
from declsat.monitoring.assessor import DEFAULT_TIMEOUT, Assessor
from declsat.monitoring.batch import assess_log
from declsat.monitoring.changes import Change, ConflictChange, StateChange
from declsat.monitoring.continuations import appending, appending_costs
from declsat.monitoring.open_case import NO_CONFLICT, OpenCase, Turn
from declsat.monitoring.other_cases import StreamTotals
from declsat.monitoring.prefixes import Finishing, Moment, Prefixes, finishing_activities, moment_of
from declsat.monitoring.result import MonitorResult
from declsat.monitoring.states import State
from declsat.monitoring.stream_keys import StreamKeys
from declsat.monitoring.timers import Timers
from declsat.relational.evaluator import evaluate
from declsat.report.wording import rules_text
from declsat.solvers.interface import Solver
from declsat.solvers.registry import DEFAULT_SOLVER
from declsat.values import Missing, Vacuous, Value, from_microseconds, to_microseconds

_WARNINGS_OF_A_KIND = 20


class Monitor:
    """Follow running cases as their events come in. The clock is the latest timestamp seen, in any case.

    A case is over after a `finished` activity, or once it is closed. With `conflicts`, the changes also say when a
    case can no longer keep all the constraints that are still open, which takes a solver. `timezone` is for times
    without one. The other options are those of `monitor`.
    """

    def __init__(
        self,
        model: ModelSource,
        *,
        finished: Finishing = (),
        conflicts: bool = False,
        timeout: float | None = DEFAULT_TIMEOUT,
        solver: str | Solver = DEFAULT_SOLVER,
        missing: Missing = "false",
        vacuous: Vacuous = "satisfied",
        timezone: str | tzinfo | None = None,
    ) -> None:
        check_semantics(vacuous, missing)
        self._method, self._conflicts, self._timezone = method_of("maxsat", solver, timeout), conflicts, timezone
        self._reader = EventReader(ReadOptions.of({"timezone": timezone}))
        self.finished = finishing_activities(finished)
        self._others = StreamTotals(read_model(model), missing)
        self.model = model = self._others.model
        self.clock: datetime | None = None
        self._problem = RepairProblem(model, appending_costs(model), (), {}, missing, vacuous)
        self._keys = StreamKeys(model)
        self._assessor = self._new_assessor()
        self._open: dict[str, OpenCase] = {}
        self._closed: OrderedDict[str, None] = OrderedDict()
        self._timers = Timers()
        self._warned: Counter[str] = Counter()
        self._place: tuple[str, int] | None = None
        empty = Log.from_traces([Trace("", ())])
        self._holds_at_first = evaluate(empty, model, missing=missing, vacuous=vacuous).holds[0].tolist()

    def __repr__(self) -> str:
        return f"<Monitor: {len(self._open):,} open cases, {len(self.model):,} constraints>"

    @property
    def cases(self) -> list[str]:
        """The open ones."""
        return list(self._open)

    def observe(self, case: str, event: Event | Mapping[str, Any] | str) -> list[Change]:
        """Take an activity, or a mapping with the keys that `read_log` knows. `case:` keys belong to the case.

        The changes include those of any case whose deadline the event's timestamp has passed.
        """
        if type(event) is dict and not self._keys.uses:
            # Where no payload is read, an event in pm4py's layout needs none of the reader's slow conversions.
            name, time = event.get(NAME_KEY), event.get(TIME_KEY)
            if type(name) is str and name.isascii() and name.strip() and type(time) is datetime and time.tzinfo:
                return self._observe(str(case), Event(name, time.astimezone(UTC)), {})
        return self._observe(str(case), *self._reader.event(event))

    def advance(self, time: Moment) -> list[Change]:
        """Move the clock on without an event."""
        moment = moment_of(time, "time", self._timezone)
        if self.clock is not None and moment < self.clock:
            self._warn(
                "clock", f"the clock stays at {self.clock.isoformat()}; it cannot go back to {moment.isoformat()}"
            )
            return []
        self.clock = moment
        return self._pass_deadlines()

    def close(self, case: str) -> list[Change]:
        """End a case: each constraint gets the verdict of `align`, and the case is forgotten."""
        if (ended := self._open.pop(name := str(case), None)) is None:
            self._warn("close", f"case {name!r} is not open, so it cannot be closed")
            return []
        self._timers.set(name, None)
        self._closed[name] = None
        if len(self._closed) > limits.MAX_REMEMBERED_FINISHED_CASES:
            self._closed.popitem(last=False)
        if self._others.rules:
            self._others.forget(ended.trace)
        ends = {State.HOLDING: State.SATISFIED, State.PENDING: State.VIOLATED}
        changes: list[Change] = [
            StateChange(name, rule, ends[state], state, self.clock)
            for rule, state in ended.states().items()
            if state in ends
        ]
        return changes if ended.conflict == NO_CONFLICT else [*changes, ConflictChange(name, (), 0, self.clock)]

    def follow(self, source: Any, **reading: Unpack[ReadArguments]) -> Iterator[list[Change]]:
        """Observe the lines of a CSV or JSON Lines file or stream as they arrive, and yield each one's changes."""
        stream = EventStream(source, **{"timezone": self._timezone} | reading)
        unseen = dict.fromkeys([*self.model.constrained_activities, *self.finished])
        try:
            for case, event, attributes, line in stream:
                self._place = stream.name, line
                changes = self._observe(case, event, attributes)
                unseen.pop(event.activity, None)
                if case not in self._open:
                    stream.forget(case)
                if changes:
                    yield changes
            if self._place and (names := [*unseen, *self._keys.unseen]):
                warn(f"these activities or keys never occurred in {stream.name}: {', '.join(map(repr, names))}")
        finally:
            self._place = None

    def states(self, case: str) -> list[State]:
        """Of an open case, by constraint."""
        if str(case) not in self._open:
            raise OptionError(f"case {str(case)!r} is not open.")
        return list(self._open[str(case)].states().values())

    def result(self) -> MonitorResult:
        """What `monitor` says of the open cases now, with least costs, completions and what is due."""
        log, problem = Log.from_traces(each.trace for each in self._open.values()), self._problem
        now = to_microseconds(self.clock) if self.clock else None
        prefixes = Prefixes(log, self.model, now, problem.missing, problem.vacuous, self._keys.uses)
        return assess_log(prefixes, self.finished, self._method)

    def _observe(self, name: str, event: Event, attributes: Mapping[str, Value]) -> list[Change]:
        changes: list[Change] = []
        is_late = False
        if (time := event.timestamp) is not None and not (is_late := self.clock is not None and time < self.clock):
            self.clock = time
            changes = self._pass_deadlines() if self._timers.by_case else changes
        case = self._open.get(name)
        if case is None and name in self._closed:
            self._warn("finished", f"case {name!r} has finished, so its event {event.activity!r} is left out")
            return changes
        if self._keys.uses:
            event, attributes = self._keys.respelled(event, attributes)
            if self._keys.learn(event, attributes):
                changes += self._start_afresh()
                case = self._open.get(name)
        if is_late and not self._fits_in(case, name, event):
            return changes
        related = None
        if self._others.rules:
            related = self._others.add(Trace(name, (event,), {**attributes, **(case.attributes if case else {})}))
            if related is not None:
                self._assessor.forget(self._others.rules)
        if case is None or is_late or (attributes and not attributes.keys() <= case.attributes.keys()):
            changes += self._reopen(self._with(case, name, event, attributes), case)
        else:
            changes += self._report(case, case.append(event, self._now), self.clock)
        for other in map(self._open.__getitem__, related or ()):
            changes += self._report(other, other.review(self._others.rules, self._now), self.clock)
        return changes + self.close(name) if event.activity in self.finished else changes

    @property
    def _now(self) -> int:
        return to_microseconds(self.clock) if self.clock and self._assessor.compiled.reads_times else 0

    def _with(self, case: OpenCase | None, name: str, event: Event, attributes: Mapping[str, Value]) -> OpenCase:
        """The case anew, with the event in its place by time."""
        events = list(case.events) if case else []
        time = event.timestamp
        later = (place for place, each in enumerate(events) if time and each.timestamp and each.timestamp > time)
        events.insert(next(later, len(events)), event)
        return OpenCase(self._assessor, name, {**attributes, **(case.attributes if case else {})}, events, self._now)

    def _fits_in(self, case: OpenCase | None, name: str, event: Event) -> bool:
        """Whether an event that is out of order leaves the final states as they were reported."""
        old, new = (case.states(), self._with(case, name, event, {}).states()) if case else ({}, {})
        undone = [rule for rule, state in old.items() if state.final and new[rule] is not state]
        fate = (
            f"left out, as {rules_text(self.model, undone[:1])} is already {old[undone[0]]}"
            if undone
            else "put in its place"
        )
        times = (each and each.isoformat() for each in (event.timestamp, self.clock))
        late = "at {} is out of order, since the clock is at {}".format(*times)
        self._warn(f"late {bool(undone)}", f"case {name!r}: the event {event.activity!r} {late}; it is {fate}")
        return not undone

    def _reopen(self, new: OpenCase, old: OpenCase | None) -> list[Change]:
        self._open[new.name] = new
        states = new.states().items()
        if old is None:
            at_first = self._holds_at_first
            turns = [(rule, state, None) for rule, state in states if state is not State.HOLDING or not at_first[rule]]
            return self._report(new, turns, self.clock)
        before, new.conflict = old.states(), old.conflict
        return self._report(
            new, [(rule, state, before[rule]) for rule, state in states if state != before[rule]], self.clock
        )

    def _start_afresh(self) -> list[Change]:
        self._assessor, changes = self._new_assessor(), []
        for old in list(self._open.values()):
            changes += self._reopen(OpenCase(self._assessor, old.name, old.attributes, old.events, self._now), old)
        return changes

    def _new_assessor(self) -> Assessor:
        problem = appending(replace(self._problem, uses=self._keys.uses))
        return Assessor(problem, self._method.solver, self._method.timeout)

    def _pass_deadlines(self) -> list[Change]:
        changes = []
        for deadline, name in self._timers.passed(self._now):
            case, after = self._open[name], deadline + 1
            rules = sorted(rule for rule, last in case.deadlines.items() if rule is not None and last == deadline)
            changes += self._report(case, case.review(rules, after), from_microseconds(deadline), after)
        return changes

    def _report(
        self, case: OpenCase, turns: Sequence[Turn], time: datetime | None, now: int | None = None
    ) -> list[Change]:
        changes: list[Change] = []
        for rule, state, previous in turns:
            ruling = case.rulings.get(rule)
            changes.append(StateChange(case.name, rule, state, previous, time, ruling and ruling.doubt))
            if ruling and previous and previous.final and rule not in self._others.rules:
                self._warn(
                    "final",
                    f"case {case.name!r}: {rules_text(self.model, [rule])} is no longer {previous}, because "
                    "of a value outside its declared domain or a change in the attributes of the case",
                )
        if self._conflicts and (conflict := case.review_conflict(now or self._now)) != case.conflict:
            rules, weight = case.conflict = conflict
            changes.append(ConflictChange(case.name, rules, self._problem.costs.unscaled(weight), time))
        if case.deadlines or self._timers.by_case:
            self._timers.set(case.name, min(case.deadlines.values(), default=None))
        return changes

    def _warn(self, kind: str, message: str) -> None:
        """A stream may have no end, so after some warnings of a kind only every tenfold count is told."""
        self._warned[kind] += 1
        if (number := self._warned[kind]) > _WARNINGS_OF_A_KIND:
            if str(number).rstrip("0") != "1":
                return
            message += f" ({number:,} such warnings so far; most are not shown)"
        warn(message if self._place is None else "{}, line {}: {}".format(*self._place, message))
