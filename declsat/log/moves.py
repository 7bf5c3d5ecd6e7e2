"""What a repair of one trace consists of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum

from declsat.log.events import Event, Trace
from declsat.values import Value

_SKIP = ">>"


class MoveKind(StrEnum):
    KEEP = "keep"
    DELETE = "delete"
    INSERT = "insert"
    MODIFY = "modify"


class RepairStatus(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class Move:
    move: MoveKind
    activity: str
    position: int | None = None
    """In the original trace. An insert has none."""
    values: Mapping[str, Value] = field(default_factory=dict)
    """The payload of an insert, or the attributes that a modify sets."""
    timestamp: datetime | None = None
    """Of an insert, if the trace has timestamps or a time window needs one."""


@dataclass(frozen=True, slots=True)
class TraceRepair:
    """The optimum lies between `lower_bound` and `cost`. Without a repair, `cost` is None and there are no moves."""

    case: str
    status: RepairStatus
    cost: int | float | None
    lower_bound: int | float | None
    moves: tuple[Move, ...] = ()
    violated: tuple[int, ...] = ()
    """The constraints that stay violated, at `violation_cost`."""
    note: str | None = None
    """Why the status is not optimal."""

    @property
    def alignment(self) -> list[tuple[str, str]]:
        """(log, model) pairs as pm4py has them, with `>>` on the side that lacks the event."""
        return [
            (
                _SKIP if each.move is MoveKind.INSERT else each.activity,
                _SKIP if each.move is MoveKind.DELETE else each.activity,
            )
            for each in self.moves
        ]


def replay(trace: Trace, moves: Iterable[Move]) -> Trace:
    """The trace after the moves."""
    events = []
    for move in moves:
        if move.position is None:
            events.append(Event(move.activity, move.timestamp, move.values))
        elif move.move is not MoveKind.DELETE:
            event = trace.events[move.position]
            events.append(replace(event, payload={**event.payload, **move.values}) if move.values else event)
    return replace(trace, events=tuple(events))
