"""The warning for violations whose deadline had not passed when the log was exported."""

from dataclasses import replace

import numpy as np

from declsat.errors import warn
from declsat.inputs.sensitivity import with_keys
from declsat.log.columns import NO_TIME
from declsat.log.log import Log
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.relational.evaluator import evaluate
from declsat.values import Missing, from_microseconds


class OpenDeadlines:
    """Takes a log a batch at a time, and keeps only the deadlines past the latest time so far."""

    def __init__(self, model: Model, missing: Missing) -> None:
        timed = [each for each in model if isinstance(each, TemplateConstraint) and each.window]
        self._windows = {each.window for each in timed if each.window}
        self._model, self._missing = replace(model, constraints=tuple(timed)), missing
        self._last = NO_TIME
        self._deadlines = np.zeros(0, dtype=np.int64)

    def add(self, log: Log) -> None:
        if not self._windows or (last := int(log.times.max(initial=self._last))) == NO_TIME:
            return
        from declsat.relational.blame.open_deadlines import open_until

        self._last = last
        # Only a case with an event this recent can have a window that is still open.
        recent = log.times >= min(window.before(last)[0] for window in self._windows)
        cases = with_keys(log, self._model.condition_keys).select(np.flatnonzero(np.bincount(log.trace_of[recent])))
        deadlines = np.append(self._deadlines, open_until(evaluate(cases, self._model, missing=self._missing)))
        self._deadlines = deadlines[deadlines > last]

    def warn(self) -> None:
        if count := len(self._deadlines):
            counted = "1 violation has a deadline" if count == 1 else f"{count:,} violations have a deadline"
            warn(
                f"{counted} after the log's last timestamp, {from_microseconds(self._last):%Y-%m-%d %H:%M} UTC. "
                "Every case is judged as if it had ended. If some are still running, use `declsat monitor`, "
                "which tells what is violated from what is pending."
            )
