"""A Declare model: constraints, and what it declares about activities and values."""

import html
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import TypeAlias, overload

from declsat.errors import DeclsatError, OptionError, OutputError, suggestion
from declsat.model.calendars import Calendar
from declsat.model.conditions import (
    Aggregate,
    Attribute,
    Term,
    Test,
    aggregates_in,
    attributes_in,
    map_operands,
    tests_in,
)
from declsat.model.constraints import Constraint, TemplateConstraint, map_conditions
from declsat.model.formulas import Atom, atoms_in
from declsat.model.hierarchies import Pairs, check_acyclic, pairs_of
from declsat.model.syntax.spans import Span
from declsat.model.templates import Direction
from declsat.model.translation import translate
from declsat.runtime.files import write_text
from declsat.values import Missing, Value, ValueOrder


@dataclass(frozen=True)
class Range:
    """`integer between 0 and 9` or `float between 0 and 1`, with both ends included."""

    low: int | float
    high: int | float
    integer: bool


@dataclass(frozen=True)
class Enumeration:
    """`u, v, w`. Bare numbers, booleans and dates are read as such."""

    values: tuple[Value, ...]


Domain: TypeAlias = Range | Enumeration

_ROWS_IN_REPR, _ROWS_IN_NOTEBOOK = 20, 200


