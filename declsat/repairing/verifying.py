"""Every repair is carried out, and put to the relational evaluator, before anyone sees it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.edits.problem import RepairProblem
from declsat.engines.scripts import NO_EDITS, Script
from declsat.errors import CrossCheckError
from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.relational.evaluator import evaluate
from declsat.repairing.rewriting import rewrite
from declsat.repairing.work import Verdict


class Replayed(NamedTuple):
    log: Log
    new_times: NDArray[np.int64]
    holds: Mask


def replay_and_verify(log: Log, problem: RepairProblem, verdicts: Sequence[Verdict]) -> Replayed:
    """A trace without a repair stays as it is."""
    repaired, new_times = rewrite(log, [verdict.script or NO_EDITS for verdict in verdicts])
    holds = evaluate(repaired, problem.model, missing=problem.missing, vacuous=problem.vacuous).holds
    names, codes, starts = log.activities, log.activity_codes.tolist(), log.offsets.tolist()
    costs, deviating = problem.costs, set(np.flatnonzero(~holds.all(axis=1)).tolist())

    def prices(trace: int, script: Script) -> list[int | None]:
        start = starts[trace]
        return [
            *(costs.delete(names[codes[start + position]]) for position in script.deleted),
            *(costs.insert(event.activity) for event in script.inserted),
            *(costs.modify(names[codes[start + position]], key) for (position, key), _ in script.modified),
        ]

    for trace, verdict in enumerate(verdicts):
        if verdict.script is None:
            continue
        paid = prices(trace, verdict.script)
        for rule in np.flatnonzero(~holds[trace]).tolist() if trace in deviating else ():
            if costs.violations[rule] is None:
                raise CrossCheckError(f"case {log.cases[trace]!r}: its repair still violates {problem.model[rule]}")
            paid.append(costs.violations[rule])
        if None in paid or sum(filter(None, paid)) != verdict.cost:
            raise CrossCheckError(f"case {log.cases[trace]!r}: its repair does not cost what the engine claims")
    return Replayed(repaired, new_times, holds)
