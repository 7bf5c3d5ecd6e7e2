"""Which column of a table has which role. Where names fail, the first rows show what to suggest."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from declsat.errors import LogError
from declsat.log.columns import ABSENT, Column
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.dates import is_date
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions, command_flag, flag
from declsat.log.formats.roles import ACTIVITY, CASE, SORTING, TIMESTAMP, TRANSITION, Role, listing, named
from declsat.log.formats.tabular.cells import NUMBERS, CellShape, shape_of
from declsat.log.formats.tabular.header import column_of
from declsat.log.formats.tabular.table import POSITION, REAL_CASE, Piece, Table
from declsat.log.formats.tabular.time_columns import TimeColumns, find_time_columns, varies_within_cases

_OWN_LAYOUT = [CASE_PREFIX + NAME_KEY, NAME_KEY, TIME_KEY]
_BUPAR_SORTING = ".order"
_VALUES_JUDGED = 50


@dataclass(frozen=True)
class RoleColumns:
    case: str
    activity: str
    time: TimeColumns
    sorting: str | None


def find_roles(table: Table, sample: Piece, options: ReadOptions, notes: Notes) -> RoleColumns:
    names = list(sample.columns)
    for role in (ACTIVITY, TRANSITION, SORTING) if table.case else (CASE, ACTIVITY, TRANSITION, SORTING):
        if (given := getattr(options, role.option)) and not named(given, names):
            _refuse_option(role, given, names, notes)
    case, activity = table.case or column_of(CASE, names, options), column_of(ACTIVITY, names, options)
    if activity is None and table.case and not sample.column(POSITION).values:
        activity = NAME_KEY  # All traces so far are empty.
    if case is None or activity is None:
        raise _unknown_columns(case, activity, sample, notes)
    if case == activity:
        raise LogError(f"the column {case!r} cannot be both the case and the activity", notes.source)
    others = sample.without(case, activity, REAL_CASE, POSITION)
    if options.timestamp:
        time = TimeColumns(_named_time(options.timestamp, list(others.columns), notes))
    else:
        time = find_time_columns(others, sample.columns[case], notes)
    roles = RoleColumns(case, activity, time, _sorting(sample, options))
    found = {"case": case, "activity": activity, "timestamp": "+".join(time.moment), "sort_column": roles.sorting}
    for option, column in found.items():
        if column:
            notes.record(option, column)
    return roles


def _refuse_option(role: Role, given: str, names: list[str], notes: Notes) -> NoReturn:
    cause = f"there is no column {given!r}, given as {flag(role.option)}. The columns are {listing(names, given)}"
    raise LogError(cause + _layout_advice(names, notes), notes.source)


def _named_time(given: str, names: list[str], notes: Notes) -> tuple[str, ...]:
    if found := named(given, names):
        return (found,)
    if given.lower() == "none":
        return ()
    day, _, hour = (named(part, names) for part in given.partition("+"))
    return (day, hour) if day and hour else _refuse_option(TIMESTAMP, given, names, notes)


def _sorting(sample: Piece, options: ReadOptions) -> str | None:
    names = list(sample.columns)
    if not options.sort or POSITION in names:
        return None
    if options.sort_column:
        return named(options.sort_column, names)
    if names[:3] == _OWN_LAYOUT or (options.timestamp or "").lower() == "none":
        return None  # The rows are in order already, whatever a key of the payload is called.
    found = _BUPAR_SORTING if _BUPAR_SORTING in names else SORTING.find_column(names)
    return found if found and _shapes(sample.columns[found]) <= {*NUMBERS, CellShape.PADDED} else None


def _unknown_columns(case: str | None, activity: str | None, sample: Piece, notes: Notes) -> LogError:
    names = list(sample.columns)
    lacking = [role.option for role, found in ((CASE, case), (ACTIVITY, activity)) if found is None]
    cause = (
        f"found no {' column and no '.join(lacking)} column. Name {'them' if lacking[1:] else 'it'} with "
        f"{' and '.join(map(flag, lacking))}. The columns are {listing(names)}"
    )
    advice = _layout_advice(names, notes)
    guesses = {} if advice else _guesses(case, activity, sample)
    if guesses:
        advice = f" Their content suggests {', '.join(f'{option}={name!r}' for option, name in guesses.items())}."
    error = LogError(cause + advice, notes.source)
    error.flags = tuple(word for option, name in guesses.items() for word in (command_flag(option), name))
    return error


def _layout_advice(names: list[str], notes: Notes) -> str:
    if "separator" not in notes.read_as:
        return ""
    if any(name.startswith("ocel:type:") for name in names):
        return " This is an object-centric table. Save it as OCEL in JSON, XML or SQLite."
    if len(names) == 1:
        return f" If they run together, give {flag('separator')}."
    return " That looks like an event. Put a row of names above it." if any(map(is_date, names)) else ""


def _guesses(case: str | None, activity: str | None, sample: Piece) -> dict[str, str]:
    """The options that the content suggests: cases are many and short, and most begin with the same activity."""
    labels = {name: column for name, column in sample.columns.items() if _could_name(column)}
    cases = [case] if case else [name for name, column in labels.items() if len(column.values) < len(column.codes)]
    texts = [activity] if activity else [name for name, column in labels.items() if CellShape.TEXT in _shapes(column)]
    pairs = [(one, other) for one in cases[:_VALUES_JUDGED] for other in texts[:_VALUES_JUDGED] if one != other]
    if not pairs or not len(sample.places):
        return {}
    best = max(pairs, key=lambda pair: _plausibility(sample.columns[pair[0]], sample.columns[pair[1]]))
    time = find_time_columns(sample.without(*best), sample.columns[best[0]], Notes(None)).moment
    guesses = {"case": None if case else best[0], "activity": None if activity else best[1]}
    guesses["timestamp"] = None if TIMESTAMP.find(time) else "+".join(time)
    return {option: name for option, name in guesses.items() if name}


def _could_name(column: Column) -> bool:
    is_filled = 10 * int(np.count_nonzero(column.codes == ABSENT)) <= len(column.codes)
    return is_filled and not _shapes(column) & {CellShape.DATE, CellShape.POINT, CellShape.COMMA, CellShape.BOOLEAN}


def _plausibility(cases: Column, activities: Column) -> float:
    rows = len(cases.codes)
    first_rows = np.unique(cases.codes, return_index=True)[1]
    same_start = np.bincount(activities.codes[first_rows] + 1).max() / len(first_rows)
    variety = (varies_within_cases(activities, cases) + 0.1) / rows
    repetition = 1 - len(activities.values) / (rows + 1)
    return float(variety * repetition * (0.2 + same_start) * np.log1p(len(first_rows)))


def _shapes(column: Column) -> set[CellShape]:
    return {shape_of(str(value)) for value in column.values[:_VALUES_JUDGED]}
