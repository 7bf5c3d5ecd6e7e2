"""The text of a log file, decoded, in chunks or in lines."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain

from declsat import limits
from declsat.errors import LimitError, LogError
from declsat.log.formats.byte_streams import ByteSource, check_record_size
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import flag
from declsat.runtime.decoding import decode_chunks, detect_encoding

ENCODING_ADVICE = f"Name the file's encoding with {flag('encoding')}."


def text_chunks(source: ByteSource, encoding: str | None, notes: Notes) -> Iterator[str]:
    """Without an encoding, one is detected when the first byte comes that is not plain ASCII."""
    given = 0
    if encoding is None:
        for chunk in source.chunks():
            if not chunk.isascii() or b"\0" in chunk[:4]:
                break
            given += len(chunk)
            yield chunk.decode()
        else:
            notes.record("encoding", "utf-8")
            return
        encoding = detect_encoding(source.chunks(), source.name, f"Is that wrong? {ENCODING_ADVICE}")
    notes.record("encoding", encoding)
    for text in decode_chunks(source.chunks(), encoding, source.name, LogError, ENCODING_ADVICE):
        yield text[given:]
        given = max(given - len(text), 0)


def lines_of(chunks: Iterable[str], file: str) -> Iterator[str]:
    """The lines, with their ends."""
    return chain.from_iterable(line_batches(chunks, file))


def line_batches(chunks: Iterable[str], file: str) -> Iterator[list[str]]:
    """The lines that each chunk completes."""
    pending: list[str] = []
    line, size = 1, 0
    for chunk in chunks:
        # A carriage return at the very end may be half of a line end.
        if end := max(chunk.rfind("\n"), chunk.rfind("\r", 0, -1)) + 1:
            yield (lines := _split([*pending, chunk[:end]]))
            pending, line, size = [], line + len(lines), 0
        pending.append(chunk[end:])
        check_record_size(size := size + len(pending[-1]), "line", file, line)
    yield _split(pending)


def _split(parts: list[str]) -> list[str]:
    return io.StringIO("".join(parts), newline="").readlines()


def check_loadable(size: int, file: str) -> None:
    """For the formats that cannot be streamed."""
    if size > limits.MAX_LOADED_BYTES:
        cause = f"a log in this format is loaded whole, up to the limit of {limits.MAX_LOADED_BYTES / 2**20:,g} MiB"
        raise LimitError(f"{cause}. Export it as CSV, JSON Lines or XES.", file)


def loadable(chunks: Iterable[str], file: str) -> Iterator[str]:
    size = 0
    for chunk in chunks:
        check_loadable(size := size + len(chunk), file)
        yield chunk
