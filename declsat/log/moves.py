"""What a repair of one trace consists of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum

from declsat.log.events import Event, Trace
from declsat.values import Value

_SKIP = ">>"


class MoveKind(StrEnum):
    KEEP = "keep"
    DELETE = "delete"
    INSERT = "insert"
    MODIFY = "modify"
    SHIFT = "shift"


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
    """The payload of an insert, or the attributes that a modify sets. A shift may set some too."""
    timestamp: datetime | None = None
    """Of an insert or a shift, if the trace has timestamps or a time window needs one."""
    shifted_by: timedelta | None = None
    """Of a shift, the new timestamp less the old, if there are both."""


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
        """(log, model) pairs as pm4py has them, with `>>` on the side that lacks the event.

        Pairs cannot cross, so a shifted event is in the log at its old place and in the model at its new one.
        """
        if not any(each.move is MoveKind.SHIFT for each in self.moves):
            return list(map(_pair, self.moves))
        pairs = []
        shifts = (each for each in self.moves if each.move is MoveKind.SHIFT)
        vacated = sorted(((each.position or 0, each.activity) for each in shifts), reverse=True)
        for each in self.moves:
            while vacated and each.move is not MoveKind.SHIFT and vacated[-1][0] < (each.position or 0):
                pairs.append((vacated.pop()[1], _SKIP))
            pairs.append(_pair(each))
        return pairs + [(activity, _SKIP) for _, activity in reversed(vacated)]


def _pair(move: Move) -> tuple[str, str]:
    logged = _SKIP if move.move in (MoveKind.INSERT, MoveKind.SHIFT) else move.activity
    return logged, _SKIP if move.move is MoveKind.DELETE else move.activity


def replay(trace: Trace, moves: Iterable[Move]) -> Trace:
    """The trace after the moves."""
    events = []
    for move in moves:
        if move.position is None:
            events.append(Event(move.activity, move.timestamp, move.values))
        elif move.move is not MoveKind.DELETE:
            event = trace.events[move.position]
            events.append(Event(event.activity, move.timestamp or event.timestamp, {**event.payload, **move.values}))
    return replace(trace, events=tuple(events))
