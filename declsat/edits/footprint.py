"""Which tests a model puts to which attributes of which activities."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from declsat.log.events import TIME_KEY
from declsat.model.conditions import (
    ACTIVATION,
    SELF,
    Aggregate,
    Comparison,
    Condition,
    Membership,
    Within,
    aggregates_in,
    attributes_in,
    tests_in,
)
from declsat.model.constraints import Constraint, TemplateConstraint
from declsat.model.formulas import Bind, atoms_in, subformulas
from declsat.model.model import Model
from declsat.model.templates import Kind, Scope
from declsat.model.translation import translate
from declsat.theory.aggregates import stand_in


class Read(NamedTuple):
    activity: str
    key: str
    test: Comparison | Membership


def reads_of(model: Model) -> list[Read]:
    return list(dict.fromkeys(_reads(model))) if model.condition_keys else []


def reads_times(model: Model) -> bool:
    return TIME_KEY in model.condition_keys or any(map(has_window, model))


def activities_seen_by(constraint: Constraint) -> tuple[str, ...] | None:
    """Those whose events can change its verdict. None if any event may, as by coming first or between two others."""
    if not isinstance(constraint, TemplateConstraint) or any(aggregates_in(constraint.activation)):
        return None
    row = constraint.template
    starts_the_clock = constraint.window is not None and row.kind is not Kind.RELATION
    if starts_the_clock or row.kind in (Kind.INIT, Kind.END) or row.scope is Scope.CHAIN:
        return None
    return constraint.first + constraint.second


def has_window(constraint: Constraint) -> bool:
    if isinstance(constraint, TemplateConstraint):
        return constraint.window is not None
    return any(is_timed(atom.condition) for atom in atoms_in(constraint.formula))


def is_timed(condition: Condition) -> bool:
    return any(isinstance(test, Within) for test in tests_in(condition))


def _aggregate_reads(of: Aggregate, askers: Sequence[str], test: Comparison | Membership) -> Iterator[Read]:
    yield from (Read(activity, of.key, test) for activity in of.activities if of.key is not None)
    for part in tests_in(of.where):
        for read in attributes_in(part):
            holders = askers if read.event == ACTIVATION else of.activities
            yield from (Read(activity, read.key, part) for activity in holders if not isinstance(part, Within))


def _reads(model: Model) -> Iterator[Read]:
    for constraint in model:
        formula = translate(constraint)
        binds = [part for part in subformulas(formula) if isinstance(part, Bind)]
        for atom in atoms_in(formula):
            for test in tests_in(atom.condition):
                if isinstance(test, Within):
                    continue
                for each in aggregates_in(test):
                    yield from _aggregate_reads(each, atom.activities, stand_in(test))
                test = stand_in(test)
                for read in attributes_in(test):
                    holders = [atom] if read.event == SELF else [bind.atom for bind in binds if bind.name == read.event]
                    yield from (Read(activity, read.key, test) for holder in holders for activity in holder.activities)
