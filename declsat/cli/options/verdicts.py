"""What a command does with a result that has verdicts: print it, report it, and judge it by a threshold."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import click

from declsat.cli.options.outputs import OUTPUT_PANEL, OutputOptions, emit_text
from declsat.cli.options.table_choice import TableOptions
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar
from declsat.cli.statuses import ExitStatus
from declsat.cli.streams import tell
from declsat.errors import OptionError, OutputError

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import RenderableType

    from declsat.report.findings import Findings, Section
    from declsat.report.viewable import Viewable

_WORKBOOK_SUFFIX = ".xlsx"
_REPORT_SUFFIXES = (".html", ".htm", _WORKBOOK_SUFFIX)


@dataclass(frozen=True)
class VerdictOptions(OutputOptions):
    report: Annotated[
        Path | None,
        Option(
            metavar="FILE.html",
            help="Also write the HTML report; to .xlsx, the workbook.",
            section=OUTPUT_PANEL,
        ),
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
        for path in filter(_is_workbook, self._reports):
            from declsat.log.formats.extras import import_extra

            import_extra("openpyxl", "excel", OutputError, str(path))
        if self._output_is_report:
            OutputOptions().check(*self._reports, *other_outputs, inputs=inputs)
        else:
            super().check(self.report, *other_outputs, inputs=inputs)

    def deliver(
        self,
        result: "Viewable",
        frame: "Callable[[], pd.DataFrame]",
        tables: TableOptions | None = None,
        *,
        view: "Callable[[], RenderableType] | None" = None,
    ) -> None:
        """`view` takes the place of the usual summary."""
        table = cache(frame)

        def analysis(findings: "Findings") -> "Section | None":
            return tables.section(findings, table) if tables else None

        def summary() -> "RenderableType":
            from declsat.cli.views.summary import summary_view

            findings = result._findings()
            return summary_view(findings, self.top, analysis(findings))

        def document() -> dict[str, Any]:
            return result._document() | (tables.records(table) if tables else {})

        if not self._output_is_report:
            self.emit(document=document, frame=table, view=view or summary)
        for path in self._reports:
            with progress_bar("Writing the report"):
                findings = result._findings()
                # A report has the causes anyway.
                if tables and tables.name != "causes" and (asked := analysis(findings)):
                    findings = replace(findings, sections=[*findings.sections, asked])
                _write_report(findings, path)

    def judge(self, measure: str, mean: float) -> None:
        if self.fail_under is not None and mean < self.fail_under:
            tell(f"the {measure} of {mean:.10g} is below --fail-under {self.fail_under:.10g}")
            raise click.exceptions.Exit(ExitStatus.BELOW_THRESHOLD)

    @property
    def _output_is_report(self) -> bool:
        return self.format is None and self.path is not None and self.path.suffix.lower() in _REPORT_SUFFIXES

    @property
    def _reports(self) -> list[Path]:
        return [path for path in (self.report, self.path if self._output_is_report else None) if path]


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == _WORKBOOK_SUFFIX


def _write_report(findings: "Findings", path: Path) -> None:
    if _is_workbook(path):
        from declsat.report.excel import write_findings

        write_findings(findings, path)
    else:
        from declsat.report.page import report_page

        emit_text(path, report_page(findings))
