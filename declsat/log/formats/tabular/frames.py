"""Tables whose columns have types: pandas and Polars frames, Parquet files, and flat lists of event dicts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from declsat.errors import LogError
from declsat.log.columns import Column, Moments
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.extras import import_extra
from declsat.log.formats.objects import plain_value
from declsat.log.formats.tabular.header import column_names
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import ROWS_PER_PIECE, Piece, Table
from declsat.log.formats.timestamps import Clock, in_calendar
from declsat.log.log import NO_TIME


def pandas_table(frame: Any, assembler: Assembler) -> Table:
    if levels := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(levels)
    columns = [_pandas_column(series, assembler.clock) for _, series in frame.items()]
    return _loaded(frame.columns, columns, len(frame), assembler)


def polars_table(frame: Any, assembler: Assembler) -> Table:
    frame = frame.lazy().collect()
    return _loaded(frame.columns, [_polars_column(series, assembler.clock) for series in frame], len(frame), assembler)


def dicts_table(events: Sequence[Mapping[object, object]], assembler: Assembler) -> Table:
    keys = list(dict.fromkeys(key for event in events for key in event))
    columns = [_object_column([event.get(key) for event in events], assembler.clock) for key in keys]
    return _loaded(keys, columns, len(events), assembler)


def parquet_table(source: ByteSource, assembler: Assembler) -> Table:
    parquet = import_extra("pyarrow.parquet", "parquet", LogError, source.name)
    faults = (OSError, ValueError, import_extra("pyarrow", "parquet", LogError, source.name).ArrowException)
    try:
        header = column_names(parquet.read_schema(source.path).names, assembler.notes)
    except faults as fault:
        raise LogError(f"cannot read the Parquet file: {fault}", source.name) from None

    def pieces() -> Iterator[Piece]:
        start = 0
        try:
            with parquet.ParquetFile(source.path) as file:
                for batch in file.iter_batches(ROWS_PER_PIECE):
                    frame = batch.to_pandas(integer_object_nulls=True, ignore_metadata=True)
                    columns = [_pandas_column(series, assembler.clock) for _, series in frame.items()]
                    yield Piece(dict(zip(header, columns, strict=True)), np.arange(start, start := start + len(frame)))
        except faults as fault:
            raise LogError(f"cannot read the Parquet file: {fault}", source.name) from None

    return Table(header, pieces(), RowFaults(assembler.options, assembler.notes, "row"))


def _loaded(header: Sequence[object], columns: list[Column], length: int, assembler: Assembler) -> Table:
    names = column_names([str(name).strip() for name in header], assembler.notes)
    piece = Piece(dict(zip(names, columns, strict=True)), np.arange(length))
    return Table(names, [piece], RowFaults(assembler.options, assembler.notes, "row"))


def _pandas_column(series: Any, clock: Clock) -> Column:
    from pandas.api.types import infer_dtype

    if series.dtype.kind == "M" and hasattr(series.array, "asi8"):
        moments = series.array.as_unit("us")
        return _moment_column(moments.asi8, moments.tz is not None, clock)
    # Among other objects, pandas would take True for 1, and fail on a list.
    if series.dtype.kind == "O" and infer_dtype(series) not in ("string", "categorical"):
        return _object_column(series.tolist(), clock)
    codes, distinct = series.factorize()
    things = distinct.to_numpy() if series.dtype.kind == "f" else distinct.tolist()
    return _object_column(things, clock).or_absent(codes)


def _polars_column(series: Any, clock: Clock) -> Column:
    if hasattr(series.dtype, "time_zone"):
        times = series.dt.epoch("us").fill_null(NO_TIME).to_numpy()
        return _moment_column(times, series.dtype.time_zone is not None, clock)
    if series.dtype.is_nested() or series.dtype.is_object():
        return _object_column(series.to_list(), clock)
    if series.dtype.is_float():
        distinct, codes = np.unique(series.to_numpy(), return_inverse=True)
        return _object_column(distinct, clock).take(codes)
    return Column.of(series.to_list()).mapped(lambda thing: plain_value(thing, clock))


def _object_column(things: Any, clock: Clock) -> Column:
    return Column.of(plain_value(thing, clock) for thing in things)


def _moment_column(times: NDArray[np.int64], zoned: bool, clock: Clock) -> Column:
    if not in_calendar(times[times != NO_TIME]):
        raise LogError("a date in the table is outside the years 1 to 9999")
    column = Moments.column(times)
    if zoned or clock.zone is None:
        return column
    return _object_column(np.unique(times[times != NO_TIME]).view("datetime64[us]"), clock).or_absent(column.codes)
