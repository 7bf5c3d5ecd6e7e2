"""What `generate` is asked for, stated as constraints: the rules, their activations and negations, and the length."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from declsat.engines.entailment import negation
from declsat.model.constraints import Constraint, FormulaConstraint, TemplateConstraint
from declsat.model.formulas import AtLeast, Truth
from declsat.model.model import Model
from declsat.model.translation import activated
from declsat.report.wording import constraint_text, counted
from declsat.values import Missing, Vacuous


class Goal(NamedTuple):
    """What some of the cases must do."""

    rules: Sequence[int]
    """Positions in the request's `extended` model, for the solver."""
    particular: Sequence[int]
    """Those of them that not all goals have."""
    model: Model
    verdicts: Sequence[bool]
    """For the evaluator: whether each constraint of `model` is to hold."""

    @property
    def without_length(self) -> Sequence[int]:
        """The bounds on length come last. Few conflicts involve them, and they are the hardest to reason about."""
        return self.rules[:-2]


@dataclass(frozen=True)
class Request:
    model: Model
    cases: int
    lengths: range
    violations: Mapping[int, int]
    """By the position of a rule, the number of cases that are to violate it."""
    seed: int
    timeout: float | None
    missing: Missing
    vacuous: Vacuous

    @cached_property
    def extended(self) -> Model:
        """The model's n rules, the n formulas that say one is activated, the n negations, and two bounds on length."""
        rules, (low, too_many) = self.model.constraints, (self.lengths.start, self.lengths.stop)
        at_least, too_long = (FormulaConstraint(AtLeast(count, Truth(True))) for count in (low, too_many))
        activations = (FormulaConstraint(activated(rule)) for rule in rules)
        negations = (negation(rule, self.vacuous) for rule in rules)
        return replace(self.model, constraints=(*rules, *activations, *negations, at_least, negation(too_long)))

    @cached_property
    def activatable(self) -> list[int]:
        """The rules that a case can satisfy vacuously."""
        return [at for at, rule in enumerate(self.model) if isinstance(rule, TemplateConstraint) and rule.obligations]

    @property
    def activations(self) -> list[int]:
        """The positions in `extended` of the formulas that say that such a rule is activated."""
        return [len(self.model) + at for at in self.activatable]

    @cached_property
    def always_kept(self) -> list[int]:
        """The rules that no case violates. Those on the same activities are neighbours, which keeps products small."""
        places = {name: place for place, name in enumerate(self.model.activities)}

        def activities(rule: Constraint) -> list[int]:
            return sorted((places[name] for name in Model((rule,)).activities), reverse=True)

        kept = (at for at in range(len(self.model)) if at not in self.violations)
        return sorted(kept, key=lambda at: activities(self.model[at]))

    @property
    def drafted(self) -> list[int]:
        """The positions in `extended` that some goal may need an automaton for."""
        size = len(self.model)
        return [*range(size), *self.activations, *(2 * size + at for at in self.violations)]

    def goal(self, violating: int | None = None, activating: int | None = None) -> Goal:
        """To satisfy all rules, but perhaps to violate one, or to activate one."""
        size = len(self.model)
        activation = [] if activating is None else [size + activating]
        particular = [at + 2 * size * (at == violating) for at in self.violations] + activation
        model = replace(self.model, constraints=(*self.model, *(self.extended[at] for at in activation)))
        rules = [*particular, *self.always_kept, 3 * size, 3 * size + 1]
        return Goal(rules, particular, model, [at != violating for at in range(len(model))])

    def words_for(self, position: int) -> str:
        """A constraint of `extended`, as the user knows it."""
        if position >= 3 * len(self.model):
            is_least = position == 3 * len(self.model)
            return f"at {'least' if is_least else 'most'} {counted(self.lengths[0 if is_least else -1], 'event')}"
        kind, at = divmod(position, len(self.model))
        rule = self.model[at]
        text = f"{rule.name} ({constraint_text(rule)})" if rule.name else constraint_text(rule)
        return ("", "an activation of ", "a violation of ")[kind] + text
