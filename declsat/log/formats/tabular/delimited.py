"""CSV and its relatives, in any encoding and with any separator."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from declsat import limits
from declsat.errors import LogError
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.tabular.grid import grid_pieces, header_cells
from declsat.log.formats.tabular.header import ROWS_SEARCHED, HeaderRank, best_header, column_names
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import Table
from declsat.log.formats.text_lines import lines_of, text_chunks

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)')  # Excel's way to name the separator.


def delimited_table(source: ByteSource, assembler: Assembler) -> Table:
    options, notes = assembler.options, assembler.notes
    lines = lines_of(text_chunks(source, options.encoding, notes), source.name)
    head = list(islice(lines, ROWS_SEARCHED))
    _, separator, above = find_header(head, options)
    notes.record("separator", separator)
    faults = RowFaults(options, notes)
    rows = delimited_rows(chain(head[above:], lines), separator, above + 1, faults)
    _, header = next(rows, (0, []))
    if not any(header_cells(header)):
        raise LogError("the file has no header and no rows", source.name)
    names = column_names(header_cells(header), notes)
    assembler.check_keys(names)
    return Table(names, grid_pieces(rows, header, names, faults), faults, is_untyped=True, separator=separator)


def find_header(head: list[str], options: ReadOptions) -> tuple[HeaderRank, str, int]:
    """The row that looks most like a header: its rank, its separator, and the number of lines above it."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_RECORD_BYTES))
    named = _SEPARATOR_LINE.match(head[0]) if head else None
    readings = []
    for separator in options.separator or (named[1] if named else _SEPARATORS):
        reader = csv.reader(head, delimiter=separator, skipinitialspace=True)
        rows, starts = [], [0]
        for row in reader:
            rows.append(header_cells(row[: limits.MAX_KEYS + 1]))
            starts.append(reader.line_num)
        rank = best_header(rows, options)
        readings.append((rank, separator, starts[-rank.height]))
    return max(readings, key=lambda reading: reading[0])


def delimited_rows(
    lines: Iterable[str], separator: str, line: int, faults: RowFaults
) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the line on which it starts. `line` is the number of the first."""
    rest, again, of_row = iter(lines), deque[str](), list[str]()
    while True:
        # Without `strict`, a stray quote would swallow the rows after it.
        fed = _remembered(again, rest, of_row) if faults.skips else rest
        reader, first = csv.reader(fed, delimiter=separator, skipinitialspace=True, strict=True), line
        try:
            for row in reader:
                yield line, row
                line = first + reader.line_num
                of_row.clear()
            return
        except csv.Error as fault:
            cause = f"a quoted cell does not end properly ({fault}). Write a quote inside a cell as two quotes."
            faults.reject([line], cause)
        again.extendleft(reversed(of_row[1:]))  # Only the first line of the bad row is lost.
        of_row.clear()
        line += 1


def _remembered(again: deque[str], rest: Iterator[str], taken: list[str]) -> Iterator[str]:
    while (line := again.popleft() if again else next(rest, None)) is not None:
        taken.append(line)
        yield line
