"""The pieces that views are made of. All text enters through `text`, so none is read as markup or as an escape."""

import io
from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from declsat.cli.views.lines import BAD as BAD
from declsat.cli.views.lines import FAINT as FAINT
from declsat.cli.views.lines import GOOD as GOOD
from declsat.cli.views.lines import STRONG as STRONG
from declsat.cli.views.lines import Screen, grid
from declsat.report.wording import printable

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


def table(
    header: Sequence[str], rows: Iterable[Sequence[TableCell]], *, numbers: Collection[str] = ()
) -> RenderableType:
    """The columns named in `numbers` are set right, and the others wrap. A column of empty cells is left out."""
    cells = [
        [(cell.plain, str(cell.style)) if isinstance(cell, Text) else (printable(cell), "") for cell in row]
        for row in rows
    ]
    return grid(header, cells, numbers)


def rendered(view: RenderableType, *, for_screen: bool) -> str:
    """For the screen, in the width, colours and characters that standard output can show."""
    screen, page = Screen.of_standard_output() if for_screen else Screen(), io.StringIO()
    console = Console(
        file=page,
        width=screen.width,
        force_terminal=screen.has_colour,
        legacy_windows=False,
        markup=False,
        emoji=False,
        highlight=False,
    )
    console.print(view)
    return screen.finished(page.getvalue().split("\n")[:-1])
