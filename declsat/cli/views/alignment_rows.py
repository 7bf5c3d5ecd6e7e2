"""A repair as two rows, log and model, wrapped to the terminal's width."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, repeat, zip_longest

from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from declsat.cli.views.layout import BAD, FAINT, GOOD, text
from declsat.log.events import Trace
from declsat.log.moves import Move, MoveKind
from declsat.report.steps import move_details

LEGEND = (
    "'>>' in the log row is a missing event, in the model row a superfluous one; '*' marks changed values, "
    "and '~' an event at another time or place. New values and times are examples of what would do."
)

_SKIP = ">>"
_STYLES = {
    MoveKind.KEEP: "",
    MoveKind.INSERT: GOOD,
    MoveKind.DELETE: BAD,
    MoveKind.MODIFY: "yellow",
    MoveKind.SHIFT: "cyan",
}
_FOLDED = {MoveKind.KEEP: "...", MoveKind.DELETE: _SKIP}
_LABELS = ("log", "model")
_LABEL_WIDTH = 7
_GAP = 2
_SHORTEST_FOLD = 4


@dataclass(frozen=True)
class AlignmentRows:
    """With `folded`, long runs of kept events, or of one activity's deletions, shrink to their ends and a count."""

    trace: Trace
    moves: Sequence[Move]
    folded: bool = False

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        room = options.max_width - _LABEL_WIDTH
        columns = [_fitted(column, room, console) for column in self._columns()]
        for index, block in enumerate(_blocks(columns, room)):
            if index:
                yield Text()
            yield from _lines(block)

    def _columns(self) -> Iterator[list[Text]]:
        for (kind, _), group in groupby(self.moves, _stretch):
            run = list(group)
            hidden = len(run) - 2
            if self.folded and kind in _FOLDED and hidden >= _SHORTEST_FOLD:
                yield self._column(run[0])
                yield [text(f"({hidden:,} more)", FAINT), text(_FOLDED[kind], FAINT)]
                yield self._column(run[-1])
            else:
                yield from map(self._column, run)

    def _column(self, move: Move) -> list[Text]:
        logged = _SKIP if move.move is MoveKind.INSERT else move.activity
        marks = "~" * (move.move is MoveKind.SHIFT) + "*" * bool(move.position is not None and move.values)
        repaired = _SKIP if move.move is MoveKind.DELETE else move.activity + marks
        return [text(line, _STYLES[move.move]) for line in (logged, repaired, *move_details(self.trace, move))]


def _stretch(move: Move) -> tuple[MoveKind, str | None]:
    return move.move, None if move.move is MoveKind.KEEP else move.activity


def _fitted(column: list[Text], room: int, console: Console) -> list[Text]:
    """The two names are cut to keep their rows, and the details beneath wrap."""
    names, details = column[:2], column[2:]
    for name in names:
        name.truncate(room, overflow="ellipsis")
    return [*names, *(line for detail in details for line in detail.wrap(console, room))]


def _width(column: list[Text]) -> int:
    return max(line.cell_len for line in column)


def _blocks(columns: list[list[Text]], room: int) -> Iterator[list[list[Text]]]:
    block: list[list[Text]] = []
    used = 0
    for column in columns:
        if block and used + _width(column) > room:
            yield block
            block, used = [], 0
        block.append(column)
        used += _width(column) + _GAP
    if block:
        yield block


def _lines(block: list[list[Text]]) -> Iterator[Text]:
    widths = [_width(column) for column in block]
    labels = chain(_LABELS, repeat(""))
    for label, cells in zip(labels, zip_longest(*block, fillvalue=Text()), strict=False):
        line = Text.assemble((f"{label:{_LABEL_WIDTH}}", FAINT))
        for cell, width in zip(cells, widths, strict=True):
            line.append(cell).append(" " * (width - cell.cell_len + _GAP))
        line.rstrip()
        yield line
