"""What align, similarity and repair do with their result: print it, report it, and judge it by a threshold."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import click

from declsat.cli.options.outputs import OUTPUT_PANEL, OutputOptions, emit_text
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar
from declsat.cli.statuses import ExitStatus
from declsat.cli.streams import tell
from declsat.errors import OptionError

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import RenderableType

    from declsat.report.viewable import Viewable

_PAGE_SUFFIXES = (".html", ".htm")


@dataclass(frozen=True)
class VerdictOptions(OutputOptions):
    report: Annotated[
        Path | None,
        Option(metavar="FILE.html", help="Also write the HTML report.", section=OUTPUT_PANEL),
    ] = None
    top: Annotated[
        int | None,
        Option(metavar="N", min=0, help="Entries in each list of the summary; 0 for all.", section=OUTPUT_PANEL),
    ] = None
    fail_under: Annotated[
        float | None,
        Option(metavar="FITNESS", help="Exit with status 1 if the mean is below this.", section=OUTPUT_PANEL),
    ] = None

    def check(self, *other_outputs: Path | None, inputs: Iterable[Path]) -> None:
        if self.fail_under is not None and not 0 <= self.fail_under <= 1:
            raise OptionError(f"--fail-under takes a number from 0 to 1, not {self.fail_under:g}")
        super().check(self.report, *other_outputs, inputs=inputs)

    def deliver(self, result: "Viewable", frame: "Callable[[], pd.DataFrame]") -> None:
        def view() -> "RenderableType":
            from declsat.cli.views.summary import summary_view

            return summary_view(result._findings(), self.top)

        pages = [self.report] if self.report else []
        if self.format is None and self.path and self.path.suffix.lower() in _PAGE_SUFFIXES:
            pages.append(self.path)
        else:
            self.emit(document=result.to_dict, frame=frame, view=view)
        for path in pages:
            with progress_bar("Writing the report"):
                page = result.to_html()
            emit_text(path, page)

    def judge(self, measure: str, mean: float) -> None:
        if self.fail_under is not None and mean < self.fail_under:
            tell(f"the {measure} of {mean:.10g} is below --fail-under {self.fail_under:.10g}")
            raise click.exceptions.Exit(ExitStatus.BELOW_THRESHOLD)
