"""CSV and its relatives, in any encoding and with any separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from declsat import limits
from declsat.errors import LogError
from declsat.log.formats.byte_streams import ByteSource, check_record_size
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions, flag
from declsat.log.formats.tabular.grid import grid_pieces, header_cells
from declsat.log.formats.tabular.header import ROWS_SEARCHED, best_header
from declsat.log.formats.tabular.table import Table
from declsat.runtime.decoding import decode_chunks, detect_encoding

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)')  # Excel's way to name the separator.


def delimited_table(source: ByteSource, options: ReadOptions, notes: Notes) -> Table:
    advice = f"Name the file's encoding with {flag('encoding')}."
    encoding = options.encoding or detect_encoding(source.chunks(), source.name, f"Is that wrong? {advice}")
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_RECORD_BYTES))
    lines = _lines(decode_chunks(source.chunks(), encoding, source.name, LogError, advice), source.name)
    head = list(islice(lines, ROWS_SEARCHED))
    separator, skipped = _find_header(head, options)
    rows = _rows(chain(head[skipped:], lines), separator, skipped, source.name)
    _, header = next(rows, (0, []))
    if not any(header_cells(header)):
        raise LogError("the file has no header and no rows", source.name)
    return Table(
        header=header_cells(header),
        pieces=grid_pieces(rows, header, notes),
        error_at=lambda line, cause: LogError(cause, source.name, line),
        is_untyped=True,
        separator=separator,
    )


def _find_header(head: list[str], options: ReadOptions) -> tuple[str, int]:
    """The separator under which a row looks most like a header, and the number of lines above that row."""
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
    return max(readings, key=lambda reading: reading[0])[1:]


def _lines(chunks: Iterable[str], file: str) -> Iterator[str]:
    pending: list[str] = []
    line = 1
    for chunk in chunks:
        # A carriage return at the very end may be half of a line end.
        end = max(chunk.rfind("\n"), chunk.rfind("\r", 0, -1)) + 1
        if end:
            lines = io.StringIO("".join([*pending, chunk[:end]]), newline="").readlines()
            yield from lines
            pending, line = [], line + len(lines)
        pending.append(chunk[end:])
        check_record_size(sum(map(len, pending)), "line", file, line)
    yield from io.StringIO("".join(pending), newline="")


def _rows(lines: Iterable[str], separator: str, skipped: int, file: str) -> Iterator[tuple[int, list[str]]]:
    # Without `strict`, a stray quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = skipped + 1
    try:
        for row in reader:
            yield line, row
            line = skipped + reader.line_num + 1
    except csv.Error as fault:
        cause = f"a quoted cell does not end properly ({fault}). Write a quote inside a cell as two quotes."
        raise LogError(cause, file, line) from None
