"""The candidate constraints of discovery, and the support and confidence that one must reach."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.errors import ModelError, OptionError
from declsat.inputs.arguments import check_share
from declsat.log.columns import Mask, Rows
from declsat.model.conditions import ALWAYS, Condition
from declsat.model.constraints import Constraint, TemplateConstraint
from declsat.model.model import Model
from declsat.model.templates import TEMPLATES, Direction, Template, find_template
from declsat.relational.evaluator import Evaluation
from declsat.relational.rates import confidence, support
from declsat.relational.selections import Selections

_DEFAULT_COUNTS = ("Existence2", "Absence2", "Absence3", "Exactly2")


class CountedTemplate(NamedTuple):
    """A template with its count. Its candidates form an array, by the activating activity and then by the other."""

    template: Template
    number: int = 1

    def constraint(self, activities: list[str], activation: Condition = ALWAYS) -> TemplateConstraint:
        """The candidate for these activities, of which the activating one comes first."""
        arguments = activities[::-1] if self.template.direction is Direction.EARLIER else activities
        return TemplateConstraint(self.template, tuple(arguments[:1]), tuple(arguments[1:]), self.number, activation)


def chosen_templates(names: Iterable[str] | None) -> list[CountedTemplate]:
    """The templates of these names, in the order of the template table. None stands for all."""
    asked = [*TEMPLATES, *_DEFAULT_COUNTS] if names is None else names
    try:
        rules = {CountedTemplate(*find_template(str(name))) for name in asked}
    except ModelError as error:
        raise OptionError(error.cause) from None
    if any(rule.number == 0 for rule in rules):
        raise OptionError("the count of a template to discover must be at least 1.")
    return sorted(rules, key=lambda rule: (list(TEMPLATES).index(rule.template.name), rule.number))


@dataclass(frozen=True)
class SearchSpace:
    templates: list[CountedTemplate]
    activities: list[str] | None
    condition_keys: list[str]
    prune: bool

    @classmethod
    def of(
        cls, templates: Iterable[str] | None, activities: Iterable[str] | None, keys: Iterable[str], prune: bool
    ) -> SearchSpace:
        """From the options of `discover`."""
        names = None if templates is None else [part for name in _listed(templates) for part in str(name).split(",")]
        return cls(chosen_templates(names), None if activities is None else _listed(activities), _listed(keys), prune)


def _listed(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


class Tally(NamedTuple):
    """For each candidate, how many of the cases activate it and how many violate it."""

    cases: int
    activated: Rows
    violated: Rows

    @classmethod
    def evaluated(cls, selections: Selections, candidates: Iterable[Constraint]) -> Tally:
        evaluation, cases = Evaluation(selections, Model(tuple(candidates))), len(selections.log)
        return cls(cases, evaluation.activated.sum(axis=0), cases - evaluation.holds.sum(axis=0))

    def at(self, index: Rows | Mask) -> Tally:
        return Tally(self.cases, self.activated[index], self.violated[index])

    @property
    def support(self) -> NDArray[np.float64]:
        return support(self.cases - self.violated, self.cases)

    @property
    def confidence(self) -> NDArray[np.float64]:
        return confidence(self.cases - self.violated, self.cases - self.activated, self.cases)


@dataclass(frozen=True)
class Thresholds:
    support: float
    confidence: float
    min_activated: int = 0

    def __post_init__(self) -> None:
        check_share("support", self.support)
        check_share("confidence", self.confidence)
        if not isinstance(self.min_activated, int | np.integer) or self.min_activated < 0:
            raise OptionError(f"min_activated must be a whole number of cases, not {self.min_activated!r}.")

    def reached(self, tally: Tally) -> Mask:
        """A candidate that no case activates has no confidence, and passes only a threshold of 0."""
        confident = np.nan_to_num(tally.confidence) >= self.confidence
        return (tally.support >= self.support) & confident & (tally.activated >= self.min_activated)
