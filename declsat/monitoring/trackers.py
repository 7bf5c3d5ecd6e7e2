"""A constraint with data or time, followed through the events of a case."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from declsat.automata.dfa import TooLarge
from declsat.automata.progression import FAILED, MET
from declsat.edits.cases import Case
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.footprint import reads_of
from declsat.edits.until_form import Counting, Gap, Passes, StrictUntil, forms_in
from declsat.log.events import TIME_KEY
from declsat.model.constraints import TemplateConstraint
from declsat.monitoring.memo import Memo
from declsat.monitoring.residuals import Residual, Residuals, Snapshot, has_residuals, times_in
from declsat.theory.atoms import Cell, TheoryAtom
from declsat.theory.domains import meant
from declsat.values import Value, identity, to_microseconds

_UNNAMED = Snapshot()


class Tracker:
    """Where a residual is None, the constraint has none, and the events themselves stand in for it."""

    def __init__(self, compiled: CompiledModel, rule: int) -> None:
        self.rule, constraint, form = rule, compiled.model[rule], compiled.forms[rule]
        self.model = model = replace(compiled.model, constraints=(constraint,))
        parts = list(forms_in(form))
        self._windows = list(dict.fromkeys(part.window for part in parts if isinstance(part, Gap)))
        self.reads_clock = TIME_KEY in model.condition_keys
        self.timed = bool(self._windows) or self.reads_clock
        self._blind = all(part.decisive is not None for part in parts if isinstance(part, StrictUntil | Counting))
        self._named = frozenset(model.constrained_activities)
        self._residuals = Residuals.of(form)
        self.start: Residual | None = None
        if has_residuals(form) and not model.aggregates:
            with suppress(TooLarge):
                self.start = self._residuals.start(form)
        self.revision = 0
        """Of the totals of other cases, if it reads any."""
        self._steps: Memo[Residual] = Memo()
        self.changes_as_windows_close = (
            isinstance(constraint, TemplateConstraint)
            and not self.reads_clock
            and set(constraint.first).isdisjoint(constraint.second)
        )
        """If so, its state depends on time only by which windows are still open: the event that an obligation needs
        can always wait for its window to open, and needs no further event in turn."""
        self._atoms = atoms = dict.fromkeys(part.atom for part in parts if isinstance(part, Passes))
        correlated = {part.atom for part in parts if isinstance(part, Passes) and part.names}
        self._own_atoms: dict[str, dict[TheoryAtom, None]] = {name: {} for name in self._named}
        self._keys: dict[str, dict[str, None]] = {name: {} for name in self._named}
        for activity, key, test in reads_of(model) if self.start else ():
            if (atom := compiled.lowering.atom(test)) in correlated:
                self._keys[activity][key] = None
            else:
                self._own_atoms[activity][atom] = None
        for own in self._own_atoms.values():
            own |= {atom: None for atom in atoms if not atom.reads}
        self._case_atoms = [atom for atom in atoms if self.start and compiled.reads_only_case(atom)]
        others = (read.key for atom in atoms if atom not in self._case_atoms for read in atom.reads)
        self._inherited_keys = list(dict.fromkeys(others if self.start else model.condition_keys))

    def after(self, residual: Residual | None, case: Case, position: int) -> Residual | None:
        activity = case.activities[position]
        if residual is None or (residual.decisive is not None and activity not in residual.decisive):
            return residual
        event = self._snapshot(case, position, activity)
        try:
            if event.time is not None:
                return self._residuals.after(residual, event)
            return self._steps.get((residual, event)) or self._steps.keep(
                (residual, event), self._residuals.after(residual, event)
            )
        except TooLarge:
            return None

    def through(self, case: Case) -> Residual | None:
        residual = self.start
        for position, activity in enumerate(case.activities if residual else ()):
            if residual and (residual.decisive is None or activity in residual.decisive):
                residual = self.after(residual, case, position)
        return self.at(residual, case.now)

    def at(self, residual: Residual | None, now: int | None) -> Residual | None:
        """Without the windows that have closed by now."""
        if residual is None or now is None or (closing := self.next_closing(residual)) is None or closing >= now:
            return residual
        return self._residuals.retimed(residual, lambda time: time if self._closing(time) >= now else None)

    def next_closing(self, residual: Residual) -> int | None:
        """The last moment of the window that closes first."""
        earliest = min(times_in(residual), default=None) if self._windows else None
        return None if earliest is None else self._closing(earliest)

    def is_concerned(self, activity: str) -> bool:
        return not self._blind or activity in self._named

    def future_key(self, residual: Residual | None, case: Case) -> Hashable:
        """Equal for cases in which the same continuations satisfy the constraint."""
        if residual is not None and residual.future in (MET, FAILED):
            return self.rule, residual.future
        return self.rule, residual or self._events(case), self._context(case), case.now if self.timed else None

    def state_key(self, residual: Residual | None, case: Case) -> Hashable:
        """Equal for cases in which the constraint has the same state."""
        if residual is None or not self._windows or not self.changes_as_windows_close:
            return self.future_key(residual, case)
        return self.rule, self._residuals.retimed(residual, lambda _: 0), self._context(case)

    def likely_deadlines(self, case: Case) -> list[int]:
        """The dates that the constraint reads, as they are and moved by its windows and its numbers of seconds."""
        constants = [meant(value) for atom in self._atoms for value in atom.constants]
        keys = [*self.model.condition_keys, TIME_KEY]
        read = [_value(case, position, key) for position in range(len(case)) for key in keys]
        values = [meant(value) for value in read if value is not None] + constants
        dates = {to_microseconds(value) for value in values if isinstance(value, datetime)}
        spans = [0, *(round(value * 10**6) for value in constants if isinstance(value, int | float))]
        moved = [date + sign * span for date in dates for span in spans for sign in (1, -1)]
        return moved + [int(window.after(date)[1]) for date in dates for window in self._windows]

    def _closing(self, time: int) -> int:
        return max(int(window.after(time)[1]) for window in self._windows)

    def _snapshot(self, case: Case, position: int, activity: str) -> Snapshot:
        if activity not in self._named:
            # Windows of one-activity templates run from the first event, whichever that is.
            return Snapshot(time=case.times[0]) if self._windows and not position else _UNNAMED
        passed = [
            atom
            for atom in self._own_atoms[activity]
            if atom.passes([_value(case, position, read.key) for read in atom.reads])
        ]
        values = [(key, *identity(_value(case, position, key))) for key in self._keys[activity]]
        return Snapshot(activity, frozenset(passed), tuple(values), case.times[position] if self._windows else None)

    def _context(self, case: Case) -> Hashable:
        """What later events will inherit from the case."""
        attributes = case.attributes
        if not attributes:
            return None
        passed = [atom.passes([attributes.get(read.key) for read in atom.reads]) for atom in self._case_atoms]
        return *passed, *[identity(attributes.get(key)) for key in self._inherited_keys]

    def _events(self, case: Case) -> Hashable:
        keys = [*self.model.condition_keys, *([TIME_KEY] if self.timed else [])]
        return self.revision, *(
            (activity, *(identity(case.value(Cell(position, key))) for key in keys))
            for position, activity in enumerate(case.activities)
            if self.is_concerned(activity)
        )


def _value(case: Case, position: int, key: str) -> Value | None:
    own = case.value(Cell(position, key))
    return case.attributes.get(key) if own is None else own
