"""Which reader a file or a Python object needs."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from declsat.errors import LogError
from declsat.log.events import Trace
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import byte_source
from declsat.log.formats.objects import classes_of, name_text
from declsat.log.formats.records import read_records
from declsat.log.formats.roles import CASE
from declsat.log.formats.tabular.delimited import delimited_table
from declsat.log.formats.tabular.frames import dicts_table, pandas_table, parquet_table, polars_table
from declsat.log.formats.tabular.header import names_roles
from declsat.log.formats.tabular.reader import read_table
from declsat.log.formats.tabular.workbook import workbook_table
from declsat.log.formats.xes.reader import read_xes
from declsat.log.log import Log

# Wide encodings put zeros between the characters.
_XML_START = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<\0*(?:[?!]|[\w:\0]+(?:[\s/]|>(?![,;|])|$))")
_JSON_START = re.compile(rb'(?:\xef\xbb\xbf)?[\s\[]*\{\s*"[^"]*"\s*:')
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted Excel file. Save it as plain .xlsx or .csv.",
    b"version https://git-lfs": "this is a Git LFS pointer, not the log. Fetch the log with `git lfs pull`.",
    b"%PDF": "this is a PDF file, not a log",
    b"SQLite format": "this is a database. Export its events as CSV.",
}


def read_file(file: str | io.IOBase, assembler: Assembler) -> Iterator[Log]:
    """The content tells the format, whatever the name says."""
    options, notes = assembler.options, assembler.notes
    with byte_source(file) as source:
        head, name = source.head(), source.name
        _refuse_other_files(head, name)
        if _XML_START.match(head):
            yield from read_xes(source, assembler)
        elif head.startswith(b"PAR1"):
            yield from read_table(parquet_table(source, assembler.clock), assembler)
        elif head.startswith(b"PK\x03\x04"):
            yield from read_table(workbook_table(source, options, notes), assembler)
        elif name.lower().endswith((".xes", ".xes.gz")) and b"," not in head.partition(b"\n")[0]:
            raise LogError("this is not an XES log: it does not start with an XML tag", name, 1)
        else:
            yield from read_table(delimited_table(source, options, notes), assembler)


def _refuse_other_files(head: bytes, name: str) -> None:
    if not head:
        raise LogError("the file is empty", name)
    if name.lower().endswith((".decl", ".powerdecl")):
        raise LogError("this is a model, not a log. The log comes first, then the model.", name)
    if _JSON_START.match(head):
        raise LogError("this is JSON, which is not read as a log. Export the events as CSV or XES.", name)
    for start, cause in _OTHER_FILES.items():
        if head.startswith(start):
            raise LogError(cause, name)


def read_object(source: Any, assembler: Assembler) -> Iterator[Log]:
    kinds = classes_of(source)
    if ("pandas", "DataFrame") in kinds:
        return read_table(pandas_table(source, assembler.clock), assembler)
    if kinds & {("polars", "DataFrame"), ("polars", "LazyFrame")}:
        return read_table(polars_table(source, assembler.clock), assembler)
    if ("pandas", "Series") in kinds and source.index.name is not None:
        return read_records(((name_text(name), trace) for name, trace in source.items()), assembler)
    if isinstance(source, Trace):
        return read_records([(None, source)], assembler)
    if not isinstance(source, Iterable) or isinstance(source, bytes) or hasattr(source, "readline"):
        kinds_read = "a path, a DataFrame, a pm4py EventLog or a list of traces"
        raise LogError(f"a log is {kinds_read}, not a {type(source).__name__}")
    if isinstance(source, Mapping):
        if names_roles(list(map(str, source)), assembler.options):
            raise LogError("a dict is read as traces by case name. Make a DataFrame of a dict of columns.")
        return read_records(((name_text(name), trace) for name, trace in source.items()), assembler)
    assembler.classifiers.update(getattr(source, "classifiers", {}))
    return _read_items(iter(source), assembler)


def _read_items(items: Iterator[Any], assembler: Assembler) -> Iterator[Log]:
    """Traces, or else events: the rows of a table if they name their cases, and one trace if they do not."""
    first = list(islice(items, 1))
    if not first or not isinstance(first[0], Mapping):
        return read_records(((None, trace) for trace in chain(first, items)), assembler)
    events = [*first, *items]
    has_cases = assembler.options.case or CASE.find(map(str, first[0]))
    if has_cases and all(isinstance(event, Mapping) for event in events):
        return read_table(dicts_table(events, assembler.clock), assembler)
    return read_records([(None, events)], assembler)
