"""A sheet of an Excel workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import islice
from typing import Any

from declsat.errors import DeclsatError, LogError
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.extras import import_extra
from declsat.log.formats.read_options import ReadOptions, flag
from declsat.log.formats.roles import listing, named
from declsat.log.formats.tabular.grid import NumberedRow, grid_pieces, header_cells
from declsat.log.formats.tabular.header import ROWS_SEARCHED, best_header, column_names
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import Piece, Table
from declsat.log.formats.tabular.uncalculated import warn_of_uncalculated
from declsat.values import Value

_OTHER_DOCUMENTS = {
    "word/document.xml": "a Word document, not a log",
    "ppt/presentation.xml": "a PowerPoint presentation, not a log",
    "xl/workbook.bin": "a binary Excel workbook. Save it as .xlsx or .csv.",
}


def workbook_table(source: ByteSource, assembler: Assembler) -> Table:
    options, notes = assembler.options, assembler.notes
    _check_archive(source)
    with _opened(source) as book:
        titles = _titles([sheet.title for sheet in book.worksheets], options, source.name)
        heads = {title: list(islice(_cells(book[title]), ROWS_SEARCHED)) for title in titles}
        members = {title: book[title]._worksheet_path for title in titles}
    ranks = {title: best_header([header_cells(row) for row in rows], options) for title, rows in heads.items()}
    logs = [title for title, rank in ranks.items() if rank.names_roles]
    title = logs[0] if logs else max(ranks, key=ranks.__getitem__)
    if len(logs) > 1:
        notes.add(f"only the sheet {title!r} is read. {flag('sheet')} chooses among {listing(logs)}")
    if not ranks[title].width:
        raise LogError(f"the sheet {title!r} is empty", source.name)
    notes.record("sheet", title)
    warn_of_uncalculated(source, members[title], title)
    above = -ranks[title].height
    # A row ends at its last filled cell, so the header is widened to cover notes in the margin.
    width = max(map(len, heads[title]))
    header = _widened(heads[title][above], width)
    names, faults = column_names(header_cells(header), notes), RowFaults(options, notes, "row", f"sheet {title!r}")

    def pieces() -> Iterator[Piece]:
        with _opened(source) as book:
            rows: Iterator[NumberedRow] = enumerate((_widened(row, width) for row in _cells(book[title])), 1)
            yield from grid_pieces(islice(rows, above + 1, None), header, names, faults)

    return Table(names, pieces(), faults, is_untyped=True)


def _check_archive(source: ByteSource) -> None:
    with source.faults_explained(), zipfile.ZipFile(source.path) as archive:
        source.check_unpacked_size(sum(member.file_size for member in archive.infolist()), source.path.stat().st_size)
        for name in archive.namelist():
            if other := _OTHER_DOCUMENTS.get(name):
                raise LogError(f"this is {other}", source.name)
            with archive.open(name) as member:
                if name.endswith((".xml", ".rels")) and b"<!DOCTYPE" in member.read(2**16).replace(b"\0", b""):
                    raise LogError(f"XML entities are refused, and {name!r} in the workbook declares some", source.name)


@contextmanager
def _opened(source: ByteSource) -> Iterator[Any]:
    openpyxl = import_extra("openpyxl", "excel", LogError, source.name)
    try:
        with source.path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):  # They are about styles.
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            yield book
    except DeclsatError:
        raise
    except Exception as fault:  # openpyxl has no error of its own for a damaged file.
        raise LogError(f"cannot read the workbook: {fault}", source.name) from None


def _titles(titles: list[str], options: ReadOptions, file: str) -> list[str]:
    """The sheets that may hold the log."""
    chosen = titles if options.sheet is None else [title for title in [named(options.sheet, titles)] if title]
    if not chosen:
        known = listing(titles, options.sheet or "")
        raise LogError(f"there is no sheet {options.sheet!r}. {flag('sheet')} takes {known}", file)
    return chosen


def _cells(sheet: Any) -> Iterator[list[Value]]:
    sheet.reset_dimensions()  # Some programs state a size that leaves rows out.
    return ([_value(cell) for cell in row] for row in sheet.iter_rows())


def _value(cell: Any) -> Value:
    match value := cell.value:
        case None:
            return ""
        case date() | time():
            return value.isoformat()
        case timedelta():
            return value.total_seconds()
        case int() if set(cell.number_format) == {"0"} and not isinstance(value, bool):
            padded = str(value).zfill(len(cell.number_format))  # The sheet shows 7 as 007.
            return value if padded == str(value) else padded
        case str() | int() | float():
            return value
    return str(value)


def _widened(row: list[Value], width: int) -> list[Value]:
    return row + [""] * (width - len(row))
