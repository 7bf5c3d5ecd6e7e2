"""How long work says how far it is."""

from collections.abc import Callable
from typing import TypeAlias

from declsat.errors import OptionError

Progress: TypeAlias = Callable[[int, int | None], None]
"""Gets how much is done, and the total if that is known."""


def reporter(progress: Progress | None) -> Progress:
    """What to call as the work goes on, whether or not anyone listens."""
    if callable(progress):
        return progress
    if progress:
        raise OptionError(f"progress must be a function of (done, total), such as print; not {progress!r}")
    return lambda done, total: None
