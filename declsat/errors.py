"""What declsat raises and warns about."""

import difflib
import inspect
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral


class DeclsatError(Exception):
    """The root of all declsat errors. It prints as `file, line 3, column 7: cause`, with the parts that are known."""

    flags: tuple[str, ...] = ()
    """Flags that are likely to get past the error. The command shows them added to what was typed."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None, column: int | None = None) -> None:
        # All four go into args, so that the error crosses a process boundary whole.
        super().__init__(cause, file, line, column)
        self.cause, self.file, self.line, self.column = cause, file, line, column

    def __str__(self) -> str:
        parts = (self.file, self.line and f"line {self.line}", self.column and f"column {self.column}")
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.cause}" if place else self.cause


class LogError(DeclsatError):
    """A log cannot be read."""


class ModelError(DeclsatError):
    """A model, condition or formula cannot be read or used."""


class OptionError(DeclsatError, ValueError):
    """An argument or flag has a value that makes no sense."""


class LimitError(DeclsatError):
    """The input is past one of the stated limits."""


class OutputError(DeclsatError):
    """A result cannot be written."""


class SolverError(DeclsatError):
    """A solver or a worker failed."""


class CrossCheckError(DeclsatError):
    """Two independent computations disagree. This is a fault of declsat or of the solver, not of the input."""


class DeclsatWarning(UserWarning):
    """The input was read, but may not mean what its author thinks."""


_collected: ContextVar[dict[str, None] | None] = ContextVar("collected", default=None)


@contextmanager
def collected_warnings() -> Iterator[Collection[str]]:
    """Yield the distinct warnings as they are given, for a result to keep. A nested block shares the outer one's."""
    outer = _collected.get()
    messages = {} if outer is None else outer
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn(message: str) -> None:
    """Warn at the first caller outside declsat."""
    if (messages := _collected.get()) is not None:
        messages[message] = None
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "declsat":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DeclsatWarning, stacklevel=level)


def suggestion(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence, with a leading space, that offers the nearest known name; empty if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=cutoff)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def check_choice(option: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value of `option` that is not one of `choices`."""
    allowed = list(choices)
    if value not in allowed:
        raise OptionError(
            f"{option} must be one of {', '.join(allowed)}, not {value!r}.{suggestion(str(value), allowed)}"
        )


def check_whole(option: str, value: object, least: int) -> int:
    """Refuse a value of `option` that is not a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise OptionError(f"{option} must be a whole number, {least} or more, not {value!r}.")
    return int(value)
