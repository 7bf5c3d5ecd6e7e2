"""Whether some trace satisfies some of a model's constraints, which is the repair of the empty trace."""

import time
from collections.abc import Sequence
from dataclasses import replace

from declsat.edits.cases import EMPTY_CASE, INFEASIBLE, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.problem import RepairProblem
from declsat.engines.anytime import repair_by_maxsat
from declsat.engines.portfolio import Method, Repairer
from declsat.engines.scripts import script_of
from declsat.errors import CrossCheckError
from declsat.log.events import CASE_PREFIX, Event, Trace
from declsat.log.log import Log
from declsat.relational.evaluator import evaluate
from declsat.theory.atoms import CASE
from declsat.values import from_microseconds

# MaxSAT answers most questions at once and needs no preparation. The search settles what it leaves open.
_SECONDS_BEFORE_SEARCH = 2.0


class Satisfier:
    """All questions share one timeout."""

    def __init__(self, problem: RepairProblem, method: Method) -> None:
        self.compiled, self._method = CompiledModel(problem), method
        self._deadline = None if method.timeout is None else time.monotonic() + method.timeout

    @property
    def time_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    def ask(self, chosen: Sequence[int]) -> Outcome:
        left = self.time_left
        allowed = _SECONDS_BEFORE_SEARCH if left is None else min(_SECONDS_BEFORE_SEARCH, left / 2)
        quick = repair_by_maxsat(self.compiled, EMPTY_CASE, chosen, self._method.solver, time.monotonic() + allowed)
        if quick.obstacle is None or self.time_left == 0:
            return quick
        problem = self.compiled.problem
        model = replace(problem.model, constraints=tuple(problem.model[rule] for rule in chosen))
        costs = replace(problem.costs, violations=tuple(problem.costs.violations[rule] for rule in chosen))
        repairer = Repairer(replace(problem, model=model, costs=costs), replace(self._method, timeout=self.time_left))
        thorough, _ = repairer.repair(EMPTY_CASE, range(len(chosen)))
        return quick if thorough.plan is None and thorough.obstacle else thorough

    def conflict(self, chosen: Sequence[int]) -> tuple[list[int], bool]:
        """Of constraints that contradict each other, some that still do; and whether none of those can be spared."""
        needed, minimal = list(chosen), True
        size = max(1, len(needed) // 2)
        while size:
            for end in range(len(needed), 0, -size):
                rest = needed[: max(0, end - size)] + needed[end:]
                outcome = self.ask(rest)
                needed = rest if outcome == INFEASIBLE else needed
                minimal &= size > 1 or outcome == INFEASIBLE or outcome.plan is not None
            size //= 2
        return needed, minimal

    def trace(self, plan: Plan, chosen: Sequence[int]) -> tuple[Trace, list[int]]:
        """The plan as a trace, and which of the chosen constraints the relational evaluator finds it to satisfy."""
        problem, script = self.compiled.problem, script_of(self.compiled, EMPTY_CASE, plan)
        events = (
            Event(new.activity, None if new.time is None else from_microseconds(new.time), new.payload)
            for new in script.inserted
        )
        attributes = {
            cell.key.removeprefix(CASE_PREFIX): value for cell, value in script.modified if cell.event == CASE
        }
        trace = Trace(str(attributes.pop("concept:name", "witness")), tuple(events), attributes)
        holds = evaluate(
            Log.from_traces([trace]), problem.model, missing=problem.missing, vacuous=problem.vacuous
        ).holds[0]
        for rule in chosen:
            if not holds[rule] and problem.costs.violations[rule] is None:
                raise CrossCheckError(f"the witness violates {problem.model[rule]}")
        return trace, [rule for rule in chosen if holds[rule]]
