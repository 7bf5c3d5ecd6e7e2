"""Tables whose rows name their own keys, as those of JSON, MXML and OCEL do."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple, TypeAlias

import numpy as np

from declsat.errors import LogError
from declsat.log.columns import columns_of
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.objects import Record
from declsat.log.formats.read_options import flag
from declsat.log.formats.roles import listing, named
from declsat.log.formats.tabular.header import column_names
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import POSITION, REAL_CASE, ROWS_PER_PIECE, Piece, Table

NumberedRecord: TypeAlias = tuple[int, Record]

_TRACE_NUMBER = "declsat:trace"


class KeyedTrace(NamedTuple):
    """A trace whose events are in order, and whose text is yet to be typed."""

    place: int
    name: str | None
    attributes: Record
    events: Sequence[NumberedRecord]


def keyed_pieces(rows: Iterable[NumberedRecord], assembler: Assembler) -> Iterator[Piece]:
    rest = iter(rows)
    while batch := list(islice(rest, ROWS_PER_PIECE)):
        places, records = zip(*batch, strict=True)
        assembler.check_keys(set(chain.from_iterable(records)))
        columns = columns_of(records)
        names = column_names(list(columns), assembler.notes)
        yield Piece(dict(zip(names, columns.values(), strict=True)), np.array(places, dtype=np.int64))


def table_of_events(rows: Iterable[NumberedRecord], faults: RowFaults, assembler: Assembler) -> Table:
    return Table([CASE_PREFIX + NAME_KEY, NAME_KEY, TIME_KEY], keyed_pieces(rows, assembler), faults, is_untyped=True)


def table_of_traces(traces: Iterable[KeyedTrace], faults: RowFaults, assembler: Assembler) -> Table:
    """Each trace stays a case of its own, with its events in their order, even if it has none."""
    table = table_of_events(_rows(traces, assembler), faults, assembler)
    return replace(table, header=[_TRACE_NUMBER, NAME_KEY, TIME_KEY], case=_TRACE_NUMBER)


def _rows(traces: Iterable[KeyedTrace], assembler: Assembler) -> Iterator[NumberedRecord]:
    given, keys, is_found = assembler.options.case, dict[str, None](), False
    for number, trace in enumerate(traces):
        of_case: Record = {CASE_PREFIX + key: value for key, value in trace.attributes.items()}
        of_case |= {_TRACE_NUMBER: number, REAL_CASE: trace.name}
        if given:
            keys |= dict.fromkeys(trace.attributes)
            key = named(given.removeprefix(CASE_PREFIX), trace.attributes)
            of_case[REAL_CASE], is_found = trace.attributes.get(key or ""), is_found or key is not None
        for position, (place, event) in enumerate(trace.events):
            yield place, {**event, **of_case, POSITION: position}
        if not trace.events:
            yield trace.place, {**of_case, POSITION: None}
    if given and not is_found:
        cause = f"no case has the attribute {given!r}, given as {flag('case')}. The cases have {listing(keys, given)}"
        raise LogError(cause, assembler.source)
