"""The refinement loop under a deadline: a proof if time allows, and else a valid repair with a lower bound."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from declsat.edits.cases import INFEASIBLE, Case, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.encoder.repair.refinement import RepairEncoding
from declsat.engines.cegar import Proof, refine_until_valid
from declsat.runtime.deadlines import GiveUp
from declsat.solvers.greedy import GreedySearch
from declsat.solvers.interface import Solver

# Shares of the time. A proof that takes longer than the first pauses, for at most the second, to get a repair in hand.
_FIRST_TRY, _GREEDY_TRY = 0.4, 0.4


def repair_by_maxsat(
    compiled: CompiledModel,
    case: Case,
    chosen: Sequence[int],
    solver: Solver,
    deadline: float | None,
    way_out: Callable[[], Outcome | None] | None = None,
) -> Outcome:
    """`chosen` lists the constraints to repair against. `way_out` is as for `Proof.run`."""
    encoding = RepairEncoding(compiled, case, chosen, deadline)
    allowed = 0.0 if deadline is None else deadline - time.monotonic()
    with solver.open(encoding.problem) as session:
        proof = Proof(encoding, session)
        outcome = proof.run(deadline and time.monotonic() + allowed * _FIRST_TRY, way_out)
        if outcome.plan is not None or outcome is INFEASIBLE:
            return outcome
        plan = greedy_plan(compiled, case, chosen, deadline and min(deadline, time.monotonic() + allowed * _GREEDY_TRY))
        if plan is None or compiled.cost_of(case, plan) > proof.lower_bound:
            outcome = proof.run(deadline, way_out)
    if outcome.plan is not None or outcome is INFEASIBLE:
        return outcome
    return Outcome(plan, outcome.lower_bound, outcome.obstacle)


def greedy_plan(compiled: CompiledModel, case: Case, chosen: Sequence[int], deadline: float | None) -> Plan | None:
    """A repair with no claim to be the cheapest."""
    encoding = RepairEncoding(compiled, case, chosen, deadline)
    search = GreedySearch(encoding.problem, deadline)
    plans = []
    with suppress(GiveUp):
        # Never taking an edit back reaches some repair soonest. Time that is left goes to making it leaner.
        for polished in (False, True):
            plans.append(refine_until_valid(encoding, partial(search.assignment, polished)))
    return min(filter(None, plans), key=partial(compiled.cost_of, case), default=None)
