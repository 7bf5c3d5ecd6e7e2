"""Which key holds the lifecycle transition of an event, such as `start` or `complete`."""

from collections.abc import Iterable, Mapping

from declsat.log.columns import Column
from declsat.log.events import CASE_PREFIX, NAME_KEY
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.roles import TRANSITION, folded, named

# The transitions of XES's standard model, and the forms in which other systems write the commonest.
ENDS = {"complete", "completed", "end", "ended", "finish", "finished"}
STARTS = {"start", "started", "begin"}
_OTHERS = (
    "schedule scheduled assign assigned reassign suspend suspended resume resumed withdraw withdrawn autoskip"
    " manualskip ateabort piabort abortactivity abortcase unknown"
)
_TRANSITIONS = {*STARTS, *ENDS, *_OTHERS.split()}
_VAGUE_NAMES = {"status", "state", "eventtype", "type", "registrationtype", "eventstatus", "activitystatus", "phase"}


def lifecycle_key(columns: Mapping[str, Column], options: ReadOptions, notes: Notes) -> str | None:
    """The key that the option names, that has a usual name, or whose values are transitions. The first found stays."""
    if "lifecycle_column" not in notes.read_as:
        given = options.lifecycle_column
        if key := named(given, columns) if given else TRANSITION.find(columns) or _by_content(columns, options, notes):
            notes.record("lifecycle_column", key)
    return notes.read_as.get("lifecycle_column")


def _by_content(columns: Mapping[str, Column], options: ReadOptions, notes: Notes) -> str | None:
    taken = (NAME_KEY, notes.read_as.get("activity"))
    is_asked_for = options.lifecycle is not None or options.classifier == "lifecycle"
    for key, column in columns.items():
        if not 0 < len(column.values) <= len(_TRANSITIONS) or key in taken or key.startswith(CASE_PREFIX):
            continue
        values = _folded(column.values)
        if values <= _TRANSITIONS and values & STARTS and values & ENDS:
            return key
        fits = values <= _TRANSITIONS or values & _folded(options.lifecycle or STARTS | ENDS)
        if is_asked_for and folded(key) in _VAGUE_NAMES and fits:
            return key
    return None


def _folded(values: Iterable[object]) -> set[str]:
    return {folded(str(value)) for value in values}
