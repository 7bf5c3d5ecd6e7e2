"""From rows of cells, as CSV files and workbooks have them, to columns."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from unicodedata import normalize

import numpy as np

from declsat.log.columns import ABSENT, Column
from declsat.log.formats.spreadsheet import unguarded
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import ROWS_PER_PIECE as ROWS_PER_PIECE
from declsat.log.formats.tabular.table import Piece
from declsat.values import Value

NumberedRow = tuple[int, Sequence[Value]]
"""A line number and the cells on that line. An empty cell is empty text."""

_PADDING = " \t\r\n\0\xa0\u200b\ufeff\u3000"
_UNTIDY = ("\n\n", "\n ", " \n", "\n'", "\t", "\r", "\0")


def tidied(cell: Value) -> Value | None:
    """What a cell says, without padding or the guard against formulas."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip(_PADDING)
    return (unguarded(text) if text.startswith("'") else normalize("NFC", text)) or None


def header_cells(row: Iterable[Value]) -> list[str]:
    return ["" if (value := tidied(cell)) is None else str(value) for cell in row]


def grid_pieces(
    rows: Iterator[NumberedRow], header: Sequence[Value], names: Sequence[str], faults: RowFaults
) -> Iterator[Piece]:
    """The rows below the header, whose columns get these names. Empty rows and repeats of the header are left out."""
    width = len(header)
    while True:
        # One flat list, because holding a list for each row keeps the garbage collector busy.
        cells: list[Value] = []
        lines = []
        for line, row in islice(rows, ROWS_PER_PIECE):
            cells += [""] * width if row == header else row if len(row) == width else _fitted(row, header, line, faults)
            lines.append(line)
        if not lines:
            return
        yield from filled_rows(cells, lines, names)


def filled_rows(cells: Sequence[Value], lines: Sequence[int], names: Sequence[str]) -> Iterator[Piece]:
    """The piece of these cells, which come row after row, without its empty rows. None if all are empty."""
    columns = {name: _tidied_column(cells[index :: len(names)]) for index, name in enumerate(names)}
    filled = np.flatnonzero(np.any([column.codes != ABSENT for column in columns.values()], axis=0))
    if len(filled):
        yield Piece(columns, np.array(lines, dtype=np.int64)).take(filled)


def _tidied_column(cells: Sequence[Value]) -> Column:
    column = Column.of(cells)
    with suppress(TypeError):  # Most columns are plain text, which one search shows to be tidy.
        text = "\n".join(["", *column.values, ""])  # type: ignore[list-item]
        if text.isascii() and not any(mark in text for mark in _UNTIDY):
            return column
    return column.mapped(tidied)


def _fitted(row: Sequence[Value], header: Sequence[Value], line: int, faults: RowFaults) -> Sequence[Value]:
    width = len(header)
    if any(header_cells(row[width:])):
        cause = f"the row has {len(row)} cells, but the header has {width}. Is a value with a separator in it unquoted?"
        faults.reject([line], cause)
        return [""] * width
    if any(header_cells(row)) and any(header_cells(header[len(row) :])):
        faults.short.append(line)
    return [*row[:width], *[""] * (width - len(row))]
