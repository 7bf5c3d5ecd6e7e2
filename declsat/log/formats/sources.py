"""Which reader a file or a Python object needs."""

import io
from collections.abc import Iterable, Iterator, Mapping
from importlib import import_module
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from declsat.errors import LogError
from declsat.log.events import NAME_KEY, TIME_KEY, Trace
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource, byte_source
from declsat.log.formats.objects import classes_of, name_text
from declsat.log.formats.roles import CASE
from declsat.log.formats.sniffing import LogFormat, log_format
from declsat.log.log import Log
from declsat.runtime.decoding import xml_encoding

if TYPE_CHECKING:
    from declsat.log.formats.tabular.table import Table

# Each reader is imported when its format is met, which keeps the start of a command short.
_TABLE_READERS = {
    LogFormat.DELIMITED: "tabular.delimited.delimited_table",
    LogFormat.WORKBOOK: "tabular.workbook.workbook_table",
    LogFormat.PARQUET: "tabular.frames.parquet_table",
    LogFormat.JSON: "json_logs.json_table",
    LogFormat.JSON_LINES: "json_logs.json_lines_table",
    LogFormat.MXML: "mxml.mxml_table",
    LogFormat.OCEL_XML: "ocel.from_xml.xml_table",
    LogFormat.SQLITE: "ocel.from_sqlite.sqlite_table",
}


def read_file(file: str | io.IOBase, assembler: Assembler) -> Iterator[Log]:
    """The content tells the format, whatever the name says."""
    with byte_source(file) as source:
        found = log_format(source.head(), source.name)
        if found is LogFormat.XES:
            from declsat.log.formats.xes.reader import read_xes

            _record_xes(source, assembler)
            yield from read_xes(source, assembler)
        else:
            yield from _read_table(_file_table(found, source, assembler), found, assembler)


def _record_xes(source: ByteSource, assembler: Assembler) -> None:
    options, notes = assembler.options, assembler.notes
    notes.record("format", LogFormat.XES)
    notes.record("encoding", options.encoding or xml_encoding(source.head()))
    notes.record("case", options.case or NAME_KEY)
    notes.record("activity", options.activity or NAME_KEY)
    notes.record("timestamp", options.timestamp or TIME_KEY)


def _file_table(found: LogFormat, source: ByteSource, assembler: Assembler) -> "Table":
    module, _, function = _TABLE_READERS[found].rpartition(".")
    table: Table = getattr(import_module(f"declsat.log.formats.{module}"), function)(source, assembler)
    return table


def _read_table(table: "Table", kind: str, assembler: Assembler) -> Iterator[Log]:
    from declsat.log.formats.tabular.reader import read_table

    assembler.notes.record("format", kind)
    return read_table(table, assembler)


def read_object(source: Any, assembler: Assembler) -> Iterator[Log]:
    from declsat.log.formats.tabular import frames, header

    kinds = classes_of(source)
    if ("pandas", "DataFrame") in kinds:
        return _read_table(frames.pandas_table(source, assembler), "pandas frame", assembler)
    if kinds & {("polars", "DataFrame"), ("polars", "LazyFrame")}:
        return _read_table(frames.polars_table(source, assembler), "Polars frame", assembler)
    if ("pandas", "Series") in kinds and source.index.name is not None:
        return _read_traces(source.items(), assembler)
    if isinstance(source, Trace):
        return _read_traces([(None, source)], assembler)
    if not isinstance(source, Iterable) or isinstance(source, bytes) or hasattr(source, "readline"):
        kinds_read = "a path, a DataFrame, a pm4py EventLog or a list of traces"
        raise LogError(f"a log is {kinds_read}, not a {type(source).__name__}")
    if isinstance(source, Mapping):
        if header.names_roles(list(map(str, source)), assembler.options):
            raise LogError("a dict is read as traces by case name. Make a DataFrame of a dict of columns.")
        return _read_traces(source.items(), assembler)
    assembler.classifiers.update(getattr(source, "classifiers", {}))
    return _read_items(iter(source), assembler)


def _read_items(items: Iterator[Any], assembler: Assembler) -> Iterator[Log]:
    """Traces, or else events: the rows of a table if they name their cases, and one trace if they do not."""
    from declsat.log.formats.tabular.frames import dicts_table

    first = list(islice(items, 1))
    if not first or not isinstance(first[0], Mapping):
        return _read_traces(((None, trace) for trace in chain(first, items)), assembler)
    events = [*first, *items]
    has_cases = assembler.options.case or CASE.find(map(str, first[0]))
    if has_cases and all(isinstance(event, Mapping) for event in events):
        return _read_table(dicts_table(events, assembler), "list of events", assembler)
    return _read_traces([(None, events)], assembler)


def _read_traces(traces: Iterable[tuple[Any, object]], assembler: Assembler) -> Iterator[Log]:
    from declsat.log.formats.records import read_records

    assembler.notes.record("format", "list of traces")
    return read_records(((name_text(name) or None, trace) for name, trace in traces), assembler)
