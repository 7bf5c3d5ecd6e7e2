"""Reading a log from whatever holds it, whole or in batches of whole traces."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, TypeAlias, Unpack

import numpy as np

from declsat.errors import OptionError
from declsat.log.carrying import carried, carried_keys
from declsat.log.events import Trace
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.idle_options import note_idle_options, record_given_options
from declsat.log.formats.lifecycles import lifecycle_key
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadArguments, ReadOptions
from declsat.log.formats.sources import read_file, read_object
from declsat.log.log import Log
from declsat.runtime.decoding import stream_name

EVENTS_PER_BATCH = 500_000


class LogFile:
    """A log file with the options to read it by. Calls that take a log stream it, where `read_log` would load it."""

    def __init__(self, path: str | os.PathLike[str], **options: Unpack[ReadArguments]) -> None:
        ReadOptions.of(options)
        self.path, self.options = os.fspath(path), options

    def __repr__(self) -> str:
        return f"LogFile({self.path!r}{''.join(f', {key}={value!r}' for key, value in _given(self.options).items())})"


LogSource: TypeAlias = str | os.PathLike[str] | Log | LogFile | Trace | Iterable[Any]
"""A path, an open file, a pandas or Polars frame, a pm4py EventLog, or traces as lists of names or of event dicts."""


def read_log(source: LogSource, **options: Unpack[ReadArguments]) -> Log:
    """Read a log from a path or an open file, a pandas or Polars frame, a pm4py EventLog, or lists of names or dicts.

    A file may be XES, CSV, TSV, Parquet, .xlsx, JSON, MXML or OCEL. The options override what is detected:

    case, activity, timestamp: the column or key. "Date+Time" joins two columns, and "none" takes no timestamps.
    classifier: one that the XES file declares, or keys to join with "+", or "lifecycle" for names like `a-complete`.
    lifecycle: the transitions to keep, such as "complete".
    timezone: the zone of times that name none, such as "Europe/Rome" or "+02:00". The default is UTC.
    encoding, separator, decimal: how a text file is written.
    day_first: whether 01/02/2024 is in February.
    date_format: a strptime pattern, or "unix", "unix-ms", "unix-us", "unix-ns" or "excel".
    sheet: the name of a workbook's sheet.
    sort: False keeps a table's rows in their order, instead of sorting each case by time.
    sort_column: the column that orders rows with equal times.
    lifecycle_column: the column or key of the lifecycle transitions.
    carry: True fills each key that an event lacks with its latest earlier value in the case. Or the keys to fill.
    object_type: the type of the objects that are the cases of an OCEL log.
    skip_bad_rows: True drops the rows of a table that cannot be read, with a warning.
    """
    if isinstance(source, Log) and not _given(options):
        return source
    return Log.concat(_pieces(source, _given(options)))


def read_batches(
    source: LogSource, *, events_per_batch: int = EVENTS_PER_BATCH, **options: Unpack[ReadArguments]
) -> Iterator[Log]:
    """The traces of `read_log`, in order, as logs that each end with the trace that reaches `events_per_batch`.

    There is always at least one batch. A fault in the file may come after batches that were already handed out.
    """
    if not isinstance(events_per_batch, Integral | int) or events_per_batch < 1:
        raise OptionError(f"events_per_batch must be a positive whole number, not {events_per_batch!r}")
    is_loaded = isinstance(source, Log) and not _given(options)
    pieces = [read_log(source)] if is_loaded else _pieces(source, _given(options))
    return _regrouped(pieces, int(events_per_batch))


def _given(options: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


def _regrouped(pieces: Iterable[Log], events_per_batch: int) -> Iterator[Log]:
    waiting: list[Log] = []
    room, any_given = events_per_batch, False
    for piece in pieces:
        start = 0
        while piece.event_count - piece.offsets[start] >= room:
            stop = int(np.searchsorted(piece.offsets, piece.offsets[start] + room))
            batch = Log.concat([*waiting, _part(piece, start, stop)])
            waiting, room, start, any_given = [], events_per_batch, stop, True
            yield batch
        waiting.append(_part(piece, start, len(piece)))
        room -= waiting[-1].event_count
    if not any_given or any(waiting):
        yield Log.concat(waiting)


def _part(log: Log, start: int, stop: int) -> Log:
    return log if stop - start == len(log) else log.select(np.arange(start, stop))


def _pieces(source: LogSource, arguments: dict[str, object]) -> Iterator[Log]:
    """The log in pieces of whatever size suits its reader."""
    if isinstance(source, LogFile):
        arguments = _given(source.options) | arguments
        source = source.path
    options = ReadOptions.of(arguments)
    if isinstance(source, Log) and arguments.keys() == {"carry"}:
        notes = Notes(source.source)
        notes.read_as.update(source.read_as)
        yield from _completed([source], arguments, options, notes)
        notes.give()
        return
    if isinstance(source, str | os.PathLike):
        assembler = Assembler(options, os.fspath(source))
        pieces = read_file(os.fspath(source), assembler)
    elif isinstance(source, io.IOBase):
        is_decoded = isinstance(source, io.TextIOBase)
        assembler = Assembler(replace(options, encoding=None) if is_decoded else options, stream_name(source))
        pieces = read_file(source, assembler)
    else:
        assembler = Assembler(options, None)
        pieces = read_object(source, assembler)
    yield from _completed(pieces, arguments, options, assembler.notes)
    assembler.finish()


def _completed(pieces: Iterable[Log], given: Iterable[str], options: ReadOptions, notes: Notes) -> Iterator[Log]:
    """What follows every reader: carry values, and say which options applied and which of those given did not."""
    keys: dict[str, None] = {}
    record_given_options(options, notes)
    for piece in pieces:
        keys |= dict.fromkeys(piece.event_columns)
        lifecycle_key(piece.event_columns, options, notes)
        yield replace(carried(piece, carried_keys(piece.event_columns, options, notes)), read_as=notes.read_as)
    note_idle_options(given, options, keys, notes)
