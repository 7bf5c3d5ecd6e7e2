"""Chosen elements of an XML file, one after another, for MXML and OCEL. XES has a faster reader of its own."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from unicodedata import normalize
from xml.parsers import expat

from declsat import limits
from declsat.errors import LimitError, LogError
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource, check_record_size
from declsat.log.formats.text_lines import text_chunks
from declsat.runtime.decoding import xml_encoding

_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>\n]*>")  # The parser takes none after white space.


@dataclass(slots=True)
class Element:
    name: str
    """Without its namespace."""
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    @property
    def text(self) -> str | None:
        return "".join(self.texts).strip() or None

    def within(self, name: str) -> Iterator["Element"]:
        """The children of its children of this name."""
        return (inner for child in self.children if child.name == name for inner in child.children)


def xml_chunks(source: ByteSource, assembler: Assembler) -> Iterator[str]:
    return text_chunks(source, assembler.options.encoding or xml_encoding(source.head()), assembler.notes)


def xml_elements(chunks: Iterable[str], names: Collection[str], file: str) -> Iterator[Element]:
    """The outermost elements that have one of these names, each with all that it holds."""
    builder, size = _Builder(names, file), 0
    rest = filter(None, chunks)
    for chunk in chain([_DECLARATION.sub(r"\1", next(rest, ""))], rest, [None]):
        finished = builder.feed(chunk)
        size = 0 if finished else size + len(chunk or "")
        check_record_size(size, "element", file, builder.parser.CurrentLineNumber)
        yield from finished


class _Builder:
    def __init__(self, names: Collection[str], file: str) -> None:
        self._names, self._file, self._depth = names, file, 0
        self._open: list[Element] = []
        self._finished: list[Element] = []
        parser = self.parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._text, self._doctype

    def feed(self, chunk: str | None) -> list[Element]:
        """The elements that end in the chunk. None is the end of the file."""
        try:
            self.parser.Parse(normalize("NFC", chunk or ""), chunk is None)
        except expat.ExpatError as fault:
            cause = "the file is cut off" if chunk is None else f"the XML is malformed: {expat.ErrorString(fault.code)}"
            raise LogError(cause, self._file, fault.lineno) from None
        finished, self._finished = self._finished, []
        return finished

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        name, line = name.rpartition(":")[2], self.parser.CurrentLineNumber
        if self._depth > limits.MAX_NESTING:
            cause = f"elements are nested deeper than the limit of {limits.MAX_NESTING} levels"
            raise LimitError(cause, self._file, line)
        if self._open or name in self._names:
            self._open.append(Element(name, attributes, line))

    def _end(self, _name: str) -> None:
        self._depth -= 1
        if self._open:
            element = self._open.pop()
            (self._open[-1].children if self._open else self._finished).append(element)

    def _text(self, text: str) -> None:
        if self._open:
            self._open[-1].texts.append(text)

    def _doctype(self, _name: str, system: str | None, _public: str | None, has_declarations: int) -> None:
        if system or has_declarations:
            cause = "XML entities are refused, as is a DOCTYPE that declares any or points outside"
            raise LogError(cause, self._file, self.parser.CurrentLineNumber)
