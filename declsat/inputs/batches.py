"""A log taken in batches of whole traces. A small one is kept; a big file is read again when it is needed."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from stat import S_ISREG

from declsat.errors import DeclsatWarning, LogError
from declsat.log.log import Log
from declsat.log.reading import LogFile, LogSource, read_batches, read_log

_EVENTS_KEPT = 600_000


class Batches:
    """Call `read` once. After that, `again` and `whole` give the same traces."""

    def __init__(self, source: LogSource, events_per_batch: int) -> None:
        if isinstance(source, str | os.PathLike):
            source = LogFile(source)
        self._source = source if isinstance(source, LogFile) else read_log(source)
        self._events_per_batch = events_per_batch
        self._kept: list[Log] | None = None
        self._file: LogFile | None = None
        if isinstance(source, LogFile):
            self._file = LogFile(os.path.abspath(source.path), **source.options)  # The working folder may change.
        self._stamp = self._current_stamp()

    @property
    def name(self) -> str | None:
        """The file that the log came from."""
        return self._source.path if isinstance(self._source, LogFile) else self._source.source

    @property
    def case_count(self) -> int | None:
        """None for a file, whose cases are counted only by reading it."""
        return len(self._source) if isinstance(self._source, Log) else None

    def read(self) -> Iterator[Log]:
        self._kept, events = None if self._file is None else [], 0
        for batch in read_batches(self._source, events_per_batch=self._events_per_batch):
            events += batch.event_count
            if events > _EVENTS_KEPT and self._stamp is not None:
                self._kept = None
            if self._kept is not None:
                self._kept.append(batch)
            yield batch

    def again(self) -> Iterator[Log]:
        if self._kept is not None:
            yield from self._kept
            return
        batches = read_batches(self._unchanged_source(), events_per_batch=self._events_per_batch)
        while True:
            with _already_warned():
                batch = next(batches, None)
            if batch is None:
                return
            yield batch

    @cached_property
    def whole(self) -> Log:
        if isinstance(self._source, Log):
            return self._source
        self._kept = [Log.concat(list(self.again()))]
        return self._kept[0]

    def _unchanged_source(self) -> LogSource:
        if self._current_stamp() != self._stamp:
            raise LogError("the file has changed since it was checked; check it again", self.name)
        return self._file or self._source

    def _current_stamp(self) -> tuple[int, int] | None:
        """None unless the log can be read twice, which a pipe cannot."""
        with suppress(OSError, ValueError):
            if self._file is not None and S_ISREG((status := os.stat(self._file.path)).st_mode):
                return status.st_size, status.st_mtime_ns
        return None


@contextmanager
def _already_warned() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeclsatWarning)
        yield
