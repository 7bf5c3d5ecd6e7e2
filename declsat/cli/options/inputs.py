"""The options that say how a log and a model are read."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from declsat.log.reading import LogSource
    from declsat.model.model import Model

LogPath = Annotated[Path, typer.Argument(metavar="LOG", help="An event log: XES, CSV, TSV, Parquet or xlsx.")]
ModelPath = Annotated[Path, typer.Argument(metavar="MODEL", help="A Declare model, such as a .decl file.")]

_CASE_COLUMN_HELP = "The column of case names."


def _name_option(help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="NAME", help=help, rich_help_panel="What the log holds (detected if not given)")


def _form_option(help: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, rich_help_panel="How the log is written")


@dataclass(frozen=True)
class LogOptions:
    """The fields are the keyword arguments of `read_log`."""

    case: Annotated[str | None, _name_option(_CASE_COLUMN_HELP, "--case-column", "--case")] = None
    activity: Annotated[
        str | None, _name_option("The column or key of activities.", "--activity-column", "--activity")
    ] = None
    timestamp: Annotated[
        str | None, _name_option("The column of times; Date+Time joins two.", "--timestamp-column", "--timestamp")
    ] = None
    classifier: Annotated[str | None, _name_option("An XES classifier, keys joined by +, or `lifecycle`.")] = None
    lifecycle: Annotated[str | None, _name_option("Keep only these transitions, such as `complete`.")] = None
    sheet: Annotated[str | None, _name_option("The sheet of an xlsx file.")] = None
    timezone: Annotated[str | None, _form_option("For times without one: Europe/Rome, +02:00.", metavar="ZONE")] = None
    date_format: Annotated[
        str | None, _form_option("A strptime pattern, `unix`, `unix-ms` or `excel`.", metavar="TEXT")
    ] = None
    day_first: Annotated[bool | None, _form_option("How to read 01/02/2024.", "--day-first/--month-first")] = None
    encoding: Annotated[str | None, _form_option("Such as utf-8 or cp1252.", metavar="NAME")] = None
    separator: Annotated[str | None, _form_option("One character, or `tab`.", metavar="CHAR")] = None
    decimal: Annotated[str | None, _form_option("The decimal mark: a point or a comma.", metavar="CHAR")] = None
    sort: Annotated[bool | None, _form_option("Sort each case of a table by time.", "--sort/--no-sort")] = None

    def log_file(self, path: Path) -> "LogSource":
        """`-` is standard input."""
        from declsat.log.reading import LogFile, read_log

        if path == Path("-") and sys.stdin:
            return read_log(sys.stdin.buffer, **vars(self))
        return LogFile(path, **vars(self))


@dataclass(frozen=True)
class LogOptionsBesideCase(LogOptions):
    """For commands whose `--case` picks a case."""

    case: Annotated[str | None, _name_option(_CASE_COLUMN_HELP, "--case-column")] = None


@dataclass(frozen=True)
class ModelOptions:
    dialect: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="rum, declare4py, alloy, minerful, prom or knobab.",
            rich_help_panel="Reading the model (detected if not given)",
        ),
    ] = None

    def read(self, path: Path) -> "Model":
        from declsat.model.reading import read_model

        return read_model(path, dialect=self.dialect)