@dataclass(frozen=True, repr=False)
class Model:
    """Constraints in file order. Declarations do not affect checking; repair takes new values from `domains`."""

    constraints: tuple[Constraint, ...] = ()
    declared_activities: tuple[str, ...] = ()
    bindings: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    domains: Mapping[str, Domain] = field(default_factory=dict)
    hierarchies: Mapping[str, tuple[tuple[str, str], ...]] = field(default_factory=dict)
    """(child, parent) pairs by the hierarchy's name."""
    source: str | None = field(default=None, compare=False)
    calendar: Calendar | None = None
    """The working time that the model declares. Each window that needs it has its own copy."""
    doubtful_keys: Mapping[str, DeclsatError] = field(default_factory=dict, compare=False)
    """Bare keys such as `sum(amount)`. Where the log has no such key, it is a faulty aggregate, and this the error."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "constraints", tuple(self.constraints))

    def __len__(self) -> int:
        return len(self.constraints)

    def __iter__(self) -> Iterator[Constraint]:
        return iter(self.constraints)

    @overload
    def __getitem__(self, which: int | str) -> Constraint: ...

    @overload
    def __getitem__(self, which: slice) -> "Model": ...

    def __getitem__(self, which: int | str | slice) -> "Constraint | Model":
        """A constraint by its position or name. A slice keeps the declarations and hierarchies."""
        if isinstance(which, slice):
            return replace(self, constraints=self.constraints[which])
        return self.constraints[self.position_of(which) if isinstance(which, str) else which]

    def position_of(self, rule: int | str) -> int:
        """The position of a constraint, from 0. Text is its name, its line, or its number in summaries, from 1."""
        if not isinstance(rule, str):
            if isinstance(rule, Integral) and 0 <= rule < len(self):
                return int(rule)
            raise OptionError(f"the model has no rule at position {rule!r}; it has {len(self)}, from 0.", self.source)
        names, wanted = [each.name for each in self], rule.strip()
        if wanted in names:
            return names.index(wanted)
        for position, constraint in enumerate(self):
            if wanted.rstrip(" |") in (str(position + 1), f"rule {position + 1}", str(constraint).rstrip(" |")):
                return position
        advice = suggestion(wanted, filter(None, names)) or f" Give its name, or its number from 1 to {len(self)}."
        raise OptionError(f"the model has no rule {rule!r}.{advice}", self.source)

    def cite(self, position: int) -> str:
        """A constraint's name, or else its number as summaries give it: `rule 1` for the first."""
        return self.constraints[position].name or f"rule {position + 1}"

    def __repr__(self) -> str:
        shown = [f"  {f'{each.name}: ' if each.name else ''}{each}" for each in self.constraints[:_ROWS_IN_REPR]]
        hidden = [f"  … and {len(self) - len(shown)} more"] if len(self) > len(shown) else []
        return "\n".join([self._headline, *shown, *hidden])

    def _repr_html_(self) -> str:
        from declsat.model.diagram import diagram_svg

        def row(tag: str, *cells: object) -> str:
            inner = "".join(f'<{tag} style="text-align:left">{html.escape(str(cell))}</{tag}>' for cell in cells)
            return f"<tr>{inner}</tr>"

        shown = self.constraints[:_ROWS_IN_NOTEBOOK]
        rows = "".join(
            row("td", each.name or position + 1, each, each.sentence()) for position, each in enumerate(shown)
        )
        hidden = f"<p>… and {len(self) - len(shown)} more</p>" if len(self) > len(shown) else ""
        table = f"<table><thead>{row('th', '', 'Constraint', 'Meaning')}</thead><tbody>{rows}</tbody></table>"
        picture, _ = diagram_svg(self) or ("", [])
        body = f"<p>{html.escape(self._headline)}</p>{picture}{table}{hidden}"
        # The classes keep a notebook from reading `$` in names as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    def to_decl(self) -> str:
        """The model as tidy .decl text, which reads back as an equal model."""
        from declsat.model.formats.decl_writing import decl_text

        return decl_text(self)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the model as a .decl file, whole or not at all."""
        if os.fspath(path).lower().endswith((".json", ".xml", ".powerdecl")):
            raise OutputError("models are written as .decl only; give the file that suffix.", os.fspath(path))
        write_text(path, self.to_decl())

    def diagram(self, path: str | os.PathLike[str], *, max_rules: int = 40) -> None:
        """Draw the model in Declare's notation, as .svg, .png or .dot. It shows the `max_rules` main rules at most."""
        from declsat.model.diagram import write_diagram

        write_diagram(self, path, max_rules)

    def with_hierarchy(self, name: str, pairs: Pairs) -> "Model":
        """A copy with these (child, parent) pairs added. A mapping gives each child's parent or parents."""
        merged = tuple(dict.fromkeys((*self.hierarchies.get(name, ()), *pairs_of(name, pairs))))
        hierarchies = {**self.hierarchies, name: merged} if merged else self.hierarchies
        check_acyclic({pair: Span("") for known in hierarchies.values() for pair in known})
        return replace(self, hierarchies=hierarchies)

    def with_aggregates(self, change: Callable[[Aggregate], Term]) -> "Model":
        """A copy with each aggregate changed."""

        def term(operand: Attribute | Aggregate) -> Term:
            return change(operand) if isinstance(operand, Aggregate) else operand

        changed = (map_conditions(each, lambda condition: map_operands(condition, term)) for each in self)
        return replace(self, constraints=tuple(changed))

    @cached_property
    def aggregates(self) -> tuple[Aggregate, ...]:
        """The distinct aggregates, each as seen from SELF."""
        return tuple(dict.fromkeys(each for atom in self._atoms for each in aggregates_in(atom.condition)))

    @property
    def reads_other_cases(self) -> bool:
        return any(aggregate.in_log for aggregate in self.aggregates)

    @cached_property
    def constrained_activities(self) -> tuple[str, ...]:
        """The activities that constraints name."""
        names = [name for constraint in self.constraints for name in _activities_of(constraint)]
        return tuple(dict.fromkeys([*names, *(name for each in self.aggregates for name in each.activities)]))

    @cached_property
    def activities(self) -> tuple[str, ...]:
        """The activities that are declared or constrained."""
        return tuple(dict.fromkeys((*self.declared_activities, *self.constrained_activities)))

    @cached_property
    def tests(self) -> tuple[Test, ...]:
        """The comparisons and time windows of all conditions, also of those inside aggregates."""
        conditions = [*(atom.condition for atom in self._atoms), *(each.where for each in self.aggregates)]
        return tuple(test for condition in conditions for test in tests_in(condition))

    @cached_property
    def condition_keys(self) -> tuple[str, ...]:
        """The attribute keys that conditions read."""
        compared = [read.key for test in self.tests for read in attributes_in(test)]
        return tuple(dict.fromkeys([*compared, *(each.key for each in self.aggregates if each.key is not None)]))

    def value_order(self, missing: Missing = "false") -> ValueOrder:
        return ValueOrder((pair for pairs in self.hierarchies.values() for pair in pairs), missing)

    @property
    def _headline(self) -> str:
        constraints = "1 constraint" if len(self) == 1 else f"{len(self)} constraints"
        activities = "1 activity" if len(self.activities) == 1 else f"{len(self.activities)} activities"
        return f"Model of {constraints} on {activities}" + (f", from {self.source!r}" if self.source else "")

    @cached_property
    def _atoms(self) -> tuple[Atom, ...]:
        """The atoms that may have a condition."""
        conditional = (each for each in self if not (isinstance(each, TemplateConstraint) and each.is_plain))
        return tuple(atom for constraint in conditional for atom in atoms_in(translate(constraint)))


def _activities_of(constraint: Constraint) -> tuple[str, ...]:
    if not isinstance(constraint, TemplateConstraint):
        return tuple(name for atom in atoms_in(constraint.formula) for name in atom.activities)
    activates_second = constraint.template.direction is Direction.EARLIER
    return constraint.second + constraint.first if activates_second else constraint.first + constraint.second
