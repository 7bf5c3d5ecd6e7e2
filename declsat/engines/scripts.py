"""Edit scripts: a plan with its values filled in for one case."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

from declsat.edits.cases import Case, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.log.log import NO_TIME
from declsat.log.moves import Move, MoveKind
from declsat.theory.atoms import CASE, Cell
from declsat.values import MICROSECOND, Value, from_microseconds, identity


class NewEvent(NamedTuple):
    """An inserted event, or a shifted one at its new place."""

    gap: int
    activity: str
    payload: Mapping[str, Value]
    time: int | None
    """Microseconds; None leaves it to be set between the neighbours'."""
    source: int | None = None
    """Of a shifted event, its old position. Its payload comes with it."""


@dataclass(frozen=True, slots=True)
class Script:
    deleted: tuple[int, ...] = ()
    inserted: tuple[NewEvent, ...] = ()
    modified: tuple[tuple[Cell, Value], ...] = ()
    """With CASE as the event, only for a witness."""

    @property
    def vacated(self) -> list[int]:
        """The positions of the events that are deleted or shifted."""
        return [*self.deleted, *(event.source for event in self.inserted if event.source is not None)]


NO_EDITS = Script()

_keep = lru_cache(maxsize=65_536)(partial(Move, MoveKind.KEEP))  # Most moves are keeps, and cases share them.


def script_of(compiled: CompiledModel, case: Case, plan: Plan) -> Script:
    length, start = len(case), case.start
    times = [None if new.offset is None else start + new.offset for new in plan.inserted]
    unknowns = {cell: compiled.unknown(case, cell, case.activities[cell.event]) for cell in plan.modified}
    for event, new in enumerate(plan.inserted, length):
        for key in _payload_keys(compiled, new.activity) if new.source is None else ():
            unknowns[Cell(event, key)] = compiled.unknown(case, Cell(event, key), new.activity)
    if compiled.problem.open_case:
        cells = (cell for literal in plan.theory_literals for cell in literal.cells)
        unknowns |= {cell: compiled.unknown(case, cell, None) for cell in cells if cell.event == CASE}

    shifted = {new.source: time for new, time in zip(plan.inserted, times, strict=True) if time is not None}

    def given(cell: Cell) -> Value | None:
        if cell.key == TIME_KEY and cell.event in shifted:
            return from_microseconds(shifted[cell.event])
        if cell.event < length:
            return case.value(cell)
        number = cell.event - length
        if cell.key == TIME_KEY:
            return from_microseconds(times[number] or 0)
        return plan.inserted[number].activity if cell.key == NAME_KEY else None

    values, conflicts = compiled.theory.choose(plan.theory_literals, unknowns, given)
    values |= {
        cell: plan.values.get(cell)
        for conflict in conflicts
        for literal in conflict.theory_literals
        for cell in literal.cells
    }
    payloads: list[dict[str, Value]] = [{} for _ in plan.inserted]
    modified = []
    for cell in unknowns:
        if (value := values[cell]) is None:
            continue
        if cell.event >= length:
            payloads[cell.event - length][cell.key] = value
        elif identity(value) != identity(case.value(cell)):
            modified.append((cell, value))
    inserted = (
        NewEvent(new.gap, new.activity, payloads[k], times[k], new.source) for k, new in enumerate(plan.inserted)
    )
    return Script(plan.deleted, tuple(inserted), tuple(modified))


def moves_of(
    activities: Sequence[str], times: Sequence[int], script: Script, new_times: Iterator[int]
) -> tuple[Move, ...]:
    """The script as an alignment with a trace. `new_times` has the times of the inserted and shifted events."""
    logged = [_keep(activity, position) for position, activity in enumerate(activities)]
    for position in script.deleted:
        logged[position] = Move(MoveKind.DELETE, activities[position], position)
    for (position, key), value in script.modified:
        values = {**logged[position].values, key: value}
        logged[position] = Move(MoveKind.MODIFY, activities[position], position, values)
    moves: list[Move | None] = [*logged]
    for event in script.inserted:
        if event.source is not None:
            moves[event.source] = None
    for earlier, (event, time) in enumerate(zip(script.inserted, new_times, strict=False)):
        timestamp = None if time == NO_TIME else from_microseconds(time)
        if (source := event.source) is None:
            move = Move(MoveKind.INSERT, event.activity, None, dict(event.payload), timestamp)
        else:
            by = None if NO_TIME in (time, times[source]) else (time - times[source]) * MICROSECOND
            move = Move(MoveKind.SHIFT, event.activity, source, logged[source].values, timestamp, by)
        moves.insert(event.gap + earlier, move)
    return tuple(filter(None, moves))


def _payload_keys(compiled: CompiledModel, activity: str) -> list[str]:
    """What conditions read; and what the model binds to the activity, if such events have it and a value is at hand."""
    bound = [key for key in compiled.model.bindings.get(activity, ()) if activity not in compiled.use(key).rare_on]
    valued = [key for key in bound if key in compiled.model.domains or compiled.use(key).seen]
    return [*compiled.payload_keys(activity), *filter(compiled.is_settable, valued)]
