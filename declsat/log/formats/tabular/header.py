"""Finding the row that is a table's header."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from declsat.log.events import CASE_PREFIX
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.roles import ACTIVITY, CASE, Role, named

ROWS_SEARCHED = 100
"""How far down the header may be."""

_CASE_MARK = re.compile(r"\A(?:case:|\(case\) )", re.IGNORECASE)  # The second is Disco's.


def names_roles(row: Sequence[str], options: ReadOptions) -> bool:
    """Whether the row names a case column and an activity column."""
    return all(column_of(role, row, options) is not None for role in (CASE, ACTIVITY))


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
            first = f"being column {number}, read as {f'{name} ({number})'!r}"
            notes.count("a name stands over several columns", 1, "column", first, key=name, remedy="Rename them.")
        while name in names:
            name = f"{name} ({number})"
        names[name] = None
    return list(names)


def column_of(role: Role, names: Sequence[str], options: ReadOptions) -> str | None:
    if given := getattr(options, role.option):
        return named(given, names)
    found = role.find_column(names)
    if role is ACTIVITY and found is None and options.classifier:
        return named(options.classifier.split("+")[0], names)
    return found
