"""`monitor`: the state of every constraint in every case of a log, as of some moment."""

from collections import Counter
from collections.abc import Hashable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from datetime import datetime
from functools import partial
from itertools import chain
from typing import Unpack

import numpy as np

from declsat.engines.portfolio import Method, method_of
from declsat.errors import OptionError, collected_warnings, suggestion, warn
from declsat.inputs.arguments import InputArguments, check_semantics, read_inputs
from declsat.inputs.fitting import fitted
from declsat.log.log import Log
from declsat.log.reading import LogFile, LogSource, read_log
from declsat.model.model import Model
from declsat.model.reading import ModelSource
from declsat.monitoring.assessor import DEFAULT_TIMEOUT, Assessment, Assessor, AssessorPerThread
from declsat.monitoring.due import obligations_due
from declsat.monitoring.prefixes import (
    Finishing,
    Moment,
    Prefixes,
    finishing_activities,
    known_at,
    last_time,
    moment_of,
    still_running,
)
from declsat.monitoring.replay import verified
from declsat.monitoring.result import MonitorResult
from declsat.predicates.totals import with_totals
from declsat.runtime.parallel import check_jobs, run_tasks
from declsat.runtime.progress import Progress, reporter
from declsat.solvers.interface import Solver
from declsat.solvers.registry import DEFAULT_SOLVER
from declsat.values import Missing, Vacuous, to_microseconds

_MOST_CASES_PER_TASK = 64
_LEAST_TASKS = 32


def monitor(
    log: LogSource,
    model: ModelSource,
    *,
    as_of: Moment | None = None,
    finished: Finishing = (),
    timeout: float | None = DEFAULT_TIMEOUT,
    solver: str | Solver = DEFAULT_SOLVER,
    missing: Missing = "false",
    vacuous: Vacuous = "satisfied",
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **reading: Unpack[InputArguments],
) -> MonitorResult:
    """Judge cases that may still go on: what each has broken for good, can no longer keep, and has yet to do.

    `as_of` is now, by default the log's last timestamp; later events are not yet known. A case that has had a
    `finished` activity is judged as by `align`. `timeout` is in seconds for each proof. The other options are those
    of `align`.
    """
    method = method_of("maxsat", solver, timeout)
    check_jobs(jobs)
    check_semantics(vacuous, missing)
    endings, report = finishing_activities(finished), reporter(progress)
    with collected_warnings():
        zone = reading.get("timezone") or (log.options.get("timezone") if isinstance(log, LogFile) else None)
        now = None if as_of is None else to_microseconds(moment_of(as_of, "as_of", zone, reading.get("day_first")))
        log, model = read_inputs(log, model, reading)
        whole = read_log(log)
        now = last_time(whole) if now is None else now
        known = known_at(whole, now)
        prefixes = Prefixes(known, _fitted(model, whole, known, endings, missing), now, missing, vacuous)
        return assess_log(prefixes, endings, method, jobs, executor, report)


def monitor_case(
    whole: Log,
    case: Log,
    model: Model,
    *,
    as_of: datetime | None,
    finished: Finishing,
    timeout: float | None,
    missing: Missing,
    vacuous: Vacuous,
) -> MonitorResult:
    """What `monitor` on the whole log says of one of its cases."""
    method, now = method_of("maxsat", DEFAULT_SOLVER, timeout), to_microseconds(as_of) if as_of else last_time(whole)
    known, prefix, endings = known_at(whole, now), known_at(case, now), finishing_activities(finished)
    if not len(prefix):
        raise OptionError(f"case {case.cases[0]!r} had not begun at the time of --as-of.", whole.source)
    with collected_warnings():
        model = _fitted(model, whole, known, endings, missing)
        uses = Prefixes(known, model, now, missing, vacuous).problem.uses
        return assess_log(Prefixes(prefix, model, now, missing, vacuous, uses), endings, method, jobs=1)


def assess_log(
    prefixes: Prefixes,
    endings: tuple[str, ...],
    method: Method,
    jobs: int | None = None,
    executor: Executor | None = None,
    report: Progress = lambda done, total: None,
) -> MonitorResult:
    log = prefixes.log
    evaluation, running = prefixes.evaluate(log), still_running(log, endings)
    assessors = AssessorPerThread(prefixes.problem, method.solver, method.timeout)
    groups = _alike(assessors.get(), prefixes, np.flatnonzero(running).tolist())
    size = max(1, min(_MOST_CASES_PER_TASK, len(groups) // _LEAST_TASKS))
    tasks = (
        [(prefixes[first], evaluation.holds[first].tolist()) for first, *_ in groups[start : start + size]]
        for start in range(0, len(groups), size)
    )
    found, done = [], len(log) - int(running.sum())
    with closing(run_tasks(assessors, tasks, jobs=jobs, executor=executor)) as results:
        for group, assessment in zip(groups, chain.from_iterable(results), strict=True):
            found.append(assessment)
            report(done := done + len(group), len(log))
    assessments = verified(prefixes, evaluation.holds, groups, found)
    with collected_warnings() as warned:
        _warn_of_doubts(assessments)
    due = partial(obligations_due, prefixes, evaluation, assessors.get())
    return MonitorResult(prefixes, evaluation, running, assessments, endings, tuple(warned), due)


def _alike(assessor: Assessor, prefixes: Prefixes, traces: Sequence[int]) -> list[list[int]]:
    """The traces in groups that have the same continuations."""
    groups: dict[Hashable, list[int]] = {}
    for trace in traces:
        case = prefixes[trace]
        groups.setdefault(assessor.future_key(assessor.residuals(case), case), []).append(trace)
    return list(groups.values())


def _fitted(model: Model, whole: Log, known: Log, endings: Sequence[str], missing: Missing) -> Model:
    """A name that only later events have is no misspelling, but totals count only the events that are known."""
    if len(whole) and not len(known):
        warn("no case had begun at the time of as_of")
    for name in endings:
        if name not in whole.activities:
            warn(f"the finishing activity {name!r} never occurs in the log.{suggestion(name, whole.activities)}")
    model = fitted(model, whole, missing)
    return model if known is whole else with_totals(model, [known], missing)


def _warn_of_doubts(assessments: Sequence[Assessment]) -> None:
    for doubt, count in Counter(doubt for each in assessments for doubt in each.doubts).items():
        warn(f"in {count:,} of {len(assessments):,} cases, {doubt}")
