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
from declsat.model.model import Range
from declsat.theory.domains import ValueDomain

_WHOLE_NUMBERS = Range(-math.inf, math.inf, integer=True)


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
            self._local.repairer = Repairer(self._problem, self._method)
        return [self._solve(self._local.repairer, group) for group in groups]

    def _solve(self, repairer: Repairer, group: CaseGroup) -> list[Verdict]:
        """If a key of whole numbers gets a fraction, look for an equally cheap repair that keeps such keys whole."""
        began, method = time.monotonic(), self._method
        verdicts = _verdicts(repairer, group)
        keys = _fractioned_keys(repairer.compiled, verdicts[0].script or NO_EDITS)
        left = method.timeout and method.timeout - (time.monotonic() - began)
        if not keys or (left is not None and left <= 0):
            return verdicts
        whole = {key: _WHOLE_NUMBERS for key, domain in repairer.compiled.domains.items() if _is_whole(domain)}
        model = replace(self._problem.model, domains={**self._problem.model.domains, **whole})
        others = _verdicts(Repairer(replace(self._problem, model=model), replace(method, timeout=left)), group)
        return [
            replace(verdict, script=other.script) if other.cost == verdict.cost else verdict
            for verdict, other in zip(verdicts, others, strict=True)
        ]


def _fractioned_keys(compiled: CompiledModel, script: Script) -> list[str]:
    new = [(cell.key, value) for cell, value in script.modified]
    new += (entry for event in script.inserted for entry in event.payload.items())
    return [key for key, value in new if isinstance(value, float) and value % 1 and _is_whole(compiled.domains[key])]


def _is_whole(domain: ValueDomain) -> bool:
    return domain.kinds == {float} and domain.logged_whole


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
