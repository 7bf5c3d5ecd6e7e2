"""A constraint with placeholders such as `?x` in the place of activities."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from declsat.model.constraints import Constraint, FormulaConstraint
from declsat.model.formulas import Atom, atoms_in, map_atoms
from declsat.model.model import Model

_PLACEHOLDER = re.compile(r"\?\w+")


@dataclass(frozen=True)
class Pattern:
    constraint: Constraint

    @cached_property
    def placeholders(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(_PLACEHOLDER.fullmatch, (*self._arguments(), *self.counted))))

    @cached_property
    def counted(self) -> tuple[str, ...]:
        """The activities and placeholders inside aggregates, as in `count(all ?x)`."""
        return tuple(name for aggregate in Model((self.constraint,)).aggregates for name in aggregate.activities)

    def allows(self, activity: str) -> bool:
        """A template is not filled in with an activity that is already one of its arguments."""
        return isinstance(self.constraint, FormulaConstraint) or activity not in self._arguments()

    def filled(self, activities: Sequence[str]) -> Constraint:
        """The constraint with these activities for the placeholders, in their order."""
        constraint, names = self.constraint, dict(zip(self.placeholders, activities, strict=True))

        def renamed(named: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(names.get(name, name) for name in named)

        if self.counted:
            (constraint,) = Model((constraint,)).with_aggregates(
                lambda aggregate: replace(aggregate, activities=renamed(aggregate.activities), totals=None)
            )
        if isinstance(constraint, FormulaConstraint):
            formula = map_atoms(constraint.formula, lambda atom: Atom(renamed(atom.activities), atom.condition))
            return replace(constraint, formula=formula)
        return replace(constraint, first=renamed(constraint.first), second=renamed(constraint.second))

    def _arguments(self) -> tuple[str, ...]:
        if isinstance(self.constraint, FormulaConstraint):
            return tuple(name for atom in atoms_in(self.constraint.formula) for name in atom.activities)
        return self.constraint.first + self.constraint.second
