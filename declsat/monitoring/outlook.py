"""The least weight that a running case will end up violating, by MaxSAT with lazily added hard clauses.

Each open constraint is a soft clause. The solver picks the heaviest set that holds no known conflict. Either some
continuation keeps that set, which is then optimal, or the set yields one more conflict (Davies and Bacchus, 2011).
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from declsat.edits.cases import Outcome, Plan
from declsat.engines.satisfiability import minimal_conflict
from declsat.engines.scripts import NewEvent
from declsat.runtime.deadlines import OUT_OF_TIME
from declsat.solvers.interface import Problem, Solver, Status


class Outlook(NamedTuple):
    """Weights are scaled, and leave out the constraints that are violated already."""

    weight: int = 0
    """What the completion violates."""
    lower_bound: int = 0
    completion: tuple[NewEvent, ...] = ()
    conflict: tuple[int, ...] = ()
    obstacle: str | None = None
    """Why the lower bound is short of the weight."""
    conflict_is_minimal: bool = True


def least_weight(
    weights: Mapping[int, int],
    pending: int,
    keeping: Callable[[Sequence[int]], Outcome],
    can_keep: Callable[[Sequence[int]], bool | None],
    solver: Solver,
    deadline: float | None,
) -> tuple[Outlook, Plan | None]:
    """`pending` is the weight that ending at once violates. The plan, if there is one, does better."""
    variables = {rule: number for number, rule in enumerate(weights, 1)}
    problem = Problem(len(weights), soft=[((variables[rule],), weight) for rule, weight in weights.items()])
    outlook, kept, session = Outlook(pending), list(weights), None
    with ExitStack() as stack:
        while outlook.lower_bound < pending:
            outcome = keeping(kept)
            if outcome.plan is not None:
                return outlook._replace(weight=outlook.lower_bound), outcome.plan
            if outcome.lower_bound is not None:
                return outlook._replace(obstacle=outcome.obstacle), None
            conflict, is_minimal = minimal_conflict(sorted(outcome.involved or kept), can_keep)
            if not outlook.conflict or (not is_minimal, len(conflict)) < (
                not outlook.conflict_is_minimal,
                len(outlook.conflict),
            ):
                outlook = outlook._replace(conflict=tuple(conflict), conflict_is_minimal=is_minimal)
            problem.hard.append([-variables[rule] for rule in conflict])
            session = session or stack.enter_context(solver.open(problem))
            solution = session.solve(deadline)
            least = max(outlook.lower_bound, solution.lower_bound, min(map(weights.__getitem__, conflict)))
            outlook = outlook._replace(lower_bound=least)
            if solution.status is not Status.OPTIMAL:
                return outlook._replace(obstacle=OUT_OF_TIME), None
            kept = [rule for rule in weights if solution.holds(variables[rule])]
    return outlook, None
