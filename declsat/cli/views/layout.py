"""The pieces that views are made of. All text enters through `text`, so none is read as markup or as an escape."""

import io
import sys
from collections.abc import Collection, Iterable, Sequence
from itertools import compress
from typing import TypeAlias

from rich import box
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from declsat.report.wording import printable

GOOD, BAD, FAINT, STRONG = "green", "red", "dim", "bold"

_LEAST_WIDTH = 60
_WIDTH_OF_FILES = 120

TableCell: TypeAlias = str | Text


def text(content: str, style: str = "") -> Text:
    return Text(printable(content), style, overflow="fold")


def indented(view: RenderableType, columns: int = 2) -> RenderableType:
    return Padding(view, (0, 0, 0, columns), expand=False)


def section(title: str, *body: RenderableType) -> RenderableType:
    return Group(text(title, STRONG), *map(indented, body))


def paragraphs(*parts: RenderableType | None) -> RenderableType:
    """The parts that are there, with an empty line between them."""
    spaced = [each for part in parts if part is not None for each in (Text(), part)]
    return Group(*spaced[1:])


def table(header: Sequence[str], rows: Iterable[Sequence[TableCell]], *, numbers: Collection[str] = ()) -> Table:
    """The columns named in `numbers` are set right, and the others wrap. A column of empty cells is left out."""
    cells = [[cell if isinstance(cell, Text) else text(cell) for cell in row] for row in rows]
    filled = [not cells or any(row[column] for row in cells) for column in range(len(header))]
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, header_style=FAINT)
    for name in compress(header, filled):
        grid.add_column(text(name), justify="right" if name in numbers else "left", no_wrap=name in numbers)
    for row in cells:
        grid.add_row(*compress(row, filled))
    return grid


def rendered(view: RenderableType, *, for_screen: bool) -> str:
    """For the screen, in the width, colours and characters that standard output can show."""
    screen = Console(file=sys.stdout)
    page = io.TextIOWrapper(io.BytesIO(), screen.encoding if for_screen else "utf-8", "backslashreplace", newline="")
    console = Console(
        file=page,
        width=max(screen.width, _LEAST_WIDTH) if for_screen else _WIDTH_OF_FILES,
        force_terminal=for_screen and screen.is_terminal and not screen.legacy_windows,
        legacy_windows=False,
        markup=False,
        emoji=False,
        highlight=False,
    )
    console.print(view)
    page.seek(0)
    return "".join(f"{line.rstrip()}\n" for line in page)
