"""What the repairs of a log do to each activity: how often it is edited, and by how much it is shifted."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from typing import Any

from declsat.log.moves import Move, MoveKind, TraceRepair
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
_OF_WAYS = [name for way in _WAYS for name in (way, f"median_{way}_by", f"max_{way}_by")]
COLUMNS = ["activity", *COUNTED.values(), *_OF_WAYS, "reordered"]

_HEADINGS = {"inserted": "Missing", "deleted": "Superfluous", "modified": "Modified"}
_SHIFT_HEADINGS = {"late": "Too late", "early": "Too early", "reordered": "Out of order"}


def activity_records(repairs: Iterable[TraceRepair]) -> list[dict[str, Any]]:
    """The most edited first. A shifted event came late or early, by so many seconds, or else only changes its place."""
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    seconds: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    for move in (move for repair in repairs for move in repair.moves if move.move is not MoveKind.KEEP):
        counts[move.activity].update(kinds_of(move))
        if move.shifted_by:
            by = move.shifted_by.total_seconds()
            seconds[move.activity, "late" if by < 0 else "early"].append(abs(by))

    def record(activity: str) -> dict[str, Any]:
        cells: list[Any] = [activity, *(counts[activity][word] for word in COUNTED.values())]
        reordered = counts[activity]["shifted"]
        for way in _WAYS:
            lengths = seconds[activity, way]
            cells += [len(lengths), *(plain(of(lengths)) if lengths else None for of in (median, max))]
            reordered -= len(lengths)
        return dict(zip(COLUMNS, [*cells, reordered], strict=True))

    return sorted(map(record, counts), key=lambda each: -sum(each[word] for word in COUNTED.values()))


def kinds_of(move: Move) -> list[str]:
    """What a move counts as. A shifted event may be modified as well."""
    if move.move is MoveKind.SHIFT and move.values:
        return ["shifted", "modified"]
    return [COUNTED[move.move]] if move.move in COUNTED else []


def activity_section(records: Sequence[Mapping[str, Any]]) -> Section:
    headings = _HEADINGS | {name: text for name, text in _SHIFT_HEADINGS.items() if any(each[name] for each in records)}
    rows = [[each["activity"], *(_count_text(each, name) for name in headings)] for each in records]
    note = "Each time is the median over those events." if headings.keys() & _WAYS else ""
    return Section("Most edited activities", ["Activity", *headings.values()], rows, list(headings.values()), note)


def _count_text(record: Mapping[str, Any], name: str) -> str:
    seconds = record.get(f"median_{name}_by")
    by = f" by {duration_words(round(seconds * 10**6))}" if seconds else ""
    return f"{record[name]:,}{by}" if record[name] else "-"
