"""The bytes of a log file, unpacked if it is compressed."""

import bz2
import gzip
import io
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO

from declsat import limits
from declsat.errors import LimitError, LogError, suggestion
from declsat.runtime.decoding import stream_chunks, stream_name
from declsat.runtime.files import expanded

CHUNK_BYTES = 2**21
_HARMLESS_BYTES = 128 * 2**20


@dataclass(frozen=True)
class ByteSource:
    """A file that can be read more than once. `name` is what messages call it."""

    path: Path
    name: str

    def chunks(self) -> Iterator[bytes]:
        with self.faults_explained(), self.path.open("rb") as packed, self._unpacked(packed) as stream:
            size = 0
            while chunk := stream.read(CHUNK_BYTES):
                size += len(chunk)
                if stream is not packed:
                    self.check_unpacked_size(size, packed.tell())
                yield chunk

    def head(self) -> bytes:
        return self._head

    @cached_property
    def _head(self) -> bytes:
        return next(self.chunks(), b"")

    @property
    def is_large(self) -> bool:
        """Whether there may be more than one chunk."""
        return len(self._head) == CHUNK_BYTES

    def check_unpacked_size(self, size: int, packed_size: int) -> None:
        limit = "the limit on decompressed size"
        if size > limits.MAX_DECOMPRESSED_BYTES:
            cause = f"{limits.MAX_DECOMPRESSED_BYTES / 2**30:g} GiB, {limit}"
        elif size > max(_HARMLESS_BYTES, limits.MAX_EXPANSION * packed_size):
            cause = f"{limits.MAX_EXPANSION} times its size, {limit}. If it is a real log, unpack it first."
        else:
            return
        raise LimitError(f"the file unpacks to more than {cause}", self.name)

    @contextmanager
    def faults_explained(self) -> Iterator[None]:
        try:
            yield
        except EOFError:
            raise LogError("the compressed file is cut off", self.name) from None
        except (zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile) as fault:
            raise LogError(f"the compressed file is damaged or cut off: {fault}", self.name) from None
        except FileNotFoundError:
            neighbours = [path.name for path in self.path.parent.glob("*")]
            raise LogError(f"there is no such file.{suggestion(self.path.name, neighbours, 0.8)}", self.name) from None
        except OSError as fault:
            raise LogError(f"cannot read the file: {fault.strerror or fault}", self.name) from None

    def _unpacked(self, packed: io.BufferedReader) -> IO[bytes] | io.BufferedIOBase:
        openers: dict[bytes, Callable[[IO[bytes]], IO[bytes] | io.BufferedIOBase]] = {
            b"\x1f\x8b": gzip.open,
            b"BZh91AY": bz2.open,
            b"\xfd7zXZ": lzma.open,
            b"PK\x03\x04": self._only_member,
        }
        head = packed.peek(8)
        return next((opener(packed) for magic, opener in openers.items() if head.startswith(magic)), packed)

    def _only_member(self, packed: IO[bytes]) -> IO[bytes]:
        archive = zipfile.ZipFile(packed)
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX/")]
        if "[Content_Types].xml" in names:  # A workbook is an archive too, and its own reader unpacks it.
            packed.seek(0)
            return packed
        if "mimetype" in names:
            raise LogError("this is an OpenDocument file. Save it as .xlsx or .csv.", self.name)
        if len(names) != 1:
            raise LogError(f"the archive holds {len(names)} files. Unpack it and name the log.", self.name)
        try:
            return archive.open(names[0])
        except (RuntimeError, NotImplementedError) as fault:
            raise LogError(f"cannot unpack the archive: {fault}", self.name) from None


@contextmanager
def byte_source(file: str | io.IOBase) -> Iterator[ByteSource]:
    """The file of that name, or an open one. An open file or a pipe can be read only once, so it is copied aside."""
    name = file if isinstance(file, str) else stream_name(file)
    source = ByteSource(expanded(name), name)
    with source.faults_explained():
        is_rereadable = isinstance(file, str) and not source.path.is_fifo()
    if is_rereadable:
        yield source
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "log")
        with (
            source.faults_explained(),
            source.path.open("rb") if isinstance(file, str) else nullcontext(file) as once,
            copy.open("wb") as target,
        ):
            target.writelines(stream_chunks(once, name, LogError))
        yield ByteSource(copy, name)


def check_record_size(size: int, record: str, file: str, line: int) -> None:
    if size > limits.MAX_RECORD_BYTES:
        raise LimitError(
            f"one {record} is longer than the limit of {limits.MAX_RECORD_BYTES / 2**20:g} MiB", file, line
        )
