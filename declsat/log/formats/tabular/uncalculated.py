"""Formulas in a sheet that were never calculated. Libraries that write workbooks store no result for them, or 0."""

import re
import zipfile
from collections.abc import Iterator

from declsat.errors import warn
from declsat.log.formats.byte_streams import CHUNK_BYTES, ByteSource

_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[^<>]*>)\s*(?:<(?:\w+:)?v\b[^<>/]*>([^<]*))?"
)
_HAS_FORMULA = re.compile(rb"[<:]f[ >/]")
_CELL_END = re.compile(rb"(?s).*</(?:\w+:)?c>")


def warn_of_uncalculated(source: ByteSource, member: str, title: str) -> None:
    """Warn at once, since an error about an empty cell may follow. `member` is the sheet's file in the archive."""
    with source.faults_explained(), zipfile.ZipFile(source.path) as archive:
        settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
        formulas = list(_formulas(archive, member))
    # A formula that gave empty text is marked as text.
    lacking, outcome = [cell for cell, result in formulas if not result and b't="str"' not in cell], "missing"
    if re.search(rb'fullCalcOnLoad="(1|true)"', settings) and all(result == b"0" for _, result in formulas):
        lacking, outcome = [cell for cell, _ in formulas], "0"
    if lacking:
        first = re.search(rb'\br="(\w+)"', lacking[0])
        count = f"{len(lacking):,} cells, the first" if lacking[1:] else "1 cell,"
        warn(
            f"{source.name}: a formula was never calculated, so its value is read as {outcome} ({count} at "
            f"{first[1].decode() if first else 'an unnamed place'} of sheet {title!r}). "
            "Open the workbook in Excel or LibreOffice, and save it."
        )


def _formulas(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[bytes, bytes]]:
    """The attributes and the stored result of each cell that has a formula."""
    with archive.open(member) as sheet:
        rest = b""
        while chunk := sheet.read(CHUNK_BYTES):
            whole = _CELL_END.match(text := rest + chunk)
            end = whole.end() if whole else len(text)
            if _HAS_FORMULA.search(text):
                yield from _FORMULA_CELL.findall(text, 0, end)
            rest = text[end:]
