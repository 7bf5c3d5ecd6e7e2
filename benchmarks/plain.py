"""The constraints that tools without data conditions or branching can take."""

from typing import TypeGuard

from declsat.model.constraints import Constraint, TemplateConstraint


def is_plain(constraint: Constraint) -> TypeGuard[TemplateConstraint]:
    """A template on single, distinct activities, with no condition."""
    if not isinstance(constraint, TemplateConstraint):
        return False
    activities = constraint.first + constraint.second
    return constraint.is_plain and len(activities) == len(set(activities)) == constraint.template.arity
