"""The flags that a summary suggests: the costs to repeat, and --shift where an order or a window was broken."""

from dataclasses import replace
from itertools import starmap

import numpy as np

from declsat.edits.costs import OTHERS, Costs
from declsat.edits.problem import RepairProblem
from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.model.constraints import Constraint, FormulaConstraint
from declsat.model.templates import TEMPLATES, Direction, Kind
from declsat.repairing.verifying import EVENTS_PER_BATCH, judge
from declsat.report.wording import counted


def cost_options(costs: Costs) -> dict[str, list[str]]:
    """The costs that are not the default ones, by edit, as the command line spells them."""

    def entry(name: str, price: int | None) -> str:
        return ("" if name == OTHERS else f"{name}=") + ("inf" if price is None else str(costs.unscaled(price)))

    tables = {"insert": costs.inserts, "delete": costs.deletes, "modify": costs.modifies, "shift": costs.shifts}
    given = {edit: list(starmap(entry, table.items())) for edit, table in tables.items()}
    return {edit: [each for each in given[edit] if each != ("inf" if edit == "shift" else "1")] for edit in given}


def shift_hints(log: Log, problem: RepairProblem, holds: Mask) -> list[str]:
    if problem.costs.allows_shifts or not (cases := _misplaced_cases(log, problem, holds)):
        return []
    return [
        f"In {counted(cases, 'case')} an event came too late, too early or out of order. "
        "With --shift 1 (shift=1), a repair may move it instead of adding or deleting events."
    ]


def _misplaced_cases(log: Log, problem: RepairProblem, holds: Mask) -> int:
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
