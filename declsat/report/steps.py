"""A repair in words."""

from collections.abc import Sequence

from declsat.log.events import Trace
from declsat.log.moves import Move, MoveKind, RepairStatus, TraceRepair
from declsat.model.model import Model
from declsat.relational.blame.figures import duration_words
from declsat.report.wording import number, rules_text, value_text
from declsat.values import MICROSECOND


def move_details(trace: Trace, move: Move) -> list[str]:
    """The time and payload of an inserted event, or what a modify or a shift changes."""
    if move.position is None:
        when = [] if move.timestamp is None else [value_text(move.timestamp)]
        return [*when, *(f"{key}: {value_text(value)}" for key, value in move.values.items())]
    event = trace.events[move.position]
    moved = move.timestamp not in (None, event.timestamp)
    when = [value_text(move.timestamp), f"(was {value_text(event.timestamp)})"] if moved else []
    changes = (
        f"{key}: {value_text(new)} (was {value_text(trace.value(event, key))})" for key, new in move.values.items()
    )
    return [*when, *changes]


def shift_sentences(trace: Trace, moves: Sequence[Move]) -> list[str]:
    """What each shift says of the case as it was logged, without a full stop."""
    return [_shift_sentence(trace, moves, place) for place, move in enumerate(moves) if move.move is MoveKind.SHIFT]


def _shift_sentence(trace: Trace, moves: Sequence[Move], place: int) -> str:
    """An event that stops at the time of the one it overtook was moved for the order; any other, for the time."""
    move, other = moves[place], _overtaken(moves, place)
    micros = move.shifted_by // MICROSECOND if move.shifted_by else 0
    length = duration_words(micros) if micros else None
    others_time = other and (other.timestamp or trace.events[other.position or 0].timestamp)
    if other is None or (length and move.timestamp != others_time):
        if length:
            return f"{move.activity} came {length} too {'late' if micros < 0 else 'early'}"
        return f"{move.activity} should have come at {value_text(move.timestamp)}"
    late = (other.position or 0) < (move.position or 0)
    order = f"{move.activity} should have come {'before' if late else 'after'} {other.activity}"
    if length:
        return f"{order}, but came {length} {'after' if late else 'before'} it"
    return order if move.shifted_by is None else f"{order}, which has the same timestamp"


def _overtaken(moves: Sequence[Move], place: int) -> Move | None:
    """Of the logged events that the shift at this place changes sides with, the nearest; if possible one that stays."""
    old = moves[place].position or 0
    passed = [
        (move.move is MoveKind.SHIFT, abs(at - place), at)
        for at, move in enumerate(moves)
        if move.position is not None and move.move is not MoveKind.DELETE and (at < place) != (move.position < old)
    ]
    return moves[min(passed)[-1]] if passed else None


def outcome(repair: TraceRepair, model: Model) -> str:
    """What the repair costs and what is proven of it."""
    bound = number(repair.lower_bound or 0)
    if repair.status is RepairStatus.INFEASIBLE:
        found = "No repair exists"
    elif repair.cost is None:
        found = f"No repair was found; any would cost at least {bound}"
    elif repair.status is RepairStatus.OPTIMAL:
        found = f"Cost {number(repair.cost)}, proven optimal"
    else:
        found = f"Cost {number(repair.cost)}; the optimum may be as low as {bound}"
    left = f", leaving {rules_text(model, repair.violated)} broken" if repair.violated else ""
    note = f" ({repair.note.rstrip('.')})" if repair.note else ""
    return f"{found}{left}{note}."
