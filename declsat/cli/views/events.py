"""The events of a trace, one to a line."""

from collections.abc import Collection, Mapping

from rich.console import Group, RenderableType

from declsat.cli.views.layout import BAD, FAINT, table, text
from declsat.log.events import Trace
from declsat.report.wording import rule_numbers, value_text
from declsat.values import Value

MOST_EVENTS = 300


def listed_values(payload: Mapping[str, Value], keys: Collection[str]) -> list[str]:
    """Only those under `keys`, since real events have dozens."""
    return [f"{key}: {value_text(value)}" for key, value in payload.items() if key in keys]


def events_table(trace: Trace, keys: Collection[str], rules_at: Mapping[int | None, set[int]]) -> RenderableType:
    """`rules_at` has the constraints that the event at each position breaks. Of a very long trace, these come first."""
    by_interest = sorted(range(len(trace)), key=lambda position: position not in rules_at)
    shown = {position: trace.events[position] for position in sorted(by_interest[:MOST_EVENTS])}
    rows = (
        [
            text(str(position + 1)),
            text(event.activity, BAD if position in rules_at else ""),
            text(value_text(event.timestamp) if event.timestamp else ""),
            text(", ".join(listed_values(event.payload, keys))),
            text(rule_numbers(rules_at.get(position, ())), BAD),
        ]
        for position, event in shown.items()
    )
    grid = table(["No.", "Activity", "Time (UTC)", "Values", "Breaks"], rows, numbers=["No.", "Time (UTC)"])
    if len(shown) == len(trace):
        return grid
    return Group(grid, text(f"{len(shown):,} of {len(trace):,} events; --format csv lists every violation.", FAINT))
