"""What a stream reports."""

from datetime import datetime
from typing import NamedTuple, TypeAlias

from declsat.monitoring.states import State


class StateChange(NamedTuple):
    case: str
    constraint: int
    """Its position in the model."""
    state: State
    previous: State | None
    """None at a case's first event. A constraint that has had no change is holding."""
    time: datetime | None
    """That of the stream, or the deadline that has passed."""
    note: str | None = None
    """Why the state is not proven, if it is not."""


class ConflictChange(NamedTuple):
    case: str
    conflict: tuple[int, ...]
    """Constraints that can no longer all be kept. Empty once that is over, as when one of them is violated."""
    extra_cost: int | float
    """`least_cost` less `cost`."""
    time: datetime | None


Change: TypeAlias = StateChange | ConflictChange
