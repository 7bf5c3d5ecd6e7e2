"""Pieces of a model's text that know their place in the file, and how names are quoted in them."""

from __future__ import annotations

import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from declsat.errors import DeclsatError, ModelError, warn
from declsat.values import Value, spelled

# A quote mark that touches a word is an apostrophe or an inch sign.
QUOTED = re.compile(
    r"""(?<![\w\\])(?:"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|“[^“”]*+”|‘[^‘’]*+’)(?!\w)""",
)
_ESCAPE = re.compile(r"""\\(["'\\])|\\u\{([0-9a-fA-F]{1,6})\}""")
_LINE_END = re.compile(r"\r\n|\r|\n")
_LONGEST_EXCERPT = 60

_Read = TypeVar("_Read")
_doubts: ContextVar[dict[str, list[DeclsatError]] | None] = ContextVar("doubts", default=None)


def composed(text: str) -> str:
    """Accents joined to their letters, as in the names of a log."""
    return unicodedata.normalize("NFC", text)


def is_writable(text: str) -> bool:
    """Whether the text is harmless on a terminal, and comes back from a file unchanged."""
    return text.isprintable() and composed(text) == text


def quote(text: str, mark: str = '"') -> str:
    escaped = text.replace("\\", "\\\\").replace(mark, f"\\{mark}")
    if is_writable(text):
        return mark + escaped + mark
    return mark + "".join(char if " " <= char <= "~" else f"\\u{{{ord(char):x}}}" for char in escaped) + mark


def unquote(quoted: str) -> str:
    """Other backslashes stay as they are, so that "CORP\\tom" means what it shows."""

    def meaning(escape: re.Match[str]) -> str:
        if escape[1]:
            return escape[1]
        return chr(code) if (code := int(escape[2], 16)) <= sys.maxunicode else escape[0]

    return _ESCAPE.sub(meaning, quoted[1:-1])


def excerpt(text: str) -> str:
    """Users' text as messages show it: short, and without control characters."""
    return repr(text if len(text) <= _LONGEST_EXCERPT else text[:_LONGEST_EXCERPT] + "…")


@dataclass(frozen=True)
class Span:
    """Part of one line. The column is that of its first character."""

    text: str
    file: str | None = None
    line: int | None = None
    column: int | None = None

    def __bool__(self) -> bool:
        return bool(self.text)

    def __getitem__(self, part: slice) -> Span:
        start = part.indices(len(self.text))[0]
        return type(self)(self.text[part], self.file, self.line, self.column and self.column + start)

    @cached_property
    def masked(self) -> str:
        """The text with what is quoted blanked out, for finding punctuation."""
        return QUOTED.sub(lambda quoted: '"' + "_" * (len(quoted[0]) - 2) + '"', self.text)

    def strip(self) -> Span:
        return self[len(self.text) - len(self.text.lstrip()) : len(self.text.rstrip())]

    def group(self, match: re.Match[str], name: int | str) -> Span:
        return self[match.start(name) : match.end(name)]

    def split(self, separator: str) -> list[Span]:
        """The stripped parts between unquoted matches of a regular expression."""
        parts, start = [], 0
        for match in re.finditer(separator, self.masked):
            parts.append(self[start : match.start()].strip())
            start = match.end()
        return [*parts, self[start:].strip()]

    @property
    def is_quoted(self) -> bool:
        return QUOTED.fullmatch(self.text) is not None

    def name(self, role: str) -> str:
        """The bare or quoted name that the span holds. `role` says what is missing if it is empty."""
        if self.is_quoted:
            return unquote(self.text)
        if not self.text:
            raise self.error(f"{role} is missing here.")
        if self.text.startswith('"') and not QUOTED.match(self.text):
            raise self.error("this quote is never closed.")
        return self.text

    def value(self) -> Value:
        """Quoted, it is text. Bare, it is whatever it spells."""
        name = self.name("a value")
        return name if self.is_quoted else spelled(name)

    def number(self, role: str) -> int | float:
        number = spelled(self.text)
        if isinstance(number, bool) or not isinstance(number, int | float):
            raise self.error(f"{role} must be a number such as 3 or 0.5, not {excerpt(self.text)}.")
        return number

    def error(self, cause: str, kind: type[DeclsatError] = ModelError) -> DeclsatError:
        return kind(cause, self.file, self.line, self.column)

    def warn(self, doubt: str, cause: str = "") -> None:
        """`cause` is the same for all doubts of one kind."""
        if (gathered := _doubts.get()) is None:
            warn(str(self.error(doubt)))
        else:
            gathered.setdefault(cause or doubt, []).append(self.error(doubt))


def one_warning_per_cause(read: Callable[[], _Read]) -> _Read:
    """Gathers the warnings of spans while it reads, and gives the first of each cause with their number."""
    gathered: dict[str, list[DeclsatError]] = {}
    token = _doubts.set(gathered)
    try:
        return read()
    finally:
        _doubts.reset(token)
        for first, *others in gathered.values():
            last = f", the last on line {others[-1].line}" if others and others[-1].line else ""
            warn(f"{first} The model has {len(others) + 1} such places{last}." if others else str(first))


def lines_of(text: str, file: str | None) -> Iterator[Span]:
    """The stripped lines that are not blank."""
    for number, line in enumerate(_LINE_END.split(text), start=1):
        if stripped := line.strip():
            yield Span(stripped, file, number, len(line) - len(line.lstrip()) + 1)
