"""CSV and its relatives, in any encoding and with any separator."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, repeat

from declsat import limits
from declsat.errors import LogError
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.tabular import grid
from declsat.log.formats.tabular.header import ROWS_SEARCHED, HeaderRank, best_header, column_names
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import Piece, Table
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
    rest = chain(head[above:], lines)
    of_header: list[str] = []
    _, header = next(delimited_rows(_remembered(deque(), rest, of_header), separator, above + 1, faults), (0, []))
    if not any(grid.header_cells(header)):
        raise LogError("the file has no header and no rows", source.name)
    names = column_names(grid.header_cells(header), notes)
    assembler.check_keys(names)
    pieces = _pieces(rest, above + len(of_header) + 1, separator, header, names, faults)
    return Table(names, pieces, faults, is_untyped=True, separator=separator)


def _pieces(
    lines: Iterator[str], line: int, separator: str, header: list[str], names: list[str], faults: RowFaults
) -> Iterator[Piece]:
    """Lines are split in bulk while each is one full row. From an odd one, or a second header, they go row by row."""
    while batch := list(islice(lines, grid.ROWS_PER_PIECE)):
        cells = _regular_cells(batch, separator, len(header))
        if cells is None or all(name in cells[index :: len(header)] for index, name in enumerate(header)):
            yield from grid.grid_pieces(
                delimited_rows(chain(batch, lines), separator, line, faults), header, names, faults
            )
            return
        yield from grid.filled_rows(cells, range(line, line := line + len(batch)), names)


def _regular_cells(lines: list[str], separator: str, width: int) -> list[str] | None:
    """The cells, row after row, if each line is a row of this width."""
    text = "".join(lines)
    if '"' in text or separator == " ":
        with suppress(csv.Error):
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
            if len(rows) == len(lines) and set(map(len, rows)) == {width}:
                return list(chain.from_iterable(rows))
    elif set(map(str.count, lines, repeat(separator))) == {width - 1}:
        text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
        return text.removesuffix("\n").replace("\n", separator).split(separator)
    return None


def find_header(head: list[str], options: ReadOptions) -> tuple[HeaderRank, str, int]:
    """The row that looks most like a header: its rank, its separator, and the number of lines above it."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_RECORD_BYTES))
    named = _SEPARATOR_LINE.match(head[0]) if head else None
    readings = []
    for separator in options.separator or (named[1] if named else _SEPARATORS):
        reader = csv.reader(head, delimiter=separator, skipinitialspace=True)
        rows, starts = [], [0]
        for row in reader:
            rows.append(grid.header_cells(row[: limits.MAX_KEYS + 1]))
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
