"""What every result can do to show itself. The renderers are imported on use, since most runs need none."""

import os
from abc import ABC, abstractmethod
from typing import Any

from declsat.report.findings import Findings
from declsat.runtime.files import write_text

_NOTEBOOK_ROWS = 8


class Viewable(ABC):
    """A result of align, similarity or repair. A dataclass that inherits this needs `repr=False`."""

    @abstractmethod
    def _findings(self) -> Findings:
        """What the views show of this result."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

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
