"""Reading options that had no effect. A reader records each option that it applies, so these are the rest."""

from collections.abc import Collection, Iterable

from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions, flag
from declsat.log.formats.roles import listing, named

# These either apply or are refused.
_NEVER_IDLE = ("case", "activity", "timestamp", "carry")
_CAUSES = {
    "timezone": "no time in the log lacks a zone",
    "day_first": "no date in the log is written like 01/02/2024",
    "date_format": "no date in the log is written that way",
    "sort": "it is for tables with timestamps, and this log keeps its own order",
    "sort_column": "this log keeps its own order",
    "object_type": "the log is not object-centric",
}


def record_given_options(options: ReadOptions, notes: Notes) -> None:
    """Those that apply to a log of any format."""
    if options.classifier:
        notes.record("classifier", options.classifier)
    if options.lifecycle:
        notes.record("lifecycle", ", ".join(sorted(options.lifecycle)))
    if options.carry:
        notes.record("carry", "all keys" if options.carry is True else ", ".join(options.carry))


def note_idle_options(given: Iterable[str], options: ReadOptions, keys: Collection[str], notes: Notes) -> None:
    """`keys` are those of the log's events. Options that are idle for one cause share one warning."""
    by_cause: dict[str, list[str]] = {}
    for option in given:
        if option not in (*notes.read_as, *_NEVER_IDLE) and (option != "skip_bad_rows" or options.skip_bad_rows):
            by_cause.setdefault(_cause(option, options, keys, notes), []).append(option)
    if options.lifecycle == frozenset({"complete"}) and "lifecycle_column" not in notes.read_as:
        by_cause.setdefault(_cause("lifecycle_column", options, keys, notes), []).append("lifecycle")
    if not isinstance(options.carry, bool) and (unknown := [key for key in options.carry if not named(key, keys)]):
        known = listing(keys, unknown[0])
        notes.add(f"no event has a value under {', '.join(map(repr, unknown))} to carry. The events' keys are {known}")
    for cause, idle in by_cause.items():
        notes.add(f"{' and '.join(map(flag, idle))} had no effect: {cause}")


def _cause(option: str, options: ReadOptions, keys: Collection[str], notes: Notes) -> str:
    if option == "lifecycle_column":
        if not keys:
            return "found no lifecycle transitions, since the events have no attributes"
        known = listing(keys, options.lifecycle_column or "")
        return f"found no lifecycle transitions. {flag(option)} names their key, among {known}"
    return _CAUSES.get(option, f"the log is read as {notes.read_as.get('format')}")
