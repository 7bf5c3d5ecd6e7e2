"""Reads the dictionary that `pm4py.discover_declare` returns."""

from collections.abc import Mapping
from typing import Any

from declsat.errors import ModelError, warn
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.model.syntax.spans import composed, excerpt
from declsat.model.templates import find_template

_LOOSER_IN_PM4PY = ("nonsuccession", "nonchainsuccession")


def from_pm4py(templates: Mapping[Any, Any]) -> Model:
    constraints = []
    for name, rules in templates.items():
        template, count = find_template(str(name))
        if not isinstance(rules, Mapping):
            raise ModelError(f"in a pm4py model, {name!r} maps activities to their support and confidence.")
        for rule in rules:
            activities = rule if isinstance(rule, tuple) else (rule,)
            if len(activities) != template.arity:
                wanted = "an activity" if template.arity == 1 else "a pair of activities"
                raise ModelError(f"in a pm4py model, each key of {name!r} is {wanted}, not {excerpt(str(rule))}.")
            first, second = [*((composed(str(activity)),) for activity in activities), ()][:2]
            constraints.append(TemplateConstraint(template, first, second, count))
    if loose := [name for name in _LOOSER_IN_PM4PY if templates.get(name)]:
        warn(
            f"pm4py's meaning of {' and '.join(loose)} is looser than the textbook's, which declsat uses: pm4py "
            "reports a violation only where the whole succession holds. So this model may fail on the log it came from."
        )
    return Model(tuple(constraints))
