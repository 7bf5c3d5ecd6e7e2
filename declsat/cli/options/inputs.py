"""The options that say how a log and a model are read."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from declsat.cli.parameters import Argument, Option

if TYPE_CHECKING:
    from declsat.log.formats.read_options import ReadArguments
    from declsat.log.reading import LogSource
    from declsat.model.model import Model

LogPath = Annotated[Path, Argument(metavar="LOG", help="An event log: XES, CSV, xlsx, Parquet, JSON, MXML or OCEL.")]
ModelPath = Annotated[Path, Argument(metavar="MODEL", help="A Declare model, such as a .decl file.")]

_MODEL_SECTION = "Reading the model (detected if not given)"
_CASE_COLUMN_HELP = "The column of case names."


def _name_option(help: str, *flags: str) -> Any:
    return Option(*flags, metavar="NAME", help=help, section="What the log holds (detected if not given)")


def _form_option(help: str, *flags: str, metavar: str | None = None) -> Any:
    return Option(*flags, metavar=metavar, help=help, section="How the log is written")


@dataclass(frozen=True)
class LogOptions:
    """The flags for the keyword arguments of `read_log`."""

    case: Annotated[str | None, _name_option(_CASE_COLUMN_HELP, "--case-column", "--case")] = None
    activity: Annotated[
        str | None, _name_option("The column or key of activities.", "--activity-column", "--activity")
    ] = None
    timestamp: Annotated[
        str | None, _name_option("The column of times; Date+Time joins two.", "--timestamp-column", "--timestamp")
    ] = None
    classifier: Annotated[str | None, _name_option("An XES classifier, keys joined by +, or `lifecycle`.")] = None
    lifecycle: Annotated[str | None, _name_option("Keep only these transitions, such as `complete`.")] = None
    lifecycle_column: Annotated[str | None, _name_option("The column or key of lifecycle transitions.")] = None
    sort_column: Annotated[str | None, _name_option("The column that orders events with equal times.")] = None
    object_type: Annotated[str | None, _name_option("The objects of an OCEL log that are its cases.")] = None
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
    skip_bad_rows: Annotated[bool, _form_option("Drop the rows that cannot be read.", "--skip-bad-rows")] = False
    carry: Annotated[bool, _form_option("Fill each missing key with its latest earlier value.", "--carry")] = False
    carry_key: Annotated[list[str] | None, _form_option("Carry only this key; may be repeated.", metavar="KEY")] = None

    def arguments(self) -> "ReadArguments":
        arguments = vars(self) | {"carry": self.carry or self.carry_key, "skip_bad_rows": self.skip_bad_rows or None}
        del arguments["carry_key"]
        return cast("ReadArguments", arguments)

    def log_file(self, path: Path) -> "LogSource":
        """`-` is standard input."""
        from declsat.log.reading import LogFile, read_log

        if path == Path("-") and sys.stdin:
            return read_log(sys.stdin.buffer, **self.arguments())
        return LogFile(path, **self.arguments())


@dataclass(frozen=True)
class LogOptionsBesideCase(LogOptions):
    """For commands whose `--case` picks a case."""

    case: Annotated[str | None, _name_option(_CASE_COLUMN_HELP, "--case-column")] = None


@dataclass(frozen=True)
class ModelOptions:
    dialect: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="rum, declare4py, alloy, minerful, prom or knobab.",
            section=_MODEL_SECTION,
        ),
    ] = None
    model_encoding: Annotated[
        str | None, Option(metavar="NAME", help="The model file's encoding, such as cp1251.", section=_MODEL_SECTION)
    ] = None

    def read(self, path: Path) -> "Model":
        from declsat.model.reading import read_model

        return read_model(path, dialect=self.dialect, encoding=self.model_encoding)
