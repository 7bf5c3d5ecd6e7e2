"""CSV whose text stays text in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from datetime import datetime

# Apostrophes already there count too, so that `unguarded` undoes `guarded` exactly.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")


def guarded(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def cell_text(value: object) -> str:
    """A value as a cell. Only text is guarded, so a negative number stays a number."""
    match value:
        case str():
            return guarded(value)
        case bool():
            return str(value).lower()
        case _ if value is None or value != value:
            return ""
        case datetime():
            return value.isoformat()
        case int() | float():
            return str(value)
    return guarded(str(value))


def csv_lines(rows: Iterable[Iterable[str]], separator: str = ",") -> Iterator[str]:
    """One line for each row of finished cells."""
    line = io.StringIO()
    # The writer quotes only the line ends that it writes itself, so it is given both.
    writer = csv.writer(line, delimiter=separator, lineterminator="\r\n")
    for row in rows:
        writer.writerow(row)
        yield line.getvalue()[:-2] + "\n"
        line.seek(0)
        line.truncate()


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """A whole CSV file. None and NaN are empty cells."""
    return "".join(csv_lines(map(cell_text, row) for row in (header, *rows)))
