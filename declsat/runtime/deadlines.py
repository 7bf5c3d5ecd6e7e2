"""The deadline of the case at hand, for the steps that can take long."""

import math
import time
from numbers import Real

from declsat.errors import OptionError

OUT_OF_TIME = "the timeout was reached"


class GiveUp(Exception):
    """The work on this case cannot go on. The message says why."""


def seconds_allowed(timeout: float | None) -> float | None:
    """A user's timeout, checked. None is no limit."""
    if timeout is not None and (not isinstance(timeout, Real) or not timeout > 0):
        raise OptionError(f"timeout must be a number of seconds above zero, or inf for none; not {timeout!r}")
    return None if timeout == math.inf else timeout


def deadline_after(seconds: float | None) -> float | None:
    return None if seconds is None else time.monotonic() + seconds


def check_deadline(deadline: float | None) -> None:
    if deadline is not None and time.monotonic() >= deadline:
        raise GiveUp(OUT_OF_TIME)


def share_of(deadline: float | None, share: float) -> float | None:
    """The moment at which this share of the time that is left will have passed."""
    now = time.monotonic()
    return None if deadline is None else min(deadline, now + (deadline - now) * share)
