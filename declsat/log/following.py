"""Events as they arrive on a pipe or in a file, as CSV or JSON Lines, read by the code that reads whole tables."""

import io
import os
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain
from typing import IO, Any, NamedTuple, Unpack

import numpy as np

from declsat.errors import LogError
from declsat.log.carrying import carried_keys
from declsat.log.events import Event
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.idle_options import note_idle_options, record_given_options
from declsat.log.formats.json_logs import event_records
from declsat.log.formats.json_text import JsonParser
from declsat.log.formats.read_options import ReadArguments, ReadOptions
from declsat.log.formats.sniffing import LogFormat, log_format
from declsat.log.formats.tabular.delimited import delimited_rows, find_header
from declsat.log.formats.tabular.first_pass import TableSurvey
from declsat.log.formats.tabular.grid import grid_pieces, header_cells
from declsat.log.formats.tabular.header import column_names
from declsat.log.formats.tabular.keyed_rows import keyed_pieces
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import Piece, Table
from declsat.log.formats.text_lines import ENCODING_ADVICE, line_batches
from declsat.runtime.decoding import lenient_chunks, stream_name
from declsat.runtime.files import expanded
from declsat.values import Value

_BYTES_PER_READ = 2**18


class Arrival(NamedTuple):
    case: str
    event: Event
    attributes: dict[str, Value]
    """Those of the case that the line states."""
    line: int


