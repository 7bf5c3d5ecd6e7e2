"""Constraints, and which events play which part in them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias, cast

from declsat.model import conditions as c
from declsat.model.conditions import (
    ACTIVATION,
    ALWAYS,
    SELF,
    TARGET,
    Condition,
    all_of,
    conjuncts,
    events_in,
    rename_events,
)
from declsat.model.formulas import Atom, Formula, map_atoms
from declsat.model.syntax.printing import branches_text, condition_text, formula_text, window_text
from declsat.model.templates import Direction, Kind, Scope, Template
from declsat.model.windows import Window


@dataclass(frozen=True)
class Obligation:
    """One side of a relation template: each trigger needs a match, or must have none if `forbids`.

    A match is another event that is a `target` and passes `link`. The two atoms read only their own event. In `link`,
    SELF is the target and `trigger_name` the trigger.
    """

    trigger: Atom
    target: Atom
    link: Condition
    trigger_name: str
    direction: Direction
    scope: Scope
    forbids: bool


class _Described:
    """The other ways to state a constraint. Their modules build on this one, so they are imported late."""

    def sentence(self) -> str:
        """The constraint in plain English, without a full stop."""
        from declsat.model.english.sentences import sentence

        return sentence(cast("Constraint", self))

    def to_ltlf(self) -> str:
        """The formula that says the same, as it is written after `LTLf:`."""
        from declsat.model.translation import translate

        return formula_text(translate(cast("Constraint", self)))

    def __repr__(self) -> str:
        return f"<{self}>"


@dataclass(frozen=True, repr=False)
class TemplateConstraint(_Described):
    """`Template[first, second] |activation |correlation |window`. An argument lists the activities of its branches."""

    template: Template
    first: tuple[str, ...]
    second: tuple[str, ...] = ()
    count: int = 1
    activation: Condition = ALWAYS
    correlation: Condition = ALWAYS
    window: Window | None = None
    weight: int | float = 1
    line: int | None = field(default=None, compare=False)
    name: str | None = None
    description: str | None = None

    def __str__(self) -> str:
        """The constraint as a .decl line."""
        row = self.template
        count = self.count if row.counts and (self.count != 1 or row.kind is Kind.EXACTLY) else ""
        arguments = ", ".join(branches_text(names) for names in (self.first, self.second)[: row.arity])
        conditions = (self.activation, self.correlation)[: row.arity]
        fields = ["" if condition == ALWAYS else condition_text(condition) for condition in conditions]
        fields.append(window_text(self.window) if self.window else "")
        return " |".join([f"{row.name}{count}[{arguments}]", *fields]) + _weight_text(self.weight)

    @property
    def is_plain(self) -> bool:
        """Whether it has no condition and no window."""
        return self.window is None and self.activation == self.correlation == ALWAYS

    @cached_property
    def subjects(self) -> tuple[Atom, ...]:
        """The events that a one-activity template (one atom) or a choice (two) speaks of. Relations have none."""
        if self.template.kind is Kind.RELATION:
            return ()
        in_time = c.Within(None, self.window) if self.window else ALWAYS
        second_test = self.activation if self.correlation == ALWAYS else self.correlation
        sides = ((self.first, self.activation), (self.second, second_test))[: self.template.arity]
        own = {ACTIVATION: SELF, TARGET: SELF}
        return tuple(Atom(names, all_of(rename_events(test, own), in_time)) for names, test in sides)

    @cached_property
    def obligations(self) -> tuple[Obligation, ...]:
        """The one or two sides of a relation template. Other templates have none."""
        row = self.template
        if row.kind is not Kind.RELATION:
            return ()
        activating, other = (
            (self.second, self.first) if row.direction is Direction.EARLIER else (self.first, self.second)
        )
        on_both = [part for part in conjuncts(self.correlation) if ACTIVATION in events_in(part)]
        on_target = [part for part in conjuncts(self.correlation) if ACTIVATION not in events_in(part)]
        activation = Atom(activating, rename_events(self.activation, {ACTIVATION: SELF}))
        target = Atom(other, rename_events(all_of(*on_target), {TARGET: SELF}))

        def link(trigger_name: str, matched_name: str) -> Condition:
            in_time = c.Within(trigger_name, self.window) if self.window else ALWAYS
            return all_of(rename_events(all_of(*on_both), {matched_name: SELF}), in_time)

        forth = Obligation(
            activation, target, link(ACTIVATION, TARGET), ACTIVATION, row.direction, row.scope, row.forbids
        )
        if not row.two_sided:
            return (forth,)
        direction = Direction.EARLIER if row.direction is Direction.LATER else row.direction
        return forth, Obligation(target, activation, link(TARGET, ACTIVATION), TARGET, direction, row.scope, False)


@dataclass(frozen=True, repr=False)
class FormulaConstraint(_Described):
    """`LTLf: formula`."""

    formula: Formula
    weight: int | float = 1
    line: int | None = field(default=None, compare=False)
    name: str | None = None
    description: str | None = None

    def __str__(self) -> str:
        """The constraint as a .decl line."""
        return f"LTLf: {formula_text(self.formula)}{_weight_text(self.weight)}"


Constraint: TypeAlias = TemplateConstraint | FormulaConstraint


def map_conditions(constraint: Constraint, change: Callable[[Condition], Condition]) -> Constraint:
    """The constraint with each field's, or each atom's, condition changed."""
    if isinstance(constraint, TemplateConstraint):
        return replace(constraint, activation=change(constraint.activation), correlation=change(constraint.correlation))
    formula = map_atoms(constraint.formula, lambda atom: Atom(atom.activities, change(atom.condition)))
    return replace(constraint, formula=formula)


def _weight_text(weight: int | float) -> str:
    return "" if weight == 1 else f";{weight}"
