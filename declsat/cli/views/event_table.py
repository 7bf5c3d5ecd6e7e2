"""The events of a trace, one to a line."""

from collections.abc import Collection, Mapping
from itertools import groupby

from rich.console import Group, RenderableType

from declsat.cli.views.layout import BAD, FAINT, table, text
from declsat.log.events import Trace
from declsat.report.wording import value_text
from declsat.values import Value

MOST_EVENTS = 300


def listed_values(payload: Mapping[str, Value], keys: Collection[str]) -> list[str]:
    """Only those under `keys`, since real events have dozens."""
    return [f"{key}: {value_text(value)}" for key, value in payload.items() if key in keys]


def events_table(trace: Trace, keys: Collection[str], marks: Mapping[int, str]) -> RenderableType:
    """`marks` says what is wrong with the event at a position. Of a very long trace, these events come first."""
    ties = _ties(trace)
    by_interest = sorted(range(len(trace)), key=lambda position: position not in marks)
    shown = {position: trace.events[position] for position in sorted(by_interest[:MOST_EVENTS])}
    rows = (
        [
            text(str(position + 1)),
            text(event.activity, BAD if position in marks else ""),
            text(value_text(event.timestamp) if event.timestamp else ""),
            text(ties.get(position, "")),
            text(", ".join(listed_values(event.payload, keys))),
            text(marks.get(position, ""), BAD),
        ]
        for position, event in shown.items()
    )
    numbers = ["No.", "Time (UTC)", "Tied"]
    grid = table(["No.", "Activity", "Time (UTC)", "Tied", "Values", "Breaks"], rows, numbers=numbers)
    if len(shown) == len(trace):
        return grid
    return Group(grid, text(f"{len(shown):,} of {len(trace):,} events; --format csv lists every violation.", FAINT))


def _ties(trace: Trace) -> dict[int, str]:
    """For each event that shares its timestamp with a neighbour, the numbers of all that do: `2-4`."""
    runs = (list(run) for time, run in groupby(range(len(trace)), lambda at: trace[at].timestamp) if time)
    return {position: f"{run[0] + 1}-{run[-1] + 1}" for run in runs if run[1:] for position in run}
