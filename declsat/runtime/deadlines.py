"""The deadline of the case at hand, for the steps that can take long."""

import time

OUT_OF_TIME = "the timeout was reached"


class GiveUp(Exception):
    """The work on this case cannot go on. The message says why."""


def check_deadline(deadline: float | None) -> None:
    if deadline is not None and time.monotonic() >= deadline:
        raise GiveUp(OUT_OF_TIME)
