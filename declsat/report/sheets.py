"""A workbook that is written row by row, and whose text stays text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from declsat.errors import OutputError
from declsat.log.formats.extras import import_extra
from declsat.report.wording import printable
from declsat.runtime.files import whole_file

_SHEET_ROWS, _CELL_CHARACTERS, _TITLE_CHARACTERS = 1_048_576, 32_767, 28
_NOT_IN_TITLES = re.compile(r"[\\/*?:\[\]]")
_FORMULA_OR_ERROR = ("=", "+", "-", "@", "#")


class Workbook:
    def __init__(self, path: str) -> None:
        self._path = path
        self.openpyxl = import_extra("openpyxl", "excel", OutputError, path)
        self.book = self.openpyxl.Workbook(write_only=True)

    def sheet(self, title: str, widths: Mapping[str, int]) -> "Sheet":
        """`widths` has the headings. A column whose heading starts with "Share" shows percentages."""
        return Sheet(self, _NOT_IN_TITLES.sub(" ", title)[:_TITLE_CHARACTERS], widths)

    def save(self) -> None:
        with whole_file(self._path) as draft:
            self.book.save(draft)


class Sheet:
    """A table. Rows past Excel's limit go on in a further sheet."""

    def __init__(self, workbook: Workbook, title: str, widths: Mapping[str, int]) -> None:
        self._openpyxl, self._book, self._title, self._widths = workbook.openpyxl, workbook.book, title, widths
        self._shares = [column for column, heading in enumerate(widths) if heading.startswith("Share")]
        self._start()

    def extend(self, rows: Iterable[Sequence[Any]]) -> None:
        for row in rows:
            if self._rows == _SHEET_ROWS:
                self._start()
            cells = [self._text(cell) if isinstance(cell, str) else cell for cell in row]
            for column in self._shares:
                cells[column] = self._styled(cells[column], number_format="0.0%")
            self._sheet.append(cells)
            self._rows += 1
        if all(self._widths):
            self._sheet.auto_filter.ref = f"A1:{self._openpyxl.utils.get_column_letter(len(self._widths))}{self._rows}"

    def _start(self) -> None:
        self._sheet, self._rows = self._book.create_sheet(self._title), 1
        self._sheet.freeze_panes = "A2"
        for column, width in enumerate(self._widths.values(), 1):
            self._sheet.column_dimensions[self._openpyxl.utils.get_column_letter(column)].width = width
        bold = self._openpyxl.styles.Font(bold=True)
        self._sheet.append([self._styled(printable(heading), font=bold, data_type="s") for heading in self._widths])

    def _text(self, text: str) -> Any:
        """The quote prefix keeps it text even after its cell has been edited."""
        text = printable(text)
        if len(text) > _CELL_CHARACTERS:
            text = text[: _CELL_CHARACTERS - 1] + "…"
        return (
            self._styled(text, data_type="s", quotePrefix=True) if text.startswith(_FORMULA_OR_ERROR) else text or None
        )

    def _styled(self, value: Any, **style: Any) -> Any:
        cell = self._openpyxl.cell.WriteOnlyCell(self._sheet, value)
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell
