"""The relational evaluator: every constraint on every trace, without a solver."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from declsat.errors import check_choice
from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.model.constraints import Constraint, FormulaConstraint, Obligation
from declsat.model.model import Model
from declsat.relational.plain import plain_verdicts
from declsat.relational.selections import Selections
from declsat.relational.templates import subjects_hold, unfulfilled
from declsat.values import Missing, Vacuous

if TYPE_CHECKING:
    from declsat.relational.ltlf.evaluator import Formulas
    from declsat.relational.violations import Violations


def evaluate(
    log: Log, model: Model, *, missing: Missing = "false", vacuous: Vacuous = "satisfied", logged: Log | None = None
) -> Evaluation:
    """If the cases were changed, `logged` has them as they were: aggregates see the other cases as logged."""
    check_choice("vacuous", vacuous, ("satisfied", "violated"))
    return Evaluation(Selections(log, model.value_order(missing), logged), model, vacuous)


class Evaluation:
    """The verdicts of a model on a log. Arrays are traces by constraints; all but the verdicts is found on demand."""

    def __init__(self, selections: Selections, model: Model, vacuous: Vacuous = "satisfied") -> None:
        self.selections, self.log, self.model = selections, selections.log, model
        self._unfulfilled: dict[Obligation, Mask] = {}
        shape = (len(self.log), len(model))
        self.holds: Mask = np.ones(shape, dtype=np.bool_, order="F")
        self.activated: Mask = np.ones(shape, dtype=np.bool_, order="F")
        undecided = np.ones(len(model), dtype=np.bool_)
        for positions, holds, activated in plain_verdicts(self.log, model):
            self.holds.T[positions], self.activated.T[positions], undecided[positions] = holds, activated, False
        for at in undecided.nonzero()[0].tolist():
            self._decide(model.constraints[at], self.holds[:, at], self.activated[:, at])
        if vacuous == "violated":
            self.holds &= self.activated

    @cached_property
    def formulas(self) -> Formulas:
        from declsat.relational.ltlf.evaluator import Formulas

        return Formulas(self.selections)

    def unfulfilled(self, obligation: Obligation) -> Mask:
        """Whether each of the obligation's triggers breaks it."""
        found = self._unfulfilled.get(obligation)
        if found is None:
            found = self._unfulfilled[obligation] = unfulfilled(self.selections, obligation)
        return found

    @cached_property
    def activations(self) -> NDArray[np.int32]:
        """The number of activating events. A choice or a formula has none, so there the trace itself counts as one."""
        counts = np.ones(self.holds.shape, dtype=np.int32, order="F")
        for constraint, column in zip(self.model, counts.T, strict=True):
            if not isinstance(constraint, FormulaConstraint) and len(constraint.subjects) < 2:
                atoms = constraint.subjects or [obligation.trigger for obligation in constraint.obligations]
                column[:] = sum(self.selections.select(atom).counts for atom in atoms)
        return counts

    @cached_property
    def fulfilments(self) -> NDArray[np.int32]:
        """The number of fulfilled activations. Without a target, they stand or fall with the constraint."""
        counts = self.activations.copy(order="F")
        for constraint, column, holds in zip(self.model, counts.T, self.holds.T, strict=True):
            if isinstance(constraint, FormulaConstraint) or constraint.subjects:
                column *= holds
                continue
            for side in constraint.obligations:
                column -= np.bincount(
                    self.selections.select(side.trigger).traces[self.unfulfilled(side)], minlength=len(column)
                )
        return counts

    def violations(self) -> Violations:
        """At least one row, with its reason, for every violated pair of trace and constraint."""
        from declsat.relational.blame.collection import find_violations

        return find_violations(self)

    def _decide(self, constraint: Constraint, holds: Mask, activated: Mask) -> None:
        if isinstance(constraint, FormulaConstraint):
            holds[:] = self.formulas.holds(constraint.formula)
        elif constraint.subjects:
            holds[:] = subjects_hold(self.selections, constraint)
        else:
            activated[:] = False
            for obligation in constraint.obligations:
                triggers = self.selections.select(obligation.trigger)
                if len(triggers.events):
                    activated |= triggers.present
                    holds[triggers.traces.compress(self.unfulfilled(obligation))] = False
