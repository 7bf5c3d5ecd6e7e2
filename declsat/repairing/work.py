"""The work that one process does: solve each group of equivalent cases once, and fill in each case's values."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from declsat.edits.cases import Case, Outcome
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.problem import RepairProblem
from declsat.engines.portfolio import Engine, Method, Repairer
from declsat.engines.scripts import NO_EDITS, Script, script_of
from declsat.errors import CrossCheckError
from declsat.log.moves import RepairStatus

_SECONDS_FOR_USUAL_VALUES = 5.0
_SHARE_UNDER_AGGREGATES = 0.8
"""Of the timeout. A negative amount mends any total, so there some time is kept to seek a repair without one."""


class CaseGroup(NamedTuple):
    """Equivalent cases. Where the model reads no data, one stands for all."""

    name: str
    cases: Sequence[Case]
    violated: Sequence[int]


@dataclass(frozen=True, slots=True)
class Verdict:
    """Costs are scaled. Without a script there is no repair."""

    script: Script | None
    cost: int | None
    lower_bound: int | None
    obstacle: str | None = None
    engine: Engine | None = None

    @property
    def status(self) -> RepairStatus:
        if self.lower_bound is None:
            return RepairStatus.INFEASIBLE
        if self.cost is None:
            return RepairStatus.UNKNOWN
        return RepairStatus.OPTIMAL if self.cost == self.lower_bound else RepairStatus.FEASIBLE


class RepairWorker:
    """Each thread that calls it keeps a Repairer of its own, with all that this has learnt."""

    def __init__(self, problem: RepairProblem, method: Method) -> None:
        self._problem, self._method = problem, method
        self._local = threading.local()

    def __reduce__(self) -> tuple[type, tuple[RepairProblem, Method]]:
        return RepairWorker, (self._problem, self._method)

    def __call__(self, groups: Sequence[CaseGroup]) -> list[list[Verdict]]:
        if not hasattr(self._local, "repairer"):
            timeout, share = self._method.timeout, _SHARE_UNDER_AGGREGATES if self._problem.model.aggregates else 1
            self._local.repairer = Repairer(self._problem, replace(self._method, timeout=timeout and timeout * share))
        return [self._solve(self._local.repairer, group) for group in groups]

    def _solve(self, repairer: Repairer, group: CaseGroup) -> list[Verdict]:
        """If a new number is a fraction or negative, and its key has no such, seek an equally cheap repair without."""
        began, method, domains = time.monotonic(), self._method, repairer.compiled.domains
        verdicts = _verdicts(repairer, group)
        left = method.timeout and method.timeout - (time.monotonic() - began)
        script = verdicts[0].script or NO_EDITS
        new = [(cell.key, value) for cell, value in script.modified]
        new += (entry for event in script.inserted for entry in event.payload.items())
        if all(domains[key].is_usual(value) for key, value in new) or (left is not None and left <= 0):
            return verdicts
        usual = {key: domain.usual_range for key, domain in domains.items() if domain.usual_range}
        model = replace(self._problem.model, domains={**self._problem.model.domains, **usual})
        timeout = min(left or math.inf, _SECONDS_FOR_USUAL_VALUES)
        others = _verdicts(Repairer(replace(self._problem, model=model), replace(method, timeout=timeout)), group)
        return [
            replace(verdict, script=other.script, cost=other.cost)
            if other.cost is not None and other.cost <= (verdict.cost or 0)
            else verdict
            for verdict, other in zip(verdicts, others, strict=True)
        ]


def _verdicts(repairer: Repairer, group: CaseGroup) -> list[Verdict]:
    try:
        outcome, engine = repairer.repair(group.cases[0], group.violated)
        return [_verdict(repairer.compiled, case, outcome, engine) for case in group.cases]
    except CrossCheckError as error:
        raise CrossCheckError(f"case {group.name!r}: {error.cause}") from None


def _verdict(compiled: CompiledModel, case: Case, outcome: Outcome, engine: Engine) -> Verdict:
    if outcome.plan is None:
        return Verdict(None, None, outcome.lower_bound, outcome.obstacle, engine)
    script = script_of(compiled, case, outcome.plan)
    # A plan that is not optimal may set a cell whose old value turns out to serve.
    cost = compiled.cost_of(case, replace(outcome.plan, modified=tuple(cell for cell, _ in script.modified)))
    if outcome.lower_bound is None or cost < outcome.lower_bound:
        raise CrossCheckError("a repair costs less than the lower bound")
    return Verdict(script, cost, outcome.lower_bound, None if cost == outcome.lower_bound else outcome.obstacle, engine)
