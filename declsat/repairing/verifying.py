"""The relational evaluator's verdicts, batch by batch: on the log, and on every repair before anyone sees it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.edits.costs import Costs
from declsat.edits.problem import RepairProblem
from declsat.engines.rewriting import rewrite
from declsat.engines.scripts import NO_EDITS, Script
from declsat.errors import CrossCheckError
from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.log.reading import read_batches
from declsat.relational.evaluator import evaluate
from declsat.repairing.work import Verdict

EVENTS_PER_BATCH = 300_000


class Judged(NamedTuple):
    holds: Mask
    activated: Mask


class Replayed(NamedTuple):
    holds: Mask
    new_times: NDArray[np.int64]
    """Of the inserted and shifted events, in order."""


def judge(log: Log, problem: RepairProblem, events_per_batch: int) -> Judged:
    batches = read_batches(log, events_per_batch=events_per_batch)
    found = (evaluate(batch, problem.model, missing=problem.missing, vacuous=problem.vacuous) for batch in batches)
    return Judged(*map(np.concatenate, zip(*((each.holds, each.activated) for each in found), strict=True)))


def replay_and_verify(log: Log, problem: RepairProblem, verdicts: Sequence[Verdict], events_per_batch: int) -> Replayed:
    """A trace without a repair stays as it is."""
    parts, first = [], 0
    for batch in read_batches(log, events_per_batch=events_per_batch):
        parts.append(_replay_batch(batch, problem, verdicts[first : first + len(batch)]))
        first += len(batch)
    return Replayed(*map(np.concatenate, zip(*parts, strict=True)))


def _replay_batch(log: Log, problem: RepairProblem, verdicts: Sequence[Verdict]) -> Replayed:
    repaired, new_times = rewrite(log, [verdict.script or NO_EDITS for verdict in verdicts])
    holds = evaluate(repaired, problem.model, missing=problem.missing, vacuous=problem.vacuous, logged=log).holds
    activities, starts = [log.activities[code] for code in log.activity_codes.tolist()], log.offsets.tolist()
    costs, deviating = problem.costs, set(np.flatnonzero(~holds.all(axis=1)).tolist())
    for trace, verdict in enumerate(verdicts):
        if verdict.script is None:
            continue
        paid = _prices(costs, activities[starts[trace] : starts[trace + 1]], verdict.script)
        for rule in np.flatnonzero(~holds[trace]).tolist() if trace in deviating else ():
            if costs.violations[rule] is None:
                raise CrossCheckError(f"case {log.cases[trace]!r}: its repair still violates {problem.model[rule]}")
            paid.append(costs.violations[rule])
        if None in paid or sum(filter(None, paid)) != verdict.cost:
            raise CrossCheckError(f"case {log.cases[trace]!r}: its repair does not cost what the engine claims")
    return Replayed(holds, new_times)


def _prices(costs: Costs, activities: Sequence[str], script: Script) -> list[int | None]:
    return [
        *(costs.delete(activities[position]) for position in script.deleted),
        *((costs.insert if event.source is None else costs.shift)(event.activity) for event in script.inserted),
        *(costs.modify(activities[position], key) for (position, key), _ in script.modified),
    ]
