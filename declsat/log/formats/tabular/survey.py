"""A first pass over a table: its cases, and how its columns spell their values."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from declsat.log.columns import ABSENT, Column
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.dates import is_date
from declsat.log.formats.objects import name_text
from declsat.log.formats.read_options import flag
from declsat.log.formats.tabular.cells import CellShape
from declsat.log.formats.tabular.header import column_names, find_roles
from declsat.log.formats.tabular.spool import spooled
from declsat.log.formats.tabular.table import POSITION, REAL_CASE, UNTIMED, Piece, Table
from declsat.log.formats.tabular.time_profile import TimestampProfile, timestamp_column
from declsat.log.formats.tabular.type_inference import ColumnProfile, Conversion, TypeInference
from declsat.values import Value

_ROUNDED_CASES = "the case ids look like rounded numbers, so different cases may have merged"
_ROUNDED_NUMBER = re.compile(r"\d[.,]\d+E\+\d\d")


class TableSurvey:
    def __init__(self, table: Table, assembler: Assembler) -> None:
        self._table, self._assembler = table, assembler
        self.names = column_names(table.header, assembler.notes)
        assembler.check_keys(self.names)
        self.roles = find_roles(self.names, assembler.options, assembler.source)
        self.case_sizes: Counter[str] = Counter()
        """The number of rows of each case, in order of first appearance."""
        with_roles = (self.roles.case, self.roles.activity, *self.roles.time, REAL_CASE, POSITION, UNTIMED)
        self._profiles = {name: ColumnProfile() for name in self.names if name not in with_roles and table.is_untyped}
        self._timestamps = TimestampProfile()
        self._activities: set[str] = set()
        self._first_values: dict[str, Value] = {}

    def by_name(self, piece: Piece) -> dict[str, Column]:
        return dict(zip(self.names, piece.columns, strict=True))

    def cases(self, piece: Piece) -> Column:
        column = self.by_name(piece)[self.roles.case]
        if len(lacking := np.flatnonzero(column.codes == ABSENT)):
            cause = f"the row has no case: its {self.roles.case!r} is empty"
            raise self._table.error_at(int(piece.places[lacking[0]]), cause)
        return column.mapped(name_text)

    def timestamps(self, piece: Piece) -> Column:
        columns = [self.by_name(piece)[name] for name in self.roles.time]
        return timestamp_column(columns or [Column.absent(len(piece.places))], self._assembler.clock)

    def pieces(self) -> Iterator[Piece]:
        """The rows of the table. The survey is complete by the time the first piece comes."""
        return spooled(map(self._add, self._table.pieces), self._assembler.source)

    def _add(self, piece: Piece) -> Piece:
        columns, cases = self.by_name(piece), self.cases(piece)
        self.case_sizes.update({str(cases.values[code]): size for code, size in Counter(cases.codes.tolist()).items()})
        self._timestamps.add(self.timestamps(piece))
        self._activities.update(map(name_text, columns[self.roles.activity].values))
        for name, profile in self._profiles.items():
            profile.add(columns[name])
        if not self._table.is_untyped:
            firsts = {name: column.values[0] for name, column in columns.items() if len(column.values)}
            self._first_values = firsts | self._first_values
        if any(isinstance(case, float) and abs(case) >= 2**53 for case in columns[self.roles.case].values):
            self._assembler.notes.add(_ROUNDED_CASES)
        return piece

    def conclude(self) -> dict[str, Conversion]:
        """Settle how timestamps are parsed, note what is ambiguous, and give the conversion of each text column."""
        options, clock, notes = self._assembler.options, self._assembler.clock, self._assembler.notes
        self._timestamps.settle(clock, [profile.day_order for profile in self._profiles.values()], notes)
        if not self.roles.time and options.timestamp is None and (dated := self._dated_columns()):
            advice = f"If {dated[0]!r} is the timestamp, name it with {flag('timestamp')}."
            notes.add(f"found no timestamp column, so the rows keep their order. {advice}")
        if self._table.is_untyped:
            self._note_damage_by_spreadsheets()
        inference = TypeInference(self._profiles, options.decimal, self._table.separator, clock, notes)
        return {name: inference.conversion(name) for name in self._profiles}

    def _dated_columns(self) -> list[str]:
        dated = [name for name, profile in self._profiles.items() if profile.mostly(CellShape.DATE)]
        dated += [name for name, value in self._first_values.items() if is_date(str(value))]
        return [name for name in dated if name not in (self.roles.case, self.roles.activity)]

    def _note_damage_by_spreadsheets(self) -> None:
        notes = self._assembler.notes
        if any(map(_ROUNDED_NUMBER.fullmatch, self.case_sizes)):
            notes.add(_ROUNDED_CASES)
        spellings: dict[str, str] = {}
        for activity in sorted(self._activities):
            if (other := spellings.setdefault(activity.casefold(), activity)) != activity and len(activity) > 1:
                notes.add(f"{other!r} and {activity!r} differ only in letter case, but are two activities")
                return
