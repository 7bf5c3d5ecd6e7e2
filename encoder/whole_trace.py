"""One whole trace against a whole model, with a name for every variable.

Nothing is left out because of what the facts are, so the clauses stay right when a fact is changed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from declsat import limits
from declsat.encoder.atom_facts import Fact
from declsat.encoder.circuit import Count, Let
from declsat.encoder.clauses import ClauseLimitReached, Clauses, Row, too_many_clauses
from declsat.encoder.grounding import Grounding
from declsat.encoder.normal_form import NormalForm, Origin, push_down_negation
from declsat.encoder.projection.regions import split_at_binders
from declsat.model.conditions import SELF, Condition
from declsat.model.constraints import Constraint
from declsat.model.formulas import Formula
from declsat.model.syntax.printing import condition_text, formula_text, name_text
from declsat.predicates.comparisons import Comparisons

NamedEvents: TypeAlias = tuple[tuple[str, int], ...]
"""The names of bound events, with their positions."""


class WholeTrace:
    """The clauses for the one trace of `comparisons.log`. All constraints share its facts."""

    def __init__(self, comparisons: Comparisons) -> None:
        self._comparisons, self._log = comparisons, comparisons.log
        self.clauses, self.length = Clauses(), self._log.event_count
        self._facts: dict[tuple[Fact, NamedEvents], dict[int, int]] = {}
        self._constraints: list[tuple[int, Constraint, _Formula]] = []

    def add(self, constraint: Constraint, formula: Formula, weight: int) -> None:
        """Define the constraint's formula, and ask for it by one soft clause."""
        grounded = _Formula(push_down_negation([formula]), self)
        try:
            if _joins_all_pairs(grounded.form) and math.comb(self.length, 2) > limits.MAX_CLAUSES_PER_TRACE:
                raise ClauseLimitReached
            root = _BoundGrounding(grounded, None, {}).literal(grounded.form.circuit.roots[0], 0)
            (holds,) = self.clauses.variables(1)
            self.clauses.require([-holds], [root])
        except ClauseLimitReached:
            raise too_many_clauses(self._log.cases[0], constraint) from None
        self.clauses.problem.soft.append(((holds,), weight))
        self._constraints.append((holds, constraint, grounded))

    def fact_variables(self, fact: Fact, events: NamedEvents, span: range) -> Row:
        known = self._facts.setdefault((fact, events), {})
        stated = range(self.length) if isinstance(fact, str) else span
        if new := [position for position in stated if position not in known]:
            known.update(zip(new, self.clauses.facts(self._truths(fact, events, new)), strict=True))
        return [known[position] for position in span]

    def names(self) -> Iterator[tuple[int, str]]:
        yield self.clauses.true, "true"
        for (fact, events), variables in self._facts.items():
            claim = f"is {name_text(fact)}" if isinstance(fact, str) else f"passes {condition_text(fact)}"
            for position, variable in variables.items():
                yield variable, f"fact: event {position} {claim}{_where(events)}"
        for number, (holds, constraint, grounded) in enumerate(self._constraints):
            yield holds, f"constraint {number} holds: {constraint}"
            for variable, position, text in grounded.meanings():
                yield variable, f"constraint {number} at event {position}: {text}"

    def _truths(self, fact: Fact, events: NamedEvents, positions: list[int]) -> list[bool]:
        if isinstance(fact, str):
            return [self._log.activities[code] == fact for code in self._log.activity_codes[positions].tolist()]
        rows = {SELF: np.array(positions)} | {name: np.full(len(positions), position) for name, position in events}
        truths: list[bool] = self._comparisons.holds(fact, rows).tolist()
        return truths


class _Definition(NamedTuple):
    variables: range
    node: int
    span: range
    left_to_count: int
    bound: dict[int, int]


@dataclass
class _Formula:
    """What the groundings of one constraint share."""

    form: NormalForm
    trace: WholeTrace
    definitions: list[_Definition] = field(default_factory=list)
    bodies: dict[tuple[Let, tuple[int, ...]], int] = field(default_factory=dict)

    def meanings(self) -> Iterator[tuple[int, int, str]]:
        """Each variable, with its position and its subformula."""
        circuit, origins = self.form.circuit, self.form.origins
        texts = {number: _text(origins[number]) for number in {each.node for each in self.definitions}}
        for variables, number, span, count, bound in self.definitions:
            text = texts[number]
            if isinstance(node := circuit.nodes[number], Count) and count < node.count:
                text += f", with {count} left to count"
            text += _where(tuple((origins[number].scope[each], bound[each]) for each in circuit.free[number]))
            yield from ((variable, position, text) for variable, position in zip(variables, span, strict=True))


class _BoundGrounding(Grounding):
    """The grounding with one more event bound than in `outer`. It is its own Leaves."""

    def __init__(self, formula: _Formula, outer: _BoundGrounding | None, bound: dict[int, int]) -> None:
        self._formula, self._outer, self._bound = formula, outer, bound
        self.length = formula.trace.length
        super().__init__(formula.form.circuit, self, formula.trace.clauses)

    def _inherited(self, number: int, span: range) -> Row | None:
        """A node that does not read the event bound last has one row, over the whole trace, for all such events."""
        owner, free = self, self._formula.form.circuit.free[number]
        while owner._outer is not None and max(owner._bound) not in free:
            owner = owner._outer
        return None if owner is self else owner.row(number, range(self.length))[span.start : span.stop]

    def _variables(self, number: int, span: range, count: int = 0) -> range:
        variables = super()._variables(number, span, count)
        self._formula.definitions.append(_Definition(variables, number, span, count, self._bound))
        return variables

    def fact(self, fact: int, span: range) -> Row:
        atom_facts, stated = self._formula.form.facts[fact]
        events = tuple((name, self._bound[atom_facts.variables[name]]) for name in atom_facts.joined.get(stated, ()))
        return self._formula.trace.fact_variables(stated, events, span)

    def bodies(self, let: Let, span: range) -> Row:
        formula, row = self._formula, []
        for position in span:
            bound = self._bound | {let.variable: position}
            key = (let, tuple(bound[variable] for variable in formula.form.circuit.free[let.body]))
            if key not in formula.bodies:
                formula.bodies[key] = _BoundGrounding(formula, self, bound).literal(let.body, position)
            row.append(formula.bodies[key])
        return row


def _joins_all_pairs(form: NormalForm) -> bool:
    """Whether any event can be bound and tested with others at any distance, which takes a clause for each pair."""
    outer = split_at_binders(form.circuit)
    joined = {number for number, (atom_facts, fact) in enumerate(form.facts) if fact in atom_facts.joined}
    bodies = [body for let, body in outer.lets.items() if not outer.facts[let.guard].is_bounded]
    return any(fact in joined and not reach.is_bounded for body in bodies for fact, reach in body.facts.items())


def _text(origin: Origin) -> str:
    text = condition_text(origin.part) if isinstance(origin.part, Condition) else formula_text(origin.part)
    return text if origin.positive else f"!({text})"


def _where(events: NamedEvents) -> str:
    return "".join(f", where {name} is event {position}" for name, position in events)
