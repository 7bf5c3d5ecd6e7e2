"""Repair by counterexample-guided abstraction refinement (CEGAR), with a theory solver for values and times.

The MaxSAT problem is a relaxation: every repair satisfies it, at no more than its cost. So the first optimum that
turns out to be a repair is the cheapest one.
"""

import time
from collections.abc import Callable

from declsat.edits.cases import Case, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.encoder.repair.refinement import RepairEncoding
from declsat.runtime.deadlines import OUT_OF_TIME, GiveUp, check_deadline
from declsat.solvers.interface import Problem, Session, Status
from declsat.solvers.registry import get_solver

_ROUNDS_IN_CHAIN = 60
_BOUNDS_MET = "the bounds have met"
_LONG_CHAIN = "inserted events keep calling for more"

Assignment = frozenset[int]
"""The variables that are true."""


def refine_until_valid(encoding: RepairEncoding, solve: Callable[[], Assignment | None]) -> Plan | None:
    """The first assignment from `solve` that is a repair; None once the relaxation is unsatisfiable."""
    while (assignment := solve()) is not None:
        candidate = encoding.candidate(assignment)  # Conflicts of order, time and values become lemmas.
        if candidate is None:
            continue
        broken = encoding.broken_by(candidate)
        if not broken:
            return encoding.plan(candidate)
        encoding.refine(candidate, broken)
    return None


class Proof:
    """The refinement loop on optimal assignments. It can be stopped and taken up again."""

    def __init__(self, encoding: RepairEncoding, session: Session) -> None:
        self._encoding, self._session = encoding, session
        self._rounds_in_chain = 0
        self.lower_bound = 0
        self.plan: Plan | None = None

    def run(
        self,
        deadline: float | None,
        way_out: Callable[[], Outcome | None] | None = None,
        upper_bound: int | None = None,
    ) -> Outcome:
        """It stops without a plan on reaching `upper_bound`, the cost of a known repair.

        `way_out` is asked once if witnesses keep calling for more witnesses, which may have no end.
        """
        encoding = self._encoding
        encoding.clauses.deadline = deadline
        try:
            plan = self.plan = refine_until_valid(encoding, lambda: self._optimum(deadline, upper_bound))
        except GiveUp as reason:
            if str(reason) == _LONG_CHAIN:
                return (way_out and way_out()) or self.run(deadline, None, upper_bound)
            return Outcome(None, self.lower_bound, encoding.unproven or str(reason), encoding.involved)
        bound = self.lower_bound if plan or encoding.unproven else None
        return Outcome(plan, bound, encoding.unproven, encoding.involved)

    def _optimum(self, deadline: float | None, upper_bound: int | None) -> Assignment | None:
        if self.lower_bound == upper_bound:
            raise GiveUp(_BOUNDS_MET)
        check_deadline(deadline)
        if not self._encoding.involved:
            return self._encoding.no_edits
        self._rounds_in_chain += self._encoding.recurs
        if self._rounds_in_chain == _ROUNDS_IN_CHAIN:
            raise GiveUp(_LONG_CHAIN)
        solution = self._session.solve(deadline)
        if solution.status is Status.UNSATISFIABLE:
            return None
        if not self._encoding.out_of_reach:
            self.lower_bound = max(self.lower_bound, self._encoding.cost(solution.lower_bound))
        if solution.status is Status.INTERRUPTED:
            raise GiveUp(OUT_OF_TIME)
        return solution.true_variables


def final_problem(compiled: CompiledModel, case: Case, seconds: float) -> Problem:
    """The problem with all the clauses that the proof needed, or had got when the time was up."""
    deadline = time.monotonic() + seconds
    encoding = RepairEncoding(compiled, case, range(len(compiled.model)), deadline)
    with get_solver().open(encoding.problem) as session:
        Proof(encoding, session).run(deadline)
    return encoding.problem
