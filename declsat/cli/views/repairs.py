"""The costliest repairs, as the summary of `repair` shows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.segment import Segment

from declsat.cli.views.alignment_rows import LEGEND, AlignmentRows
from declsat.cli.views.layout import FAINT, STRONG, indented, paragraphs, section, text
from declsat.cli.views.lines import titled
from declsat.log.moves import MoveKind, TraceRepair
from declsat.report.findings import Findings
from declsat.report.steps import outcome, shift_sentences
from declsat.report.wording import counted

_REPAIRS_BY_DEFAULT = 10
_EDITS_BY_DEFAULT = 15
_LINES_PER_REPAIR = 18


def costliest_repairs(findings: Findings, repairs: Sequence[TraceRepair], top: int | None) -> RenderableType:
    """`top` is as in the summary. Unless all is asked for, one repair takes at most a screen."""
    shown = findings.deviating[: _screenful(findings, repairs) if top is None else top or None]
    traces, cases = findings.traces(shown), []
    for case in shown:
        repair = repairs[case]
        heading = text(f"Case {repair.case}", STRONG) + text(f"  {outcome(repair, findings.model)}")
        shifts = (text(f"{each}.") for each in shift_sentences(traces[case], repair.moves))
        rows = Group(*shifts, AlignmentRows(traces[case], repair.moves, folded=True))
        cases.append(Group(heading, indented(rows if top == 0 else _Cropped(rows))))
    legend = text(LEGEND, FAINT) if any(repairs[case].moves for case in shown) else None
    return section(titled("Costliest repairs", len(shown), len(findings.deviating)), paragraphs(legend, *cases))


def _screenful(findings: Findings, repairs: Sequence[TraceRepair]) -> int:
    """How many of the costliest repairs fit."""
    worst = (repairs[case] for case in findings.deviating[:_REPAIRS_BY_DEFAULT])
    edits = accumulate(sum(move.move is not MoveKind.KEEP for move in repair.moves) for repair in worst)
    return max(1, sum(total <= _EDITS_BY_DEFAULT for total in edits))


@dataclass(frozen=True)
class _Cropped:
    """The first lines of a view, up to the end of a paragraph if one ends among them."""

    view: RenderableType

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        lines = console.render_lines(self.view, options, pad=False)
        shown = lines[:_LINES_PER_REPAIR]
        if len(shown) < len(lines):
            breaks = [index for index in range(1, len(shown) + 1) if not Segment.get_line_length(lines[index])]
            shown = shown[: max(breaks, default=len(shown))]
        yield from (segment for line in shown for segment in (*line, Segment.line()))
        if len(shown) < len(lines):
            yield text(f"... and {counted(len(lines) - len(shown), 'more line')}; `declsat explain` shows all", FAINT)
