"""A repair in words."""

from declsat.log.events import Trace
from declsat.log.moves import Move, RepairStatus, TraceRepair
from declsat.report.wording import number, rule_numbers, value_text


def move_details(trace: Trace, move: Move) -> list[str]:
    """The time and payload of an inserted event, or the values that a modify sets."""
    if move.position is None:
        when = [] if move.timestamp is None else [value_text(move.timestamp)]
        return [*when, *(f"{key}: {value_text(value)}" for key, value in move.values.items())]
    event = trace.events[move.position]
    return [f"{key}: {value_text(new)} (was {value_text(trace.value(event, key))})" for key, new in move.values.items()]


def outcome(repair: TraceRepair) -> str:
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
    left = f", leaving {rule_numbers(repair.violated)} broken" if repair.violated else ""
    note = f" ({repair.note.rstrip('.')})" if repair.note else ""
    return f"{found}{left}{note}."
