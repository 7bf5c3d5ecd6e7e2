"""A first pass over a table: which rows can be read, and how its columns spell their values."""

import re
from collections import defaultdict

import numpy as np

from declsat.log.columns import ABSENT
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.lifecycles import lifecycle_key
from declsat.log.formats.objects import name_text
from declsat.log.formats.tabular.role_columns import find_roles
from declsat.log.formats.tabular.table import POSITION, REAL_CASE, UNTIMED, Piece, Table
from declsat.log.formats.tabular.time_profile import TimestampProfile
from declsat.log.formats.tabular.timestamp_cells import TimestampCells
from declsat.log.formats.tabular.type_inference import ColumnProfile, Conversion, TypeInference
from declsat.log.formats.tabular.typed_rows import SurveyedPiece, TypedRows, typed_rows

_ROUNDED_NUMBER = r"(?m)^\d[.,]\d+E\+\d\d$"


class TableSurvey:
    """`add` each piece, `conclude`, and then have each piece `typed`. `sample` is the first, and decides the roles."""

    def __init__(self, table: Table, sample: Piece, assembler: Assembler) -> None:
        self._table, self._assembler = table, assembler
        assembler.check_keys(sample.columns)
        roles = self.roles = find_roles(table, sample, assembler.options, assembler.notes)
        self._stamps = TimestampCells(roles.time, sample, assembler.clock, assembler.notes)
        self._not_in_payload = {roles.case, *roles.time.moment} - {*roles.time.in_payload}
        self._profiles: defaultdict[str, ColumnProfile] = defaultdict(ColumnProfile)
        self._conversions: dict[str, Conversion] = {}
        self._timestamps = TimestampProfile()
        self._activities: set[str] = set()

    def add(self, piece: Piece) -> SurveyedPiece:
        self._assembler.check_keys(piece.columns)
        piece, roles = self._readable(piece), self.roles
        cases, stamps = piece.column(roles.case), self._stamps.of(piece)
        names = cases.mapped(name_text)
        is_rounded = any(isinstance(case, float) and abs(case) >= 2**53 for case in cases.values)
        if is_rounded or (self._table.is_untyped and re.search(_ROUNDED_NUMBER, "\n".join(map(str, names.values)))):
            self._assembler.notes.add(
                "the case ids look like rounded numbers, so different cases may have merged. Export them as text."
            )
        self._timestamps.add(stamps)
        self._activities.update(map(name_text, piece.column(roles.activity).values))
        payload = piece.without(*self._not_in_payload)
        data = payload.without(roles.activity, REAL_CASE, POSITION, UNTIMED).columns
        lifecycle_key(data, self._assembler.options, self._assembler.notes)
        for name, column in data.items() if self._table.is_untyped else ():
            self._profiles[name].add(column)
        return SurveyedPiece(names, stamps, payload)

    def conclude(self) -> None:
        """Settle how timestamps and other cells are parsed, and note what is ambiguous."""
        options, clock, notes = self._assembler.options, self._assembler.clock, self._assembler.notes
        self._timestamps.settle(clock, [profile.day_order for profile in self._profiles.values()], notes)
        if self._table.is_untyped:
            self._note_activities_in_two_spellings()
            inference = TypeInference(self._profiles, options.decimal, self._table.separator, clock, notes)
            self._conversions = {name: inference.conversion(name) for name in self._profiles}

    def typed(self, piece: SurveyedPiece) -> TypedRows:
        time_name = "+".join(self.roles.time.moment)
        return typed_rows(piece, self._conversions, time_name, self._assembler, self._table.faults)

    def _readable(self, piece: Piece) -> Piece:
        """Without the rows that have no case or no activity."""
        faults, (case, activity) = self._table.faults, (self.roles.case, self.roles.activity)
        is_bad = piece.column(case).codes == ABSENT
        faults.reject(piece.places[is_bad].tolist(), f"the row has no case: its {case!r} is empty")
        if faults.skips:  # Otherwise the assembler refuses them, unless the lifecycle filter drops them.
            is_nameless = (piece.column(activity).codes == ABSENT) & ~is_bad
            if POSITION in piece.columns:
                is_nameless &= piece.columns[POSITION].codes != ABSENT
            faults.reject(piece.places[is_nameless].tolist(), f"the row has no activity: its {activity!r} is empty")
            is_bad |= is_nameless
        return piece.take(np.flatnonzero(~is_bad)) if is_bad.any() else piece

    def _note_activities_in_two_spellings(self) -> None:
        spellings: dict[str, str] = {}
        for activity in sorted(self._activities):
            if (other := spellings.setdefault(" ".join(activity.casefold().split()), activity)) != activity and len(
                activity
            ) > 1:
                cause = f"{other!r} and {activity!r} differ only in letter case or spaces, but are two activities"
                self._assembler.notes.add(f"{cause}. Spell them alike.")
                return
