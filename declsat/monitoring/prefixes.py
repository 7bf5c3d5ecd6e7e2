"""What is known of a log at some moment, as cases for the solver."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime, tzinfo
from typing import TypeAlias

import numpy as np

from declsat.edits.cases import Case
from declsat.edits.problem import KeyUse
from declsat.edits.survey import LogSurvey
from declsat.errors import LogError, OptionError
from declsat.log.columns import Mask
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.records import EventReader
from declsat.log.log import NO_TIME, Log
from declsat.model.model import Model
from declsat.monitoring.continuations import appending, appending_costs
from declsat.relational.evaluator import Evaluation, evaluate
from declsat.values import Missing, Vacuous

Finishing: TypeAlias = str | Iterable[str]
"""One or several activities after which a case is over."""

Moment: TypeAlias = date | str


def finishing_activities(finished: Finishing) -> tuple[str, ...]:
    names = tuple(finished) if isinstance(finished, Iterable) and not isinstance(finished, str) else (finished,)
    if not all(isinstance(name, str) for name in names):
        raise OptionError(f"finished must be an activity or a list of activities, not {finished!r}.")
    return tuple(dict.fromkeys(names))


def moment_of(time: Moment, option: str, timezone: str | tzinfo | None, day_first: bool | None = None) -> datetime:
    try:
        moment = EventReader(ReadOptions.of({"timezone": timezone, "day_first": day_first})).moment(time)
    except LogError:
        moment = None
    if moment is None:
        raise OptionError(f"{option} must be a date or a time, such as 2024-05-31 or 2024-05-31T17:00Z, not {time!r}.")
    return moment


def last_time(log: Log) -> int | None:
    latest = int(log.times.max(initial=NO_TIME))
    return None if latest == NO_TIME else latest


def known_at(log: Log, now: int | None) -> Log:
    """Without later events, and the cases that have only such. An event without a time goes with the one before it."""
    late = log.times > (NO_TIME if now is None else now)
    if not late.any():
        return log
    rows = np.arange(log.event_count)
    last_timed = np.maximum.accumulate(np.where(log.times != NO_TIME, rows, -1))
    kept = np.flatnonzero(~(late[last_timed] & (last_timed >= log.offsets[log.trace_of])))
    cut = log.of_rows(kept)
    return cut.select(np.flatnonzero((cut.lengths > 0) | (log.lengths == 0)))


def still_running(log: Log, finished: Iterable[str]) -> Mask:
    ends = np.array([name in finished for name in log.activities], dtype=np.bool_)
    return np.asarray(np.bincount(log.trace_of[ends[log.activity_codes]], minlength=len(log)) == 0)


class Prefixes:
    """`now` is None only if no event has a time. `uses` tells of keys in cases that the log no longer has."""

    def __init__(
        self,
        log: Log,
        model: Model,
        now: int | None,
        missing: Missing,
        vacuous: Vacuous,
        uses: Mapping[str, KeyUse] | None = None,
    ) -> None:
        self.log, self.model, self.now = log, model, now
        self._survey = LogSurvey(log, model, model.value_order(missing))
        problem = self._survey.problem(appending_costs(model), vacuous)
        found = dict(problem.uses)
        for key, use in (uses or {}).items():
            found[key] = replace(use, seen=use.seen or found[key].seen, samples=use.samples or found[key].samples)
        self.problem = appending(replace(problem, uses=found))

    def __getitem__(self, trace: int) -> Case:
        return replace(self._survey.case(trace), now=self.now or 0)

    def evaluate(self, log: Log, logged: Log | None = None) -> Evaluation:
        """For some of its cases. If they have been continued, `logged` has them as they were."""
        return evaluate(log, self.model, missing=self.problem.missing, vacuous=self.problem.vacuous, logged=logged)
