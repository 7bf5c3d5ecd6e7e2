"""The text of an XES file, without comments, in blocks that end with a trace."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from unicodedata import normalize

from declsat.errors import LogError
from declsat.log.formats.byte_streams import ByteSource, check_record_size
from declsat.log.formats.read_options import flag
from declsat.runtime.decoding import decode_chunks, xml_encoding

_TRACE_END = re.compile(r"</(?:[^\s<>:]+:)?trace\s*>")
_LAST_TRACE_END = re.compile(f".*{_TRACE_END.pattern}", re.DOTALL)
_REMARK_START = re.compile(r"<(?:!--|\?|!\[CDATA\[|!DOCTYPE\s+[\w:]+\s*(?=>))")
_REMARK_ENDS = {"<!--": "-->", "<?": "?>", "<![CDATA[": "]]>"}
_LONGEST_REMARK_START = 64

_Step = tuple[str, int, str]
"""The text to keep, the position reached, and the end of the remark that is open there, if one is."""


@dataclass(frozen=True)
class Block:
    text: str
    line: int
    """The line on which the text starts."""
    is_last: bool


def read_blocks(source: ByteSource, encoding: str | None) -> Iterator[Block]:
    advice = f"Name the file's encoding with {flag('encoding')}."
    chunks = decode_chunks(source.chunks(), encoding or xml_encoding(source.head()), source.name, LogError, advice)
    pending: list[str] = []
    line, size = 1, 0
    for chunk in _without_remarks(chunks):
        if match := _TRACE_END.search(chunk) and _LAST_TRACE_END.match(chunk):
            text = "".join([*pending, chunk[: match.end()]])
            yield Block(normalize("NFC", text), line, is_last=False)
            pending, size, line, chunk = [], 0, line + text.count("\n"), chunk[match.end() :]
        pending.append(chunk)
        size += len(chunk)
        check_record_size(size, "trace", source.name, line)
    yield Block(normalize("NFC", "".join(pending)), line, is_last=True)


def _without_remarks(chunks: Iterable[str]) -> Iterator[str]:
    """Keep only the line ends of comments, processing instructions and CDATA, so that each `<` left starts a tag."""
    text, remark_end = "", ""
    for chunk in chunks:
        text, position, goes_on = text + chunk, 0, True
        while goes_on:
            step = _skip_remark(text, position, remark_end) if remark_end else _keep_until_remark(text, position)
            kept, position, next_end = step
            goes_on, remark_end = next_end != remark_end, next_end
            yield kept
        text = text[position:]  # What may be the first half of a remark's start or end.
    yield "<" if remark_end else text  # A lone `<` reads as a tag that is cut off.


def _keep_until_remark(text: str, position: int) -> _Step:
    may_have_remark = position > 0 or "!" in text or "?" in text  # Far quicker than the pattern.
    if may_have_remark and (match := _REMARK_START.search(text, position)):
        kept = text[position : match.start()] + "\n" * match[0].count("\n")
        return kept, match.end(), _REMARK_ENDS.get(match[0], ">")
    last = text.rfind("<", max(position, len(text) - _LONGEST_REMARK_START))
    stop = len(text) if last < 0 else last
    return text[position:stop], stop, ""


def _skip_remark(text: str, position: int, remark_end: str) -> _Step:
    end = text.find(remark_end, position)
    stop = max(position, len(text) - len(remark_end)) if end < 0 else end + len(remark_end)
    # A comment that was never closed would hide all up to the end of the next one, so it is left in as a faulty tag.
    is_unclosed = remark_end == "-->" and text.find("<!--", position, stop) >= 0
    return "<!--" * is_unclosed + "\n" * text.count("\n", position, stop), stop, remark_end if end < 0 else ""
