"""A block of XES as an array of tags.

A log repeats a few tags millions of times, and a call from the XML parser into Python for each is most of the cost of
reading it. So the text is cut at each `<`, and equal tags are found on arrays. Those that are left mostly differ in
their values only. A value that needs no unescaping is taken out, and expat parses the rest, the tag's shape, once.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple
from unicodedata import normalize
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from declsat import limits
from declsat.errors import DeclsatError, LimitError, LogError
from declsat.log.columns import Mask, Rows, equal_rows, numbered
from declsat.log.formats.xes.blocks import Block
from declsat.log.formats.xes.byte_matrices import MAX_WIDTH, as_strings, equal_pieces, erase, matrix_of

_VALUE = b' value="'
_BEFORE_VALUE = re.compile(rb'[\w:]+(?:\s+[\w:.]+="[^"]*")*\s*' + _VALUE)
# The statistics of the BPI logs have megabytes of long keys, which this reads in a third of expat's time.
_PLAIN_TAG = re.compile(rb'([a-z]+) key="([ !#-%\'-~]*+)" value="([ !#-%\'-~]*+)"(/?)>[ \t\r\n]*')
_END_TAG = re.compile(r"/([^\s<>\x00-\x1f\x7f-\x9f]+)\s*>")
_CUT_OFF = "the file is cut off"


class Tag(NamedTuple):
    name: str
    """Without a namespace prefix, which `full_name` has."""
    full_name: str
    step: int
    """1 for a start tag, -1 for an end tag, and 0 for an empty element."""
    attributes: dict[str, str]


class Tags:
    """The tag in row i of the block is the distinct tag `ids[i]`, has the shape `shapes[shape_ids[i]]`, and
    `depths[i]` elements enclose it."""

    def __init__(self, block: Block, file: str) -> None:
        self._block, self._text, self._file = block, block.text, file
        end = len(self._text) - MAX_WIDTH
        if (zero := self._text.find(b"\0")) < end:
            raise LogError("the XML is malformed: it holds a zero byte", file, self._line_at(zero))
        marks = np.append(np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("<")), end)
        self._starts, self._stops = marks[:-1] + 1, marks[1:]
        self.ids, self._firsts = numbered(equal_pieces(self._text, self._starts, self._stops - self._starts))
        self._value_starts, self._value_lengths = np.zeros((2, len(self._firsts)), dtype=np.int64)
        self.shape_of, texts = self._take_out_values()
        """For each distinct tag."""
        self.shape_ids = self.shape_of.take(self.ids)
        self.shapes = self._parse_shapes(texts)
        if not self.shapes or self.shapes[0].name != "log":
            found = f"its root element is <{self.shapes[0].full_name}>" if self.shapes else "it has no element"
            raise LogError(f"this is not an XES log: {found}, where XES has <log>", file)
        self.root = self.shapes[0].full_name
        self.steps = np.array([tag.step for tag in self.shapes], dtype=np.int8).take(self.shape_ids)
        self.depths = np.cumsum(self.steps, dtype=np.int32) - (self.steps > 0)
        self._check_nesting()

    def __getitem__(self, row: int) -> Tag:
        tag, distinct = self.shapes[int(self.shape_ids[row])], self.ids[row]
        if not (length := self._value_lengths[distinct]):
            return tag
        start = self._value_starts[distinct]
        return tag._replace(attributes={**tag.attributes, "value": decoded(self._text[start : start + length])})

    @property
    def has_plain_value(self) -> Mask:
        """For each distinct tag, whether its value was taken out of its shape."""
        return self._value_lengths > 0

    def plain_values(self, distinct: Rows) -> NDArray[np.bytes_]:
        return as_strings(matrix_of(self._text, self._value_starts.take(distinct), self._value_lengths.take(distinct)))

    def starts_of(self, *names: str) -> Mask:
        """Which rows start an element with one of these names."""
        return np.array([tag.step >= 0 and tag.name in names for tag in self.shapes]).take(self.shape_ids)

    def children(self, row: int) -> Iterator[int]:
        depth = self.depths[row] + 1
        if self.steps[row] > 0:
            while self.depths[row := row + 1] >= depth:
                if self.depths[row] == depth and self.steps[row] >= 0:
                    yield row

    def text(self, start: int, stop: int) -> bytes:
        """These rows as they are written."""
        return self._text[self._starts[start] - 1 : self._stops[stop - 1]]

    def line(self, row: int) -> int:
        return self._line_at(self._starts[row])

    def error_at(self, row: int, cause: str, kind: type[DeclsatError] = LogError) -> DeclsatError:
        return kind(cause, self._file, self.line(row))

    def _line_at(self, position: int) -> int:
        return self._block.line + self._text.count(b"\n", 0, position)

    def _take_out_values(self) -> tuple[Rows, list[bytes]]:
        """The shape of each distinct tag, and the text of each shape, in the order of their first rows."""
        text, starts, stops = self._text, self._starts.take(self._firsts), self._stops.take(self._firsts)
        short = np.flatnonzero(stops - starts <= MAX_WIDTH)
        matrix = matrix_of(text, starts.take(short), (stops - starts).take(short))
        opening = np.strings.find(as_strings(matrix), _VALUE) + len(_VALUE)
        closing = np.strings.find(as_strings(matrix), b'"', opening)
        lengths = np.where(opening < len(_VALUE), 0, np.maximum(closing - opening, 0))
        value_starts = starts.take(short) + opening
        lengths[_need_parsing(matrix_of(text, value_starts, lengths))] = 0
        erase(matrix, opening, opening + lengths)
        like = np.arange(len(starts))
        like[short] = short.take(equal_rows(matrix))
        self._value_starts[short], self._value_lengths[short] = value_starts, lengths

        # What looks like a value may stand inside another attribute, or after the tag.
        examples = np.flatnonzero((like == np.arange(len(like))) & self.has_plain_value)
        bounds = zip(examples.tolist(), starts[examples].tolist(), self._value_starts[examples].tolist(), strict=True)
        if misread := [example for example, start, stop in bounds if not _BEFORE_VALUE.fullmatch(text, start, stop)]:
            whole = np.flatnonzero(np.isin(like, misread))
            like[whole], self._value_lengths[whole] = whole, 0

        numbers, examples = numbered(like)
        spans = np.stack([starts, self._value_starts, self._value_lengths, stops]).take(examples, axis=1).tolist()
        texts = (
            text[start:value] + text[value + length : stop] if length else text[start:stop]
            for start, value, length, stop in zip(*spans, strict=True)
        )
        shapes: defaultdict[bytes, int] = defaultdict(count().__next__)
        return np.fromiter(map(shapes.__getitem__, texts), np.int64).take(numbers), list(shapes)

    def _parse_shapes(self, texts: list[bytes]) -> list[Tag]:
        starts: list[tuple[str, dict[str, str]]] = []
        ends: list[str] = []
        parser = expat.ParserCreate("utf-8")
        parser.Parse(b"<tags>")
        parser.StartElementHandler = lambda name, attributes: starts.append((name, attributes))
        parser.EndElementHandler = ends.append
        tags = []
        for text in texts:
            if text.startswith(b"/") and (match := _END_TAG.match(decoded(text))):
                tags.append(Tag(match[1].rpartition(":")[2], match[1], -1, {}))
                continue
            if len(text) > MAX_WIDTH and (plain := _PLAIN_TAG.fullmatch(text)):
                name, key, value, slash = map(bytes.decode, plain.groups())
                tags.append(Tag(name, name, 0 if slash else 1, {"key": key, "value": value}))
                continue
            try:
                parser.Parse(b"<" + (text if text.isascii() else decoded(text).encode(errors="surrogatepass")))
            except expat.ExpatError as fault:
                raise self._malformed(len(tags), expat.ErrorString(fault.code)) from None
            if not starts:
                raise self._malformed(len(tags), "the tag does not end, or a value in it holds a bare <")
            name, attributes = starts.pop()
            tags.append(Tag(name.rpartition(":")[2], name, 0 if ends else 1, attributes))
            ends.clear()
        return tags

    def _malformed(self, shape: int, reason: str) -> DeclsatError:
        row = int(np.argmax(self.shape_ids == shape))
        text = decoded(self.text(row, row + 1))
        if text.startswith(("<!DOCTYPE", "<!ENTITY")):
            return self.error_at(row, "XML entities are refused, as is a DOCTYPE that declares any or points outside")
        if self._block.is_last and row == len(self.ids) - 1 and ">" not in text:
            return self.error_at(row, f"{_CUT_OFF} in the middle of a tag")
        return self.error_at(row, f"the XML is malformed at {text.strip()[:81]!r}: {reason}")

    def _check_nesting(self) -> None:
        last = len(self.ids) - 1
        if self.depths.max() > limits.MAX_NESTING:
            cause = f"elements are nested deeper than the limit of {limits.MAX_NESTING} levels"
            raise self.error_at(int(np.argmax(self.depths > limits.MAX_NESTING)), cause, LimitError)
        root_ends = np.flatnonzero((self.depths == 0) & (self.steps <= 0))
        self._check_end_tags(int(root_ends[0]) if len(root_ends) else last)
        if len(root_ends) and root_ends[0] < last:
            raise self.error_at(int(root_ends[0]) + 1, f"the file goes on after </{self.root}>")
        if self._block.is_last and not len(root_ends):
            raise self.error_at(last, f"{_CUT_OFF}: it ends before </{self.root}>")
        if not self._block.is_last and self.depths[last] != 1:
            raise self.error_at(last, "a <trace> stands inside another element")

    def _check_end_tags(self, last: int) -> None:
        if self.steps[0] < 0:
            raise self.error_at(0, "the XML is malformed: it starts with an end tag")
        # Among the start and end tags of one depth, each end tag directly follows its start tag.
        rows = np.flatnonzero(self.steps[: last + 1])
        rows = rows[np.argsort(self.depths[rows].astype(np.int16), kind="stable")]
        codes: dict[str, int] = {}
        names = np.array([codes.setdefault(tag.full_name, len(codes)) for tag in self.shapes]).take(
            self.shape_ids.take(rows)
        )
        wrong = np.flatnonzero((self.steps[rows[1:]] < 0) & (names[1:] != names[:-1]))
        if len(wrong):
            first = wrong[np.argmin(rows[wrong + 1])]
            opened, closed = (self.shapes[self.shape_ids[row]].full_name for row in rows[first : first + 2])
            raise self.error_at(
                int(rows[first + 1]), f"the XML is malformed: found </{closed}> where <{opened}> is open"
            )


def decoded(text: bytes) -> str:
    """With its accents composed."""
    return normalize("NFC", text.decode(errors="surrogatepass"))


def _need_parsing(values: NDArray[np.uint64]) -> Rows:
    """The rows with a control character, an entity, or the first byte of a character that XML may forbid."""
    codes = values.view(np.uint8)
    is_special = (codes - np.uint8(1) < 31) | (codes == ord("&")) | (codes | np.uint8(2) == 0xEF)
    rows: Rows = np.flatnonzero(is_special) // codes.shape[1]
    return rows
