"""From bytes to text: byte-order marks and encodings."""

import codecs
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, Any, cast

from declsat.errors import DeclsatError, warn

_CHUNK_SIZE = 2**20
_OPENING_SIZE = 2**18
_LEGACY = "cp1252"
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4,}")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']+)""")
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_BY_ZERO_BYTES: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}


def stream_name(stream: object) -> str:
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) else "<stream>"


def stream_chunks(stream: io.IOBase, file: str, error: type[DeclsatError]) -> Iterator[bytes]:
    """The rest of an open file. Text comes as UTF-8 with its mark, which overrides what an XML header declares."""
    mark = codecs.BOM_UTF8
    try:
        while chunk := cast(IO[Any], stream).read(_CHUNK_SIZE):
            yield mark + chunk.encode() if isinstance(chunk, str) else chunk
            mark = b""
    except (OSError, EOFError, ValueError, zlib.error) as fault:
        raise error(f"cannot read the open file: {fault}", file) from None


def _marked_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes give away, by a byte-order mark or by the zeros of wide characters."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    return _BY_ZERO_BYTES.get(tuple(not byte for byte in head[:4]))


def opening_text(head: bytes) -> str:
    """Enough of a file's start to tell its format, whatever its encoding turns out to be."""
    return next(lenient_chunks([head[:_OPENING_SIZE]], None))


def lenient_chunks(chunks: Iterable[bytes], encoding: str | None) -> Iterator[str]:
    """Decode each chunk as it comes, with U+FFFD for what does not fit. The default is what is marked, or UTF-8."""
    rest = iter(chunks)
    head = next(rest, b"")
    decoder = codecs.getincrementaldecoder(encoding or _marked_encoding(head) or "utf-8")("replace")
    yield decoder.decode(head).lstrip("\ufeff")
    yield from map(decoder.decode, rest)


def xml_encoding(head: bytes) -> str:
    """What the start of an XML file marks or declares; else UTF-8."""
    match = _DECLARED.match(head)
    declared = match[1].decode("latin-1") if match else "utf-8"
    # A declaration that can be read byte by byte is not in a wide encoding, whatever it says.
    return _marked_encoding(head) or ("utf-8" if declared.lower().startswith(("utf-16", "utf-32")) else declared)


def detect_encoding(chunks: Iterable[bytes], file: str, advice: str) -> str:
    """What the file marks; else UTF-8 if it fits; else Windows-1252, with a warning that ends in `advice`."""
    rest = iter(chunks)
    head = next(rest, b"")
    if marked := _marked_encoding(head):
        return marked
    decoder, only_ascii = codecs.getincrementaldecoder("utf-8")(), True
    try:
        for chunk in chain([head], rest):
            only_ascii &= decoder.decode(chunk).isascii()
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as fault:
        if only_ascii and _may_be_western(fault.object):
            sample = fault.object[max(fault.start - 12, 0) : fault.end + 12].decode(_LEGACY, "replace")
            warn(f"{file}: the file is not UTF-8, so it is read as Windows-1252, which gives {sample!r}. {advice}")
            return _LEGACY
    return "utf-8"


def _may_be_western(data: bytes) -> bool:
    """False for damaged UTF-8, and for the code page of another script. Decoding as UTF-8 then refuses both."""
    sound = len(data.decode("utf-8", "ignore").encode()) - len(data.decode("ascii", "ignore"))
    foreign = sum(map(len, _FOREIGN_WORD.findall(data)))
    return 2 * max(sound, foreign) < len(data) - len(data.decode("ascii", "ignore"))


def is_encoding(name: str) -> bool:
    try:
        "<".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def decode_chunks(
    chunks: Iterable[bytes], encoding: str, file: str, error: type[DeclsatError], advice: str = ""
) -> Iterator[str]:
    """Decode piece by piece, without the byte-order mark. Bytes that do not fit are an error with their line."""
    if not is_encoding(encoding):
        raise error(f"{encoding!r} is not a known encoding. {advice}".strip(), file)
    decoder, line, at_start = codecs.getincrementaldecoder(encoding)(), 1, True
    for chunk in chain(filter(None, chunks), [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as fault:
            line += fault.object[: fault.start].decode(encoding, "replace").count("\n")
            cause = f"byte 0x{fault.object[fault.start]:02X} is not valid {encoding}. {advice}"
            raise error(cause.strip(), file, line) from None
        except UnicodeError as fault:
            raise error(f"the text is not valid {encoding}: {fault}. {advice}".strip(), file, line) from None
        yield text.lstrip("\ufeff") if at_start else text
        line, at_start = line + text.count("\n"), at_start and not text
