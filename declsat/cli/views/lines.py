"""Text and tables as lines of a given width. They need no rich, which is slow to import and slow on long tables."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, zip_longest
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from rich.cells import cell_len, chop_cells

from declsat.report.wording import printable

if TYPE_CHECKING:
    from rich.console import Console, ConsoleOptions, RenderResult

    from declsat.report.findings import Section

GOOD, BAD, FAINT, STRONG = "green", "red", "dim", "bold"

_ANSI_CODES = {STRONG: "1", FAINT: "2", BAD: "31", GOOD: "32"}
_LEAST_WIDTH, _WIDTH_OF_FILES = 60, 120
_GAP = "  "
_LEAST_COLUMN_WIDTH, _LEAST_LAST_WIDTH = 12, 35

Styled: TypeAlias = tuple[str, str]
"""Printable text, and its style."""


class Screen(NamedTuple):
    width: int = _WIDTH_OF_FILES
    has_colour: bool = False
    encoding: str = "utf-8"

    @classmethod
    def of_standard_output(cls) -> Screen:
        setting = os.environ.get
        is_terminal = bool(setting("FORCE_COLOR")) or (sys.stdout.isatty() and setting("TERM") != "dumb")
        # Of the consoles of Windows, only its Terminal is sure to take escape codes.
        has_colour = is_terminal and not setting("NO_COLOR") and (sys.platform != "win32" or "WT_SESSION" in os.environ)
        width = max(shutil.get_terminal_size().columns, _LEAST_WIDTH)
        return cls(width, has_colour, (sys.stdout.encoding or "utf-8").lower())

    def finished(self, lines: Iterable[str]) -> str:
        page = "".join(f"{line.rstrip()}\n" for line in lines)
        return page if self.encoding.startswith("utf") else page.replace("─", "-")


@dataclass(frozen=True)
class Lines:
    """A view that can be shown by itself, or inside one of rich's."""

    at_width: Callable[[int], Iterable[Sequence[Styled]]]

    def on(self, screen: Screen) -> str:
        def coloured(text: str, style: str) -> str:
            codes = ";".join(filter(None, map(_ANSI_CODES.get, style.split())))
            return f"\x1b[{codes}m{text}\x1b[0m" if codes and text and screen.has_colour else text

        return screen.finished("".join(coloured(*part) for part in line) for line in self.at_width(screen.width))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        from rich.text import Text

        for line in self.at_width(options.max_width):
            yield Text.assemble(*line, no_wrap=True)


def sentence(text: str, style: str = "") -> Lines:
    return Lines(lambda width: ([(line, style)] for line in _wrapped(printable(text), width)))


def stacked(*parts: Lines | None, spaced: bool = False) -> Lines:
    """The parts that are there, and if `spaced` an empty line between them."""

    def lines(width: int) -> Iterator[Sequence[Styled]]:
        for index, part in enumerate(filter(None, parts)):
            yield from [[]] * (spaced and index > 0)
            yield from part.at_width(width)

    return Lines(lines)


def titled(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title} ({shown:,} of {total:,}; --top 0 lists all)"


def section_view(part: Section, top: int | None = None) -> Lines:
    rows = [[(printable(cell), "") for cell in row] for row in part.rows[:top]]
    body = stacked(
        sentence(part.note, FAINT) if part.note else None, grid(part.header, rows, part.numbers) if rows else None
    )
    indented = Lines(lambda width: ([(_GAP, ""), *line] for line in body.at_width(width - len(_GAP))))
    return stacked(sentence(titled(part.title, len(rows), part.size), STRONG), indented)


def grid(header: Sequence[str], rows: Sequence[Sequence[Styled]], numbers: Collection[str]) -> Lines:
    """The columns named in `numbers` are set right, and the others wrap. A column of empty cells is left out.

    Words after a row of numbers go on a line of their own if the numbers leave them little room.
    """
    filled = [not rows or any(row[column][0] for row in rows) for column in range(len(header))]
    table = [list(compress(row, filled)) for row in ([(printable(name), FAINT) for name in header], *rows)]
    is_number = [name in numbers for name in compress(header, filled)]
    ends_in_words = len(is_number) > 2 and all(is_number[:-1]) and not is_number[-1]

    def lines(width: int) -> Iterator[Sequence[Styled]]:
        wanted = [max(cell_len(text) for text, _ in column) for column in zip(*table, strict=True)]
        widths = _narrowed(wanted, is_number, width - len(_GAP) * (len(wanted) - 1))
        if is_cramped := ends_in_words and widths[-1] < min(wanted[-1], _LEAST_LAST_WIDTH):
            widths = widths[:-1]
        for index, row in enumerate(table):
            yield from _row_lines(row[: len(widths)], widths, is_number)
            if index == 0:
                yield [("─" * (sum(widths) + len(_GAP) * (len(widths) - 1)), "")]
            elif is_cramped:
                yield from _row_lines([("", ""), row[-1]], [widths[0], width - widths[0] - len(_GAP)], [False, False])

    return Lines(lines)


def _row_lines(row: Sequence[Styled], widths: Sequence[int], is_number: Sequence[bool]) -> Iterator[list[Styled]]:
    cells = (_wrapped(text, room) for (text, _), room in zip(row, widths, strict=True))
    for texts in zip_longest(*cells, fillvalue=""):
        line: list[Styled] = []
        for text, (_, style), room, right in zip(texts, row, widths, is_number, strict=False):
            padding = " " * (room - cell_len(text))
            line += [(padding * right, ""), (text, style), (padding * (not right) + _GAP, "")]
        yield line[:-1]


def _narrowed(wanted: Sequence[int], is_number: Sequence[bool], room: int) -> list[int]:
    """The widest columns of text give way first. Numbers do only if the text has no more to give."""
    widths = [min(each, room) for each in wanted]
    for columns, least in (([not each for each in is_number], _LEAST_COLUMN_WIDTH), ([True] * len(widths), 2)):
        while sum(widths) > room and (
            wide := [at for at in compress(range(len(widths)), columns) if widths[at] > least]
        ):
            widths[max(wide, key=widths.__getitem__)] -= 1
    return widths


def _wrapped(text: str, width: int) -> list[str]:
    """Broken at spaces, and inside a word that is too long for a line."""
    if cell_len(text) <= width:
        return [text]
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        elif word:
            lines[len(lines) - (not lines[-1]) :] = [word] if cell_len(word) <= width else chop_cells(word, width)
    return [line.rstrip() for line in lines]
