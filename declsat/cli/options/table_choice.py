"""Which of the tables of `align` to give."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from declsat.cli.options.outputs import OUTPUT_PANEL
from declsat.cli.parameters import Option
from declsat.errors import OptionError

if TYPE_CHECKING:
    import pandas as pd

    from declsat.report.findings import Findings, Section
    from declsat.report.viewable import Analysable

_ANALYSES = ("causes", "trend", "by")


@dataclass(frozen=True)
class TableOptions:
    rows: Annotated[
        Literal["traces", "constraints", "violations", "causes", "trend", "by"] | None,
        Option(
            metavar="TABLE",
            help="What CSV output lists: traces, constraints or violations. In any format: causes, trend or by.",
            section=OUTPUT_PANEL,
        ),
    ] = None
    by: Annotated[
        str | None,
        Option(metavar="KEY", help="Count the verdicts for each value of this key.", section=OUTPUT_PANEL),
    ] = None
    period: Annotated[
        Literal["day", "week", "month", "quarter", "year"] | None,
        Option(
            metavar="UNIT",
            help="Of the trend: day, week, month (default), quarter or year.",
            section=OUTPUT_PANEL,
        ),
    ] = None

    @property
    def name(self) -> str:
        return self.rows or ("by" if self.by is not None else "trend" if self.period else "traces")

    def check(self) -> None:
        if self.name == "by" and self.by is None:
            raise OptionError("--rows by needs a key, such as --by org:resource")
        for flag, value, table in (("--by", self.by, "by"), ("--period", self.period, "trend")):
            if value is not None and self.name != table:
                raise OptionError(f"{flag} goes with --rows {table}, not with --rows {self.name}")

    def frame(self, result: "Analysable") -> "pd.DataFrame":
        if self.by is not None:
            return result.by(self.by)
        return result.trend(self.period or "month") if self.name == "trend" else getattr(result, self.name)

    def section(self, findings: "Findings", frame: "Callable[[], pd.DataFrame]") -> "Section | None":
        """What the summary shows in place of its usual lists."""
        if self.name not in _ANALYSES:
            return None
        from declsat.cli.views.analyses import breakdown_section, causes_section

        return (causes_section if self.name == "causes" else breakdown_section)(findings, frame())

    def records(self, frame: "Callable[[], pd.DataFrame]") -> dict[str, Any]:
        """What the JSON gains."""
        if self.name not in _ANALYSES:
            return {}
        from declsat.report.json_types import json_values, records

        return {
            self.name: list(map(json_values, records({str(key): cells.tolist() for key, cells in frame().items()})))
        }
