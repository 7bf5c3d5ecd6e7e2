"""Lexicographic optimisation: with the cost held at its optimum, the refinement loop runs on for each preference."""

from contextlib import ExitStack, suppress

from declsat.edits.cases import Plan
from declsat.encoder.repair.definitions import YES
from declsat.encoder.repair.refinement import RepairEncoding
from declsat.engines.alternation import AlternatingSession
from declsat.engines.cegar import Assignment, refine_until_valid
from declsat.runtime.deadlines import OUT_OF_TIME, GiveUp
from declsat.solvers.interface import Session, Status
from declsat.solvers.rc2 import RC2, RC2Session


def preferred_plan(encoding: RepairEncoding, session: Session, plan: Plan, deadline: float | None) -> Plan:
    """`plan` is the session's last answer. At the deadline, the best so far is returned."""
    preferences = encoding.preferences()
    if all(preference.is_met_by(plan) for preference in preferences):
        return plan

    def optimum() -> Assignment | None:
        solution = session.solve(deadline)
        if solution.status is Status.INTERRUPTED:
            raise GiveUp(OUT_OF_TIME)
        return solution.true_variables if solution.status is Status.OPTIMAL else None

    with ExitStack() as stack, suppress(GiveUp):
        if not isinstance(session, RC2Session | AlternatingSession):
            session = stack.enter_context(RC2Session(encoding.problem, RC2()))
            optimum()
        encoding.clauses.deadline = deadline
        encoding.allow_no_new_edits()
        for preference in preferences:
            session.harden()
            unwanted = [literal for literal in preference.unwanted() if abs(literal) != YES]
            if preference.is_met_by(plan):
                encoding.problem.hard += [(-literal,) for literal in unwanted]
            else:
                encoding.problem.soft += [((-literal,), 1) for literal in unwanted]
                plan = refine_until_valid(encoding, optimum) or plan
    return plan
