"""What every result can do to show itself. The renderers are imported on use, since most runs need none."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

from declsat.report.findings import Findings
from declsat.runtime.files import write_text

if TYPE_CHECKING:
    import pandas as pd

    from declsat.report.analysis.breakdowns import Period

_NOTEBOOK_ROWS = 8


class Viewable(ABC):
    """A result with a verdict for each case. A dataclass that inherits this needs `repr=False`."""

    @abstractmethod
    def _findings(self) -> Findings:
        """What the views show of this result."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    def _document(self) -> dict[str, Any]:
        """What the command writes as JSON. A long list in it may be an iterator."""
        return self.to_dict()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._findings().headline}>"

    def _repr_html_(self) -> str:
        from declsat.report.page import template

        return template("notebook.html").render(findings=self._findings(), rows=_NOTEBOOK_ROWS)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """The report, as one HTML page that works offline. With a path, it is also written there."""
        from declsat.report.page import report_page

        page = report_page(self._findings())
        if path is not None:
            write_text(path, page)
        return page

    def to_excel(self, path: str | os.PathLike[str]) -> None:
        """Write a workbook with the summary, the rules, the cases and the violations."""
        from declsat.report.excel import write_findings

        write_findings(self._findings(), path)


class Analysable(Viewable):
    """A result that also says where and when its rules are broken."""

    @cached_property
    def causes(self) -> pd.DataFrame:
        """constraint, segment, cases, violated, rate, rate_elsewhere; the strongest first.

        A row is a segment of the cases that activate a constraint, in which it is broken much more often than in the
        others. That is an association, and no proof of a cause.
        """
        from declsat.report.analysis.causes import causes_frame

        return causes_frame(self._findings())

    def trend(self, period: Period = "month") -> pd.DataFrame:
        """period, constraint, activated, violated: by the day, week, month, quarter or year in which cases began."""
        from declsat.report.analysis.breakdowns import trend

        return trend(self._findings(), period)

    def by(self, key: str) -> pd.DataFrame:
        """The key, constraint, activated, violated: cases by their values of a case or event attribute."""
        from declsat.report.analysis.breakdowns import by_key

        return by_key(self._findings(), key)
