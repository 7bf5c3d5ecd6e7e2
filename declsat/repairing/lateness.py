"""Which cases break a rule only through the order or the times of their events, as a shift could mend."""

from dataclasses import replace

import numpy as np

from declsat.edits.problem import RepairProblem
from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.model.constraints import Constraint, FormulaConstraint
from declsat.model.templates import TEMPLATES, Direction, Kind
from declsat.repairing.verifying import EVENTS_PER_BATCH, judge


def misplaced_cases(log: Log, problem: RepairProblem, holds: Mask) -> int:
    """The number of cases that violate a constraint and yet satisfy it once order and windows are left aside."""
    broken = np.flatnonzero(~holds.all(axis=0)).tolist()
    relaxed = {rule: form for rule in broken if (form := _timeless(problem.model[rule])) != problem.model[rule]}
    asked = {rule: form for rule, form in relaxed.items() if form is not None}
    would_hold = np.zeros_like(holds)
    would_hold[:, list(relaxed)] = True
    if asked:
        model = replace(problem.model, constraints=tuple(asked.values()))
        would_hold[:, list(asked)] = judge(log, replace(problem, model=model), EVENTS_PER_BATCH).holds
    return int((would_hold & ~holds).any(axis=1).sum())


def _timeless(constraint: Constraint) -> Constraint | None:
    """The constraint without its order and its window; None if it asks nothing else."""
    if isinstance(constraint, FormulaConstraint):
        return constraint
    row = constraint.template
    if row.kind in (Kind.INIT, Kind.END):
        return replace(constraint, template=TEMPLATES["Existence"], window=None)
    if row.forbids or row.kind is Kind.ABSENCE:
        return None if constraint.window or row.direction is not Direction.ANYWHERE else constraint
    if row.direction is Direction.EARLIER:  # Its second argument activates.
        constraint = replace(constraint, first=constraint.second, second=constraint.first)
    if row.direction is not Direction.ANYWHERE:
        constraint = replace(constraint, template=TEMPLATES["Co-Existence" if row.two_sided else "Responded Existence"])
    return replace(constraint, window=None)
