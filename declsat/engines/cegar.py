"""Repair of one case by MaxSAT: solve, try the answer, add what it breaks, and solve on."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from declsat.edits.cases import INFEASIBLE, Case, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.encoder.repair.refinement import RepairEncoding
from declsat.runtime.deadlines import OUT_OF_TIME, GiveUp
from declsat.solvers.greedy import GreedySearch
from declsat.solvers.interface import Problem, Session, Solver, Status
from declsat.solvers.registry import get_solver

# Shares of the time. A proof that takes longer than the first pauses, for at most the second, to get a repair in hand.
_FIRST_TRY, _GREEDY_TRY = 0.4, 0.4

_ROUNDS_IN_CHAIN = 60


def repair_by_maxsat(
    compiled: CompiledModel,
    case: Case,
    chosen: Sequence[int],
    solver: Solver,
    deadline: float | None,
    way_out: Callable[[], Outcome | None] | None = None,
) -> Outcome:
    """`way_out` is asked once if witnesses keep calling for more witnesses, which may have no end."""
    encoding = RepairEncoding(compiled, case, chosen, deadline)
    with solver.open(encoding.problem) as session:
        proof = _RefinementLoop(encoding, session, way_out)
        allowed = 0.0 if deadline is None else deadline - time.monotonic()
        outcome = proof.run(deadline and time.monotonic() + allowed * _FIRST_TRY)
        if outcome.plan is not None or outcome is INFEASIBLE:
            return outcome
        plan = greedy_plan(compiled, case, chosen, deadline and min(deadline, time.monotonic() + allowed * _GREEDY_TRY))
        if proof.may_go_on and (plan is None or compiled.cost_of(case, plan) > proof.lower_bound):
            outcome = proof.run(deadline)
    if outcome.plan is not None or outcome is INFEASIBLE:
        return outcome
    return Outcome(plan, outcome.lower_bound, outcome.obstacle)


def greedy_plan(compiled: CompiledModel, case: Case, chosen: Sequence[int], deadline: float | None) -> Plan | None:
    """A repair with no claim to be the cheapest."""
    encoding = RepairEncoding(compiled, case, chosen, deadline)
    search = GreedySearch(encoding.problem, deadline)
    plans: list[Plan] = []
    with suppress(GiveUp):
        # Never taking an edit back reaches some repair soonest. Time that is left goes to making it leaner.
        while len(plans) < 2 and (true_variables := search.assignment(polished=bool(plans))) is not None:
            plans += filter(None, [encoding.refine(true_variables)])
    return min(plans, key=partial(compiled.cost_of, case), default=None)


def final_problem(compiled: CompiledModel, case: Case, seconds: float) -> Problem:
    """The problem with all the clauses that the proof needed, or had got when the time was up."""
    deadline = time.monotonic() + seconds
    encoding = RepairEncoding(compiled, case, range(len(compiled.forms)), deadline)
    with get_solver().open(encoding.problem) as session:
        _RefinementLoop(encoding, session).run(deadline)
    return encoding.problem


class _RefinementLoop:
    def __init__(
        self, encoding: RepairEncoding, session: Session, way_out: Callable[[], Outcome | None] | None = None
    ) -> None:
        self._encoding, self._session, self._way_out = encoding, session, way_out
        self._rounds_in_chain = 0
        self.lower_bound, self.may_go_on = 0, True

    def run(self, deadline: float | None) -> Outcome:
        encoding = self._encoding
        while deadline is None or time.monotonic() < deadline:
            self._rounds_in_chain += encoding.recurs
            if self._rounds_in_chain == _ROUNDS_IN_CHAIN and self._way_out and (outcome := self._way_out()):
                return outcome
            solution = self._session.solve(deadline)
            if solution.status is Status.UNSATISFIABLE:
                self.may_go_on = False
                return self._outcome(None) if encoding.out_of_reach else INFEASIBLE
            if not encoding.out_of_reach:
                self.lower_bound = max(self.lower_bound, encoding.cost(solution.lower_bound))
            if solution.status is Status.INTERRUPTED:
                break
            try:
                if (plan := encoding.refine(solution.true_variables)) is not None:
                    return self._outcome(plan)
            except GiveUp as reason:
                self.may_go_on = False
                return self._outcome(None, str(reason))
        return self._outcome(None, OUT_OF_TIME)

    def _outcome(self, plan: Plan | None, obstacle: str | None = None) -> Outcome:
        beyond = self._encoding.constraints_out_of_reach()
        if beyond:
            obstacle = "no proof is in reach for the conditions of " + "; ".join(beyond)
        return Outcome(plan, self.lower_bound, obstacle)
