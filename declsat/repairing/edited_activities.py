"""What the repairs of a log do to each activity: how often it is edited, and by how much it is shifted."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from typing import Any

from declsat.log.moves import Move, MoveKind, TraceRepair, came_late
from declsat.relational.blame.figures import duration_words
from declsat.report.findings import Section
from declsat.report.json_types import plain

COUNTED = {
    MoveKind.INSERT: "inserted",
    MoveKind.DELETE: "deleted",
    MoveKind.MODIFY: "modified",
    MoveKind.SHIFT: "shifted",
}
_WAYS = ("late", "early")
COLUMNS = [
    "activity",
    *COUNTED.values(),
    *(name for way in _WAYS for name in (way, f"median_{way}_by", f"max_{way}_by")),
]


def activity_records(repairs: Iterable[TraceRepair]) -> list[dict[str, Any]]:
    """The most edited first. A shifted event came late or early, by so many seconds if it has timestamps."""
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    seconds: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    for repair in repairs:
        for place, move in enumerate(repair.moves):
            if move.move is not MoveKind.KEEP:
                counts[move.activity].update(kinds_of(move))
            if move.move is MoveKind.SHIFT:
                way = "late" if came_late(repair.moves, place) else "early"
                counts[move.activity][way] += 1
                seconds[move.activity, way] += [] if move.shifted_by is None else [abs(move.shifted_by.total_seconds())]

    def record(activity: str) -> dict[str, Any]:
        cells: list[Any] = [activity, *(counts[activity][word] for word in COUNTED.values())]
        for way in _WAYS:
            lengths = seconds[activity, way]
            cells += [counts[activity][way], *(plain(of(lengths)) if lengths else None for of in (median, max))]
        return dict(zip(COLUMNS, cells, strict=True))

    return sorted(map(record, counts), key=lambda each: -sum(each[word] for word in COUNTED.values()))


def kinds_of(move: Move) -> list[str]:
    """What a move counts as. A shifted event may be modified as well."""
    if move.move is MoveKind.SHIFT and move.values:
        return ["shifted", "modified"]
    return [COUNTED[move.move]] if move.move in COUNTED else []


def activity_section(records: Sequence[Mapping[str, Any]]) -> Section:
    ways = [way for way in _WAYS if any(each[way] for each in records)]
    header = ["Activity", "Missing", "Superfluous", "Modified", *(f"Too {way}" for way in ways)]
    rows = [
        [each["activity"], *(_count_text(each, name) for name in ("inserted", "deleted", "modified", *ways))]
        for each in records
    ]
    is_timed = any(each[f"median_{way}_by"] for each in records for way in ways)
    return Section(
        "Most edited activities",
        header,
        rows,
        header[1:],
        "Each time is the median over the events that were shifted." if is_timed else "",
    )


def _count_text(record: Mapping[str, Any], name: str) -> str:
    seconds = record.get(f"median_{name}_by")
    return (f"{record[name]:,}" if record[name] else "-") + (
        f" by {duration_words(round(seconds * 10**6))}" if seconds else ""
    )
