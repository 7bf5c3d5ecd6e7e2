"""Where a result goes, and in which format."""

import json
import os
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeGuard

from declsat.cli.parameters import Option
from declsat.cli.streams import print_result, print_verbatim
from declsat.errors import OutputError
from declsat.runtime.files import expanded, whole_file

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import RenderableType

    from declsat.model.model import Model

OUTPUT_PANEL = "Output"


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


_FORMAT_BY_SUFFIX = {".json": Format.JSON, ".csv": Format.CSV}
_FOREIGN_SUFFIXES = (".gz", ".parquet", ".pdf", ".powerdecl", ".tsv", ".xes", ".xls", ".xlsx", ".xml")

OutputPath = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Write to this file, not to the screen.", section=OUTPUT_PANEL),
]


def rows_option(tables: str) -> Any:
    return Option(metavar="TABLE", help=f"What CSV output lists: {tables}.", section=OUTPUT_PANEL)


@dataclass(frozen=True)
class OutputOptions:
    format: Annotated[
        Format | None,
        Option(
            case_sensitive=False,
            help="By default a readable summary, or what the ending of -o says.",
            section=OUTPUT_PANEL,
        ),
    ] = None
    output: OutputPath = None

    @property
    def path(self) -> Path | None:
        return self.output if _is_file_name(self.output) else None

    @property
    def asked_format(self) -> Format | None:
        return self.format or (_FORMAT_BY_SUFFIX.get(self.path.suffix.lower()) if self.path else None)

    def check(self, *other_outputs: Path | None, inputs: Iterable[Path]) -> None:
        """To be called before the long work."""
        if self.format is None and self.path and self.path.suffix.lower() in _FOREIGN_SUFFIXES:
            raise OutputError(f"this command cannot write {self.path.suffix} files; try .csv or .json", str(self.path))
        check_writable(self.path, *other_outputs, inputs=inputs)

    def emit(
        self,
        *,
        document: Callable[[], Any],
        frame: "Callable[[], pd.DataFrame]",
        view: "Callable[[], RenderableType]",
    ) -> None:
        """Write one of the three forms of a result. Only that one is computed."""
        match self.asked_format or Format.TABLE:
            case Format.JSON:
                from declsat.report.json_types import json_pieces

                emit_text(self.path, json_pieces(document()))
            case Format.CSV:
                emit_text(self.path, _frame_as_csv(frame()))
            case Format.TABLE:
                emit_view(self.path, view())

    def emit_rates(self, *, document: Callable[[], Any], frame: "Callable[[], pd.DataFrame]") -> None:
        """For a list of constraints with their support and confidence."""

        def view() -> "RenderableType":
            from declsat.cli.views.rates import rates_view

            return rates_view(frame())

        self.emit(document=document, frame=frame, view=view)


def emit_model(path: Path | None, model: "Model") -> None:
    if not _is_file_name(path):
        print_result(model.to_decl())
    else:
        model.write(path)


def emit_text(path: Path | None, text: str | Iterable[str]) -> None:
    if not _is_file_name(path):
        print_result(text)
        return
    with whole_file(path) as draft, draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        file.writelines([text] if isinstance(text, str) else text)


def emit_view(path: Path | None, view: "RenderableType") -> None:
    from declsat.cli.views.lines import Lines, Screen

    if isinstance(view, Lines):
        page = view.on(Screen.of_standard_output() if path is None else Screen())
    else:
        from declsat.cli.views.layout import rendered

        page = rendered(view, for_screen=path is None)
    if path is None:
        print_verbatim([page])
    else:
        emit_text(path, page)


def check_writable(*outputs: Path | None, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the long work, the files that could not be written after it or that the run itself needs."""
    taken = {os.path.realpath(expanded(path)): "it is an input of this command" for path in inputs}
    for path in map(expanded, filter(_is_file_name, outputs)):
        real = os.path.realpath(path)
        if obstacle := taken.get(real) or _obstacle(path):
            raise OutputError(f"cannot write the file: {obstacle}", str(path))
        if os.path.isfile(path) or not os.path.exists(path):
            taken[real] = "it is named for two outputs"


def _is_file_name(path: Path | None) -> TypeGuard[Path]:
    """None and `-` stand for standard output."""
    return path is not None and path != Path("-")


def _obstacle(path: Path) -> str | None:
    try:
        if path.is_dir():
            return "it is a folder"
        if path.exists() and not os.access(path, os.W_OK):
            return "permission denied"
        if path.is_file() or not path.exists():
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
    except FileNotFoundError:
        return f"there is no folder {path.parent}"
    except OSError as error:
        return error.strerror or str(error)
    return None


def _frame_as_csv(frame: "pd.DataFrame") -> str:
    from declsat.log.formats.spreadsheet import csv_text

    cells = frame.astype(object).where(frame.notna(), None)
    rows = ([_csv_cell(cell) for cell in row] for row in cells.itertuples(index=False))
    return csv_text([str(name) for name in frame.columns], rows)


def _csv_cell(cell: Any) -> Any:
    match cell:
        case list() | tuple():
            return " ".join(map(str, cell))
        case dict():
            return json.dumps(cell, ensure_ascii=False, default=lambda moment: moment.isoformat()) if cell else None
        case float() if cell.is_integer():
            return int(cell)
        case _:
            return cell
