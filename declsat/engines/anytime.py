"""The refinement loop under a deadline: a proof if time allows, and else a good repair with a lower bound."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from declsat.edits.cases import INFEASIBLE, Case, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.encoder.repair.refinement import RepairEncoding
from declsat.engines.alternation import AlternatingSession
from declsat.engines.cegar import Proof, refine_until_valid
from declsat.engines.tie_breaking import preferred_plan
from declsat.runtime.deadlines import GiveUp, share_of
from declsat.solvers.greedy import GreedySearch
from declsat.solvers.interface import Session, Solver
from declsat.solvers.rc2 import RC2

# Shares of the time that is left. A proof that outlasts its first try pauses while upper bounds are sought.
_FIRST_TRY, _UPPER_BOUND, _TIE_BREAKS = 0.2, 0.5, 0.25


@contextmanager
def _collecting_at_the_end() -> Iterator[None]:
    """An encoding is many small objects that all live to the end. Searching them for garbage is in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.collect(0)
            gc.enable()


@_collecting_at_the_end()
def repair_by_maxsat(
    compiled: CompiledModel,
    case: Case,
    chosen: Sequence[int],
    solver: Solver,
    deadline: float | None,
    way_out: Callable[[], Outcome | None] | None = None,
    violated: Sequence[int] | None = None,
) -> Outcome:
    """`chosen` and `violated` are as for `RepairEncoding`, and `way_out` as for `Proof.run`."""
    encoding = RepairEncoding(compiled, case, chosen, deadline, violated)
    with _open(encoding, solver) as session:
        proof, best = Proof(encoding, session), None
        outcome = proof.run(share_of(deadline, _FIRST_TRY), way_out)
        if outcome.plan is None and outcome != INFEASIBLE:
            best = upper_bound(compiled, case, chosen, deadline, proof.lower_bound)
            outcome = proof.run(deadline, way_out, None if best is None else compiled.cost_of(case, best))
        if outcome.plan is not None and outcome.plan is proof.plan:
            return replace(outcome, plan=preferred_plan(encoding, session, proof.plan, share_of(deadline, _TIE_BREAKS)))
    if outcome.plan is not None or best is None:
        return outcome
    is_proven = compiled.cost_of(case, best) == outcome.lower_bound
    return replace(outcome, plan=best, obstacle=None if is_proven else outcome.obstacle)


def upper_bound(
    compiled: CompiledModel, case: Case, chosen: Sequence[int], deadline: float | None, lower_bound: int = 0
) -> Plan | None:
    """The cheapest of some repairs that are quick to find."""
    best = None
    for plan in filter(None, _quick_plans(compiled, case, chosen, deadline)):
        best = min(plan, best or plan, key=partial(compiled.cost_of, case))
        if compiled.cost_of(case, best) <= lower_bound:
            break
    return best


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


def _quick_plans(
    compiled: CompiledModel, case: Case, chosen: Sequence[int], deadline: float | None
) -> Iterator[Plan | None]:
    if 0 in (inserts := compiled.costs.inserts).values():
        # Free insertions can go on without end, so they get the least price that there is.
        priced = replace(compiled.costs, inserts={name: 1 if cost == 0 else cost for name, cost in inserts.items()})
        bounded = RepairEncoding(CompiledModel(replace(compiled.problem, costs=priced)), case, chosen, deadline)
        yield _optimum_of(bounded, deadline)
    if len(case) and (compiled.costs.allows_shifts or case.payloads):
        # Without modifications and shifts, all that is known of a logged event is a constant.
        simpler = RepairEncoding(compiled, case, chosen, deadline, only_inserts_and_deletes=True)
        yield (plan := _optimum_of(simpler, deadline))
        if plan is not None:
            return
    yield greedy_plan(compiled, case, chosen, share_of(deadline, _UPPER_BOUND))


def _optimum_of(easier: RepairEncoding, deadline: float | None) -> Plan | None:
    with _open(easier, RC2()) as session:
        return Proof(easier, session).run(share_of(deadline, _UPPER_BOUND)).plan


def _open(encoding: RepairEncoding, solver: Solver) -> Session:
    return AlternatingSession(encoding) if solver == RC2() else solver.open(encoding.problem)
