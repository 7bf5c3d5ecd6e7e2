"""An XES file as UTF-8 without comments, in blocks that end with a trace."""

import codecs
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from declsat.errors import LogError
from declsat.log.formats.byte_streams import ByteSource, check_record_size
from declsat.log.formats.read_options import flag
from declsat.log.formats.xes.byte_matrices import MAX_WIDTH
from declsat.runtime.decoding import decode_chunks, is_encoding, xml_encoding

_TRACE_END = re.compile(rb"</(?:[^\s<>:]+:)?trace\s*>")
_LAST_TRACE_END = re.compile(b".*" + _TRACE_END.pattern, re.DOTALL)
_FIRST_NAME = re.compile(rb"<[^\s<>/]*")
_REMARK_START = re.compile(rb"<(?:!--|\?|!\[CDATA\[|!DOCTYPE\s+[\w:]+\s*(?=>))")
_REMARK_ENDS = {b"<!--": b"-->", b"<?": b"?>", b"<![CDATA[": b"]]>"}
_LONGEST_REMARK_START = 64

_Step = tuple[bytes, int, bytes]
"""The text to keep, the position reached, and the end of the remark that is open there, if one is."""


class Block(NamedTuple):
    text: bytes
    """Followed by MAX_WIDTH zero bytes."""
    line: int
    """The line on which the text starts."""
    is_last: bool

    @classmethod
    def of(cls, pieces: Iterable[bytes | memoryview], line: int = 1, *, is_last: bool = True) -> "Block":
        return cls(b"".join([*pieces, bytes(MAX_WIDTH)]), line, is_last)


def read_blocks(source: ByteSource, encoding: str | None) -> Iterator[Block]:
    """Each block after the first opens the root element again, so that it can be parsed alone."""
    pending: list[bytes] = []
    line, size, root = 1, 0, b""
    for chunk in _without_remarks(_in_utf8(source, encoding or xml_encoding(source.head()))):
        if match := _TRACE_END.search(chunk) and _LAST_TRACE_END.match(chunk):
            yield (block := Block.of([*pending, memoryview(chunk)[: match.end()]], line, is_last=False))
            line += int(np.count_nonzero(np.frombuffer(block.text, np.uint8) == ord("\n")))
            root = root or next(_FIRST_NAME.finditer(block.text))[0] + b">"
            pending, size, chunk = [root], 0, chunk[match.end() :]
        pending.append(chunk)
        size += len(chunk)
        check_record_size(size, "trace", source.name, line)
    yield Block.of(pending, line)


def _in_utf8(source: ByteSource, encoding: str) -> Iterator[bytes]:
    """Text that is UTF-8 already is only checked. A byte-order mark may stay, since it comes before the first tag."""
    advice = f"Name the file's encoding with {flag('encoding')}."
    decoded = decode_chunks(source.chunks(), encoding, source.name, LogError, advice)
    if not is_encoding(encoding) or codecs.lookup(encoding).name != "utf-8":
        yield from (text.encode(errors="surrogatepass") for text in decoded)
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    for chunk in chain(source.chunks(), [b""]):
        try:
            if decoder.getstate()[0] or not chunk.isascii():
                decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError:
            deque(decoded, maxlen=0)  # It meets the same fault, and knows its line.
        yield chunk


def _without_remarks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Keep only the line ends of comments, processing instructions and CDATA, so that each `<` left starts a tag."""
    text, remark_end = b"", b""
    for chunk in chunks:
        text, position, goes_on = text + chunk, 0, True
        while goes_on:
            step = _skip_remark(text, position, remark_end) if remark_end else _keep_until_remark(text, position)
            kept, position, next_end = step
            goes_on, remark_end = next_end != remark_end, next_end
            yield kept
        text = text[position:]  # What may be the first half of a remark's start or end.
    yield b"<" if remark_end else text  # A lone `<` reads as a tag that is cut off.


def _keep_until_remark(text: bytes, position: int) -> _Step:
    may_have_remark = position > 0 or b"!" in text or b"?" in text  # Far quicker than the pattern.
    if may_have_remark and (match := _REMARK_START.search(text, position)):
        kept = text[position : match.start()] + b"\n" * match[0].count(b"\n")
        return kept, match.end(), _REMARK_ENDS.get(match[0], b">")
    last = text.rfind(b"<", max(position, len(text) - _LONGEST_REMARK_START))
    stop = len(text) if last < 0 or b">" in text[last:] else last
    return text[position:stop], stop, b""


def _skip_remark(text: bytes, position: int, remark_end: bytes) -> _Step:
    end = text.find(remark_end, position)
    stop = max(position, len(text) - len(remark_end)) if end < 0 else end + len(remark_end)
    # A comment that was never closed would hide all up to the end of the next one, so it is left in as a faulty tag.
    is_unclosed = remark_end == b"-->" and text.find(b"<!--", position, stop) >= 0
    return b"<!--" * is_unclosed + b"\n" * text.count(b"\n", position, stop), stop, remark_end if end < 0 else b""
