"""Finding a table's header, and in it the case, the activity and the timestamp."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from declsat.errors import LogError
from declsat.log.events import CASE_PREFIX
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions, flag
from declsat.log.formats.roles import ACTIVITY, CASE, TIMESTAMP, Role, folded, listing, named

ROWS_SEARCHED = 100
"""How far down the header may be."""

_CASE_MARK = re.compile(r"\A(?:case:|\(case\) )", re.IGNORECASE)  # The second is Disco's.


@dataclass(frozen=True)
class RoleColumns:
    case: str
    activity: str
    time: tuple[str, ...]
    """No column, one, or a date and a time of day."""


def names_roles(row: Sequence[str], options: ReadOptions) -> bool:
    """Whether the row names a case column and an activity column."""
    return all(_column(role, row, options) is not None for role in (CASE, ACTIVITY))


class HeaderRank(NamedTuple):
    """How well a row suits as the header. The greatest is the first that names both roles, or else the first widest."""

    names_roles: bool
    width: int
    height: int
    """The negated index of the row."""


def best_header(rows: Sequence[Sequence[str]], options: ReadOptions) -> HeaderRank:
    ranks = [HeaderRank(names_roles(row, options), _width(row), -index) for index, row in enumerate(rows)]
    return next((rank for rank in ranks if rank.names_roles), max(ranks, default=HeaderRank(False, 0, 0)))


def _width(row: Sequence[str]) -> int:
    return max((number for number, cell in enumerate(row, 1) if cell), default=0)


def column_names(header: Sequence[str], notes: Notes) -> list[str]:
    """A distinct name for each column."""
    names: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        name = _CASE_MARK.sub(CASE_PREFIX, cell) or f"column {number}"
        if name in names:
            notes.add(f"{name!r} names several columns; column {number} is read as {f'{name} ({number})'!r}")
        while name in names:
            name = f"{name} ({number})"
        names[name] = None
    return list(names)


def find_roles(names: Sequence[str], options: ReadOptions, source: str | None) -> RoleColumns:
    case = _required(CASE, names, options, source)
    activity = _required(ACTIVITY, names, options, source)
    if case == activity:
        raise LogError(f"the column {case!r} cannot be both the case and the activity", source)
    others = [name for name in names if name not in (case, activity)]
    return RoleColumns(case, activity, _time_columns(others, options, source))


def _column(role: Role, names: Sequence[str], options: ReadOptions) -> str | None:
    if given := getattr(options, role.option):
        return named(given, names)
    found = role.find(names)
    if role is ACTIVITY and found is None and options.classifier:
        return named(options.classifier.split("+")[0], names)
    return found


def _required(role: Role, names: Sequence[str], options: ReadOptions, source: str | None) -> str:
    if found := _column(role, names, options):
        return found
    given = getattr(options, role.option)
    cause = f"there is no column {given!r}, given as" if given else f"found no {role.option} column. Name it with"
    advice = f" If they run together, give {flag('separator')}." if len(names) == 1 and source else ""
    columns = listing(names, given or role.option)
    raise LogError(f"{cause} {flag(role.option)}. The columns are {columns}{advice}", source)


def _time_columns(names: Sequence[str], options: ReadOptions, source: str | None) -> tuple[str, ...]:
    given = options.timestamp
    if given is None:
        found = TIMESTAMP.find(names)
        is_hour = found is not None and folded(found).endswith("time")
        day = named(folded(found or "").replace("time", "date"), names) if is_hour else None
        return tuple(name for name in (day, found) if name)
    if named(given, names) is None:
        if given.lower() == "none":
            return ()
        day, _, hour = (named(part, names) for part in given.partition("+"))
        if day and hour:
            return day, hour
    return (_required(TIMESTAMP, names, options, source),)
