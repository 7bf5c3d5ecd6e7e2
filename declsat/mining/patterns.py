"""A constraint with placeholders such as `?x` in the place of activities."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import assert_never

from declsat.model.constraints import Constraint, FormulaConstraint
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Truth, atoms_in

_PLACEHOLDER = re.compile(r"\?\w+")


@dataclass(frozen=True)
class Pattern:
    constraint: Constraint

    @cached_property
    def placeholders(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(_PLACEHOLDER.fullmatch, self._names())))

    def allows(self, activity: str) -> bool:
        """A template is not filled in with an activity that it already names."""
        return isinstance(self.constraint, FormulaConstraint) or activity not in self._names()

    def filled(self, activities: Sequence[str]) -> Constraint:
        """The constraint with these activities for the placeholders, in their order."""
        constraint, names = self.constraint, dict(zip(self.placeholders, activities, strict=True))
        if isinstance(constraint, FormulaConstraint):
            return replace(constraint, formula=_filled(constraint.formula, names))
        return replace(constraint, first=_renamed(constraint.first, names), second=_renamed(constraint.second, names))

    def _names(self) -> Iterator[str]:
        if isinstance(self.constraint, FormulaConstraint):
            return (name for atom in atoms_in(self.constraint.formula) for name in atom.activities)
        return iter(self.constraint.first + self.constraint.second)


def _renamed(activities: tuple[str, ...], names: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(names.get(activity, activity) for activity in activities)


def _filled(formula: Formula, names: Mapping[str, str]) -> Formula:
    match formula:
        case Atom(activities, condition):
            return Atom(_renamed(activities, names), condition)
        case Bind(Atom(activities, condition), name, operator, body):
            return Bind(Atom(_renamed(activities, names), condition), name, operator, _filled(body, names))
        case Apply(operator, operands):
            return Apply(operator, tuple(_filled(operand, names) for operand in operands))
        case AtLeast(count, operand):
            return AtLeast(count, _filled(operand, names))
        case Truth():
            return formula
    assert_never(formula)