class EventStream:
    """Hands out each event once its line is complete. A line that cannot be read gets a warning and is skipped.

    The lines that are waiting are read together, and a cell is typed by what its column has held so far.
    """

    def __init__(self, source: str | os.PathLike[str] | IO[Any], **options: Unpack[ReadArguments]) -> None:
        self._source, self._given = source, [name for name, value in options.items() if value is not None]
        self.name = os.fspath(source) if isinstance(source, str | os.PathLike) else stream_name(source)
        self._assembler = Assembler(replace(ReadOptions.of(options), skip_bad_rows=True, sort=False), self.name)
        self._faults = RowFaults(self._assembler.options, self._assembler.notes)
        self._table = Table([], [], self._faults, is_untyped=True)
        self._latest: dict[str, dict[str, Value]] = {}

    def forget(self, case: str) -> None:
        """Drop the values that `carry` keeps for a case."""
        self._latest.pop(case, None)

    def __iter__(self) -> Iterator[Arrival]:
        survey, keys = None, dict[str, None]()
        for piece in self._pieces():
            has_new_keys = not keys.keys() >= piece.columns.keys()
            keys |= dict.fromkeys(piece.columns)
            if survey is None or (has_new_keys and not survey.roles.time.moment):  # One may be the timestamp.
                sample = Piece({key: piece.column(key) for key in keys}, piece.places)
                survey = TableSurvey(self._table, sample, self._assembler)
            yield from self._arrivals(survey, piece)
        options, notes = self._assembler.options, self._assembler.notes
        record_given_options(options, notes)
        note_idle_options(self._given, options, keys, notes)
        notes.give()

    def _pieces(self) -> Iterator[Piece]:
        batches = self._numbered_batches()
        number, lines = next(batches, (1, []))
        batches = chain([(number, lines)], batches)
        is_delimited = bool(lines) and log_format(lines[0].encode(), self.name) is LogFormat.DELIMITED
        self._assembler.notes.record("format", LogFormat.DELIMITED if is_delimited else LogFormat.JSON_LINES)
        self._assembler.notes.record("encoding", self._assembler.options.encoding or "utf-8")
        if is_delimited:
            yield from self._delimited_pieces(batches)
        elif lines and not lines[0].lstrip().startswith("{"):
            raise LogError("only CSV and JSON Lines can be followed, with one event on each line", self.name, number)
        parser = JsonParser(self._assembler.notes)
        for number, lines in batches:
            records = event_records(parser.lines(lines, number, self._faults), self._faults, self._assembler)
            yield from keyed_pieces(records, self._assembler)
            self._give_warnings()

    def _delimited_pieces(self, batches: Iterator[tuple[int, list[str]]]) -> Iterator[Piece]:
        number, lines = next(batches)
        _, separator, above = find_header(lines, self._assembler.options)
        self._table = replace(self._table, separator=separator)
        self._assembler.notes.record("separator", separator)
        _, header = next(delimited_rows(lines[above : above + 1], separator, number + above, self._faults), (0, [""]))
        names = column_names(header_cells(header), self._assembler.notes)
        TableSurvey(self._table, Piece.empty(names), self._assembler)  # Refuse a wrong header before any row comes.
        for first, rest in chain([(number + above + 1, lines[above + 1 :])], batches):
            # A row ends with its line, so that a stray quote cannot hold up the rows behind it.
            parts = enumerate(([line] for line in rest), first) if '"' in "".join(rest) else [(first, rest)]
            rows = chain.from_iterable(delimited_rows(part, separator, line, self._faults) for line, part in parts)
            yield from grid_pieces(rows, header, names, self._faults)
            self._give_warnings()

    def _numbered_batches(self) -> Iterator[tuple[int, list[str]]]:
        """The lines that came together, after the number of the first. Empty lines at the start are left out."""
        number, has_begun = 1, False
        for lines in line_batches(lenient_chunks(self._chunks(), self._assembler.options.encoding), self.name):
            start = 0 if has_begun else next((index for index, line in enumerate(lines) if line.strip()), len(lines))
            damaged = [index for index, line in enumerate(lines) if "\ufffd" in line and (has_begun or index > start)]
            self._faults.reject([number + index for index in damaged], f"it is not valid text. {ENCODING_ADVICE}")
            for index in damaged:
                lines[index] = "\n"
            if lines[start:]:
                has_begun = True
                yield number + start, lines[start:]
            number += len(lines)

    def _chunks(self) -> Iterator[bytes]:
        source = self._source
        with (
            ByteSource(expanded(self.name), self.name).faults_explained(),
            expanded(source).open("rb") if isinstance(source, str | os.PathLike) else nullcontext(source) as stream,
        ):
            read = stream.readline if isinstance(stream, io.TextIOBase) else getattr(stream, "read1", stream.read)
            while chunk := read(_BYTES_PER_READ):
                yield chunk.encode() if isinstance(chunk, str) else chunk

    def _arrivals(self, survey: TableSurvey, piece: Piece) -> Iterator[Arrival]:
        surveyed = survey.add(piece)
        survey.conclude()
        rows = survey.typed(surveyed)
        readable = np.flatnonzero(rows.is_readable)
        rows, cases = rows.take(readable), list(map(str, surveyed.cases.take(readable).to_list()))
        # Each row is a trace of its own, which is empty if the lifecycle filter drops it.
        log = self._assembler.assemble(
            rows.draft(cases, np.arange(len(cases) + 1), survey.roles.activity, self._faults)
        )
        carried = set(carried_keys(log.event_columns, self._assembler.options, self._assembler.notes))
        self._give_warnings()
        events = replace(log, cases=[""], offsets=log.offsets[[0, -1]], case_columns={})[0].events
        of_cases = {key: column.to_list() for key, column in log.case_columns.items()}
        for row, event in zip(np.flatnonzero(log.lengths).tolist(), events, strict=True):
            attributes = {key: value for key, values in of_cases.items() if (value := values[row]) is not None}
            yield Arrival(cases[row], self._carried(cases[row], event, carried), attributes, int(rows.places[row]))

    def _carried(self, case: str, event: Event, keys: set[str]) -> Event:
        if not self._assembler.options.carry:
            return event
        latest = self._latest.setdefault(case, {})
        latest.update((key, value) for key, value in event.payload.items() if key in keys)
        return replace(event, payload=latest | dict(event.payload))

    def _give_warnings(self) -> None:
        self._faults.report()
        self._assembler.notes.give()
