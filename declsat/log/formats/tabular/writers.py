"""A log as CSV, as a Parquet file or as a workbook. Each warns of values that it cannot give back as they are."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from declsat.errors import OutputError, warn
from declsat.log.columns import Column
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.extras import import_extra
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.spreadsheet import cell_text, csv_lines, guarded
from declsat.log.formats.tabular.event_rows import table_columns
from declsat.log.formats.tabular.grid import tidied
from declsat.log.formats.tabular.table import REAL_CASE
from declsat.log.formats.tabular.type_inference import ColumnProfile, TypeInference
from declsat.log.formats.timestamps import Clock
from declsat.log.formats.xes.markup import check_xml_text
from declsat.log.log import Log
from declsat.values import Value, kind_of

_NAMES = (CASE_PREFIX + NAME_KEY, NAME_KEY, REAL_CASE)
_SHEET_ROWS, _CELL_CHARACTERS = 1_048_576, 32_767


def delimited_text(log: Log, file: str, separator: str) -> Iterator[str]:
    columns = table_columns(log, empty_traces=True)
    _warn_of_retyping(columns, cell_text, file)
    rows = zip(*(_cells(column, cell_text, "") for column in columns.values()), strict=True)
    return csv_lines(chain([map(guarded, columns)], rows), separator)


def write_workbook(log: Log, draft: Path, file: str) -> None:
    openpyxl = import_extra("openpyxl", "excel", OutputError, file)
    columns = table_columns(log, empty_traces=True)
    if len(columns[NAME_KEY].codes) >= _SHEET_ROWS:
        raise ValueError(f"a sheet holds at most {_SHEET_ROWS:,} rows")
    _warn_of_retyping(columns, _workbook_cell, file)
    header = [_workbook_cell(key) for key in columns]
    rows = zip(*(_cells(column, _workbook_cell, None) for column in columns.values()), strict=True)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("log")
    for row in chain([header], rows):
        sheet.append(row)
    book.save(draft)


def write_parquet(log: Log, draft: Path, file: str) -> None:
    arrow = import_extra("pyarrow", "parquet", OutputError, file)
    arrays = {}
    for key, column in table_columns(log, empty_traces=True).items():
        try:
            if len({kind_of(value) for value in column.values}) > 1:
                raise TypeError
            values = arrow.array(list(column.values))
        except (TypeError, OverflowError, arrow.ArrowInvalid):
            warn(f"{file}: no one Parquet type holds all values of {key!r}, so they become text. XES keeps them.")
            values = arrow.array([value if isinstance(value, str) else cell_text(value) for value in column.values])
        arrays[key] = values.take(arrow.array(column.codes, mask=column.codes < 0))
    import_extra("pyarrow.parquet", "parquet", OutputError, file).write_table(arrow.table(arrays), draft)


def _cells(column: Column, write: Callable[[Value], Value], empty: str | None) -> list[Any]:
    return list(np.array([*map(write, column.values), empty], dtype=object)[column.codes])


def _workbook_cell(value: Value) -> Value:
    """Excel keeps 15 digits of a number and no zone, so what does not fit is written as text."""
    if not isinstance(value, str | datetime) and abs(value) < 1e15 and float(f"{value:.15g}") == value:
        return value
    if len(text := check_xml_text(cell_text(value))) > _CELL_CHARACTERS:
        raise ValueError(f"a cell holds at most {_CELL_CHARACTERS:,} characters, and {text[:40]!r} has more")
    return text


def _warn_of_retyping(columns: Mapping[str, Column], write: Callable[[Value], Value], file: str) -> None:
    """Read the cells back as the table reader would, and name a value of each column that comes back otherwise."""
    untimed = {key: column for key, column in columns.items() if key != TIME_KEY}
    cells = {key: [tidied(write(value)) for value in column.values] for key, column in untimed.items()}
    profiles = {key: ColumnProfile() for key in cells if key not in _NAMES}
    for key, profile in profiles.items():
        profile.add(Column.of(cells[key]).or_absent(columns[key].codes))
    notes = Notes(None)
    inference = TypeInference(profiles, None, None, Clock(ReadOptions(), notes), notes)
    changes = []
    for key, written in cells.items():
        convert = inference.conversion(key) if key in profiles else None
        read = (convert(cell) if convert and cell is not None else cell for cell in written)
        pairs = zip([key, *columns[key].values], chain([tidied(guarded(key))], read), strict=True)
        changes += [f"{old!r:.60} as {new!r:.60} in {key!r}" for old, new in pairs if old != new][:1]
    if changes:
        examples = "; ".join(changes[:3]) + (f"; and {len(changes) - 3} more columns" if len(changes) > 3 else "")
        warn(f"{file}: this format has no types, so some values will read back otherwise: {examples}. XES keeps them.")
