"""A block of XES as an array of tags.

A log repeats a few tags millions of times, and a call from the XML parser into Python for each is most of the cost of
reading it. So the text is split at `<`, expat parses each distinct tag once, and their nesting is checked on arrays.
Timestamps, which would make most events distinct, are lifted out of the text first.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count, pairwise
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from declsat import limits
from declsat.errors import DeclsatError, LimitError, LogError
from declsat.log.columns import Codes, Mask
from declsat.log.formats.xes.blocks import Block

_LIFTED = "\0"  # XML forbids this character, so it can mark where a timestamp was.
_END_TAG = re.compile(r"/([^\s<>\x00-\x1f\x7f-\x9f]+)\s*>")
_STRETCH = 2**16
_CUT_OFF = "the file is cut off"


class Tag(NamedTuple):
    name: str
    """Without a namespace prefix, which `full_name` has."""
    full_name: str
    step: int
    """1 for a start tag, -1 for an end tag, and 0 for an empty element."""
    attributes: dict[str, str]


def _tag_texts(text: str) -> Iterator[str]:
    """What follows each `<`. A long text is split a stretch at a time, so that few of the pieces exist at once."""
    cuts = [text.find("<")]
    while cuts[-1] >= 0:
        cuts.append(text.find("<", cuts[-1] + _STRETCH))
    stretches = (text[start + 1 : stop if stop >= 0 else None] for start, stop in pairwise(cuts))
    return chain.from_iterable(stretch.split("<") for stretch in stretches)


class Tags:
    """The tag in row i of the block is `distinct[ids[i]]`, and `depths[i]` elements enclose it."""

    def __init__(self, block: Block, root: str | None, time_key: str, file: str) -> None:
        """`root` is the name of the root element, if an earlier block opened it."""
        self._block, self._file = block, file
        self._stamp_start = f'date key="{time_key}" value="'
        self._split(f"<{root}>{block.text}" if root else block.text)
        self.distinct = self._parse_distinct()
        if not self.distinct or self.distinct[0].name != "log":
            found = f"its root element is <{self.distinct[0].full_name}>" if self.distinct else "it has no element"
            raise LogError(f"this is not an XES log: {found}, where XES has <log>", file)
        self.root = self.distinct[0].full_name
        self.steps = np.array([tag.step for tag in self.distinct], dtype=np.int8)[self.ids]
        self.depths = np.cumsum(self.steps, dtype=np.int32) - (self.steps > 0)
        self._check_nesting()
        self.is_stamp: Mask = np.array([text.startswith(_LIFTED) for text in self._texts])[self.ids]
        self.stamp_rows = np.flatnonzero(self.is_stamp)

    def __getitem__(self, row: int) -> Tag:
        tag = self.distinct[int(self.ids[row])]
        if self.is_stamp[row]:
            stamp = self.stamps[np.searchsorted(self.stamp_rows, row)]
            return tag._replace(attributes={**tag.attributes, "value": stamp})
        return tag

    def starts_of(self, *names: str) -> Mask:
        """Which rows start an element with one of these names."""
        return np.array([tag.step >= 0 and tag.name in names for tag in self.distinct])[self.ids]

    def children(self, row: int) -> Iterator[int]:
        depth = self.depths[row] + 1
        if self.steps[row] > 0:
            while self.depths[row := row + 1] >= depth:
                if self.depths[row] == depth and self.steps[row] >= 0:
                    yield row

    def line(self, row: int) -> int:
        line_ends = np.array([text.count("\n") for text in self._texts])
        return self._first_line + int(line_ends[self.ids[:row]].sum())

    def error_at(self, row: int, cause: str, kind: type[DeclsatError] = LogError) -> DeclsatError:
        return kind(cause, self._file, self.line(row))

    def _split(self, text: str) -> None:
        if _LIFTED in text:
            line = self._block.line + text.count("\n", 0, text.index(_LIFTED))
            raise LogError("the XML is malformed: it holds a zero byte", self._file, line)
        pieces = re.split(f'<{re.escape(self._stamp_start)}([-+.:0-9TZ]+)"', text)
        self.stamps: list[str] = pieces[1::2]
        ids: defaultdict[str, int] = defaultdict(count().__next__)
        self.ids: Codes = np.fromiter(map(ids.__getitem__, _tag_texts(f"<{_LIFTED}".join(pieces[::2]))), np.int32)
        self._texts = list(ids)
        self._first_line = self._block.line + text.count("\n", 0, text.find("<"))

    def _parse_distinct(self) -> list[Tag]:
        starts: list[tuple[str, dict[str, str]]] = []
        ends: list[str] = []
        parser = expat.ParserCreate()
        parser.Parse("<tags>")
        parser.StartElementHandler = lambda name, attributes: starts.append((name, attributes))
        parser.EndElementHandler = ends.append
        tags = []
        for text in self._texts:
            if text.startswith("/") and (match := _END_TAG.match(text)):
                tags.append(Tag(match[1].rpartition(":")[2], match[1], -1, {}))
                continue
            try:
                parser.Parse("<" + text.replace(_LIFTED, f'{self._stamp_start}"'))
            except expat.ExpatError as fault:
                raise self._malformed(len(tags), expat.ErrorString(fault.code)) from None
            if not starts:
                raise self._malformed(len(tags), "the tag does not end, or a value in it holds a bare <")
            name, attributes = starts.pop()
            tags.append(Tag(name.rpartition(":")[2], name, 0 if ends else 1, attributes))
            ends.clear()
        return tags

    def _malformed(self, tag_id: int, reason: str) -> DeclsatError:
        row, text = int(np.argmax(self.ids == tag_id)), self._texts[tag_id]
        if text.startswith(("!DOCTYPE", "!ENTITY")):
            return self.error_at(row, "XML entities are refused, as is a DOCTYPE that declares any or points outside")
        if self._block.is_last and row == len(self.ids) - 1 and ">" not in text:
            return self.error_at(row, f"{_CUT_OFF} in the middle of a tag")
        shown = text.replace(_LIFTED, f'{self._stamp_start}..."').strip()[:80]
        return self.error_at(row, f"the XML is malformed at {'<' + shown!r}: {reason}")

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
        names = np.array([codes.setdefault(tag.full_name, len(codes)) for tag in self.distinct])[self.ids[rows]]
        wrong = np.flatnonzero((self.steps[rows[1:]] < 0) & (names[1:] != names[:-1]))
        if len(wrong):
            first = wrong[np.argmin(rows[wrong + 1])]
            opened, closed = (self.distinct[self.ids[row]].full_name for row in rows[first : first + 2])
            raise self.error_at(
                int(rows[first + 1]), f"the XML is malformed: found </{closed}> where <{opened}> is open"
            )
