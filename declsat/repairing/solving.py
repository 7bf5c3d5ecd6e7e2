"""A verdict for every case of a log. Cases that no condition tells apart are solved once, on the workers."""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from itertools import chain, cycle, pairwise
from typing import TypeAlias

import numpy as np

from declsat.edits.problem import RepairProblem
from declsat.edits.survey import LogSurvey
from declsat.engines.portfolio import Method
from declsat.engines.scripts import NO_EDITS
from declsat.log.columns import Mask
from declsat.repairing.contradiction import warn_of_contradiction
from declsat.repairing.sharing import equivalent_traces
from declsat.repairing.work import CaseGroup, RepairWorker, Verdict
from declsat.runtime.progress import Progress

_MOST_GROUPS_PER_TASK = 32
_LEAST_TASKS = 32
_MOST_EVENTS_LISTED = 100_000

_Run: TypeAlias = Callable[[RepairWorker, Iterable[list[CaseGroup]]], Generator[list[list[Verdict]], None, None]]

_CONFORMING = Verdict(NO_EDITS, 0, 0)
_NO_REPAIR = Verdict(None, None, None)


def solve_deviating_cases(
    survey: LogSurvey, holds: Mask, problem: RepairProblem, method: Method, run: _Run, report: Progress
) -> list[Verdict]:
    cases = len(survey.log)
    deviating = np.flatnonzero(~holds.all(axis=1)).tolist()
    # If no case conforms, the model may be contradictory. Without data the first case shows that soonest.
    in_doubt = len(deviating) == cases > 0 and None in problem.costs.violations
    if in_doubt and survey.reads_data and warn_of_contradiction(survey, problem, method):
        return [_NO_REPAIR] * cases
    members = equivalent_traces(survey, deviating) if method.tuning.share_traces else [[trace] for trace in deviating]
    verdicts, done = [_CONFORMING] * cases, cases - len(deviating)
    with closing(run(RepairWorker(problem, method), _tasks(survey, holds, members))) as results:
        for traces, found in zip(members, chain.from_iterable(results), strict=True):
            first_failed = in_doubt and not survey.reads_data and not done and found[0].script is None
            if first_failed and warn_of_contradiction(survey, problem, method):
                return [_NO_REPAIR] * cases
            for trace, verdict in zip(traces, cycle(found)):
                verdicts[trace] = verdict
            done += len(traces)
            report(done, cases)
    return verdicts


def _tasks(survey: LogSurvey, holds: Mask, members: Sequence[Sequence[int]]) -> Iterable[list[CaseGroup]]:
    """The first group goes alone, so that a contradictory model shows before much time is spent on it."""

    def group(traces: Sequence[int]) -> CaseGroup:
        cases = [survey.case(trace) for trace in (traces if survey.reads_data else traces[:1])]
        return CaseGroup(survey.log.cases[traces[0]], cases, np.flatnonzero(~holds[traces[0]]).tolist())

    size = max(1, min(_MOST_GROUPS_PER_TASK, len(members) // _LEAST_TASKS))
    cuts = [0, *range(1, len(members), size), len(members)] if members else []
    tasks = (list(map(group, members[start:stop])) for start, stop in pairwise(cuts))
    # A list tells how much work is left, so that no workers start for the last few tasks. A generator spares memory.
    return list(tasks) if survey.log.event_count <= _MOST_EVENTS_LISTED else tasks
