"""From rows of cells, as CSV files and workbooks have them, to columns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from unicodedata import normalize

import numpy as np

from declsat.errors import LogError
from declsat.log.columns import ABSENT, Column
from declsat.log.formats.notes import Notes
from declsat.log.formats.spreadsheet import unguarded
from declsat.log.formats.tabular.table import ROWS_PER_PIECE, Piece
from declsat.values import Value

NumberedRow = tuple[int, Sequence[Value]]
"""A line number and the cells on that line. An empty cell is empty text."""

_PADDING = " \t\r\n\0\xa0\u200b\ufeff\u3000"


def tidied(cell: Value) -> Value | None:
    """What a cell says, without padding or the guard against formulas."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip(_PADDING)
    return (unguarded(text) if text.startswith("'") else normalize("NFC", text)) or None


def header_cells(row: Iterable[Value]) -> list[str]:
    return ["" if (value := tidied(cell)) is None else str(value) for cell in row]


def grid_pieces(rows: Iterator[NumberedRow], header: Sequence[Value], notes: Notes) -> Iterator[Piece]:
    """The rows below the header. Empty rows and repeats of the header are left out."""
    width = len(header)
    while True:
        # One flat list, because holding a list for each row keeps the garbage collector busy.
        cells: list[Value] = []
        lines = []
        for line, row in islice(rows, ROWS_PER_PIECE):
            cells += [""] * width if row == header else row if len(row) == width else _fitted(row, header, line, notes)
            lines.append(line)
        if not lines:
            return
        columns = [Column.of(cells[index::width]).mapped(tidied) for index in range(width)]
        filled = np.flatnonzero(np.any([column.codes != ABSENT for column in columns], axis=0))
        yield Piece([column.take(filled).compact() for column in columns], np.array(lines, dtype=np.int64)[filled])


def _fitted(row: Sequence[Value], header: Sequence[Value], line: int, notes: Notes) -> Sequence[Value]:
    width = len(header)
    if any(header_cells(row[width:])):
        cause = f"the row has {len(row)} cells, but the header has {width}. Is a value with a separator in it unquoted?"
        raise LogError(cause, notes.source, line)
    if any(header_cells(row)) and any(header_cells(header[len(row) :])):
        message = "a row has fewer cells than the header, so its last columns are read as empty"
        notes.count(message, 1, "row", f"on line {line}")
    return [*row[:width], *[""] * (width - len(row))]
