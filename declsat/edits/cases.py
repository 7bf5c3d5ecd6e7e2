"""A case as repair sees it, and a plan for editing it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.theory.atoms import CASE, Cell, TheoryLiteral
from declsat.values import Value, from_microseconds, to_microseconds

_START_OF_UNTIMED = to_microseconds(datetime(2000, 1, 1))


@dataclass(frozen=True, slots=True)
class Case:
    """A trace with only what the model reads."""

    activities: Sequence[str]
    times: Sequence[int | None]
    """Microseconds. It may be empty if the model does not read them."""
    payloads: Mapping[str, Sequence[Value | None]]
    """The events' own values, by key."""
    attributes: Mapping[str, Value]
    now: int | None = None
    """Of a running case, the time before which nothing more can happen. No logged time is later."""

    def __len__(self) -> int:
        return len(self.activities)

    @property
    def start(self) -> int:
        return next((time for time in (*self.times, self.now) if time is not None), _START_OF_UNTIMED)

    def value(self, cell: Cell) -> Value | None:
        if cell.event == CASE:
            return self.attributes.get(cell.key)
        if cell.key == NAME_KEY:
            return self.activities[cell.event]
        if cell.key == TIME_KEY:
            time = self.times[cell.event]
            return None if time is None else from_microseconds(time)
        return self.payloads[cell.key][cell.event] if cell.key in self.payloads else None


EMPTY_CASE = Case((), (), {}, {})


class Insertion(NamedTuple):
    gap: int
    """The position of the event that it goes before, or the length of the trace."""
    activity: str
    offset: int | None = None
    """Microseconds from the start of the case, if the model reads times."""
    source: int | None = None
    """Of a shifted event, its old position. It is not among the deleted, and its cells keep that position."""


@dataclass(frozen=True, slots=True)
class Plan:
    """Edits without their new values, so that one plan serves all cases that no condition tells apart."""

    deleted: tuple[int, ...] = ()
    inserted: tuple[Insertion, ...] = ()
    """In order. In cells, the k-th is event `len(case) + k`."""
    modified: tuple[Cell, ...] = ()
    theory_literals: tuple[TheoryLiteral, ...] = ()
    """What the new values have to meet."""
    penalty: int = 0
    """The price of the constraints that stay violated."""
    values: Mapping[Cell, Value | None] = field(default_factory=dict)
    """The values that served the case it was made for, in case solving for them again fails."""

    @property
    def shifted(self) -> list[int]:
        return [each.source for each in self.inserted if each.source is not None]


def renumbered(literals: Iterable[TheoryLiteral], numbers: Mapping[int, int]) -> tuple[TheoryLiteral, ...]:
    return tuple(each._replace(cells=tuple(Cell(numbers.get(x, x), key) for x, key in each.cells)) for each in literals)


@dataclass(frozen=True, slots=True)
class Outcome:
    """What an engine found. It is optimal if the plan costs `lower_bound`."""

    plan: Plan | None
    lower_bound: int | None
    """None proves that there is no repair."""
    obstacle: str | None = None
    """Why the engine stopped short of a proof."""
    involved: tuple[int, ...] = field(default=(), compare=False)
    """From MaxSAT, the constraints that the bound rests on. Without the others it would be the same."""


INFEASIBLE = Outcome(None, None)
"""Compare with `==`, which disregards `involved`."""
