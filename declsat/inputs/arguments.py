"""Arguments that several checking calls share."""

import io
import os
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias, get_args

from declsat.errors import LogError, OptionError, check_choice
from declsat.log.events import Event, Trace
from declsat.log.formats.objects import classes_of
from declsat.log.formats.read_options import ReadArguments
from declsat.log.formats.roles import CASE
from declsat.log.log import Log
from declsat.log.reading import LogFile, LogSource, read_log
from declsat.model.hierarchies import Pairs
from declsat.model.model import Model
from declsat.model.reading import ModelSource, read_model
from declsat.values import Missing, Vacuous

TraceSource: TypeAlias = Trace | LogSource
"""A Trace, a list of names or of event dicts, a pm4py trace, or any log that holds one case."""

_ARRAYS = {("numpy", "ndarray"), ("pandas", "Series"), ("pandas", "ExtensionArray"), ("polars", "Series")}


class InputArguments(ReadArguments, total=False):
    """The keyword arguments of `read_log` and of `read_model`."""

    dialect: str | None
    hierarchies: Mapping[str, Pairs] | None


def check_semantics(vacuous: Vacuous, missing: Missing) -> None:
    """Refuse a wrong option before any time goes into reading."""
    check_choice("vacuous", vacuous, get_args(Vacuous))
    check_choice("missing", missing, get_args(Missing))


def log_with(source: LogSource, options: Mapping[str, Any]) -> LogSource:
    """The source under these reading options. A file stays unread, so that it can be streamed."""
    if not options:
        return source
    if isinstance(source, LogFile):
        return LogFile(source.path, **{**source.options, **options})
    return LogFile(source, **options) if isinstance(source, str | os.PathLike) else read_log(source, **options)


def read_inputs(log: LogSource, model: ModelSource, options: InputArguments) -> tuple[LogSource, Model]:
    """Give each its own options. The model comes first, because it is the quicker to refuse."""
    of_log: dict[str, Any] = dict(options)
    rules = read_model(model, dialect=of_log.pop("dialect", None), hierarchies=of_log.pop("hierarchies", None))
    return log_with(log, of_log), rules


def read_trace(source: TraceSource) -> Log:
    """The log of just this trace."""
    log = read_log(_as_log(source))
    if len(log) != 1:
        raise LogError(f"expected one trace, but there are {len(log):,}. Pick one, as in read_log(...)[0].", log.source)
    return log


def _as_log(source: Any) -> Any:
    kinds = classes_of(source)
    if ("pandas", "DataFrame") in kinds:
        names = map(str, (*source.columns, *source.index.names))
        return source if CASE.find(names) else source.assign(**{CASE.standard: "0"})
    if isinstance(source, str):
        return [source] if source.isalpha() and not os.path.exists(source) else source
    if kinds & _ARRAYS or (isinstance(source, Iterator) and not isinstance(source, io.IOBase)):
        source = list(source)
    return [source] if isinstance(source, Sequence) and _lists_events(source) else source


def _lists_events(items: Sequence[object]) -> bool:
    match items[0] if len(items) else "":
        case str() | Integral() | Mapping() | Event():
            return not isinstance(items, bytes)
        case tuple((str(), Mapping())):
            return True
    return False


def check_share(option: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise OptionError(f"{option} must be a number from 0 to 1, not {value!r}.")
    return float(value)
