"""Negation normal form: after this pass, negation stands only before facts.

Every subformula then counts only for the formula and never against it, so clauses need to say only what follows from
its being true. That halves them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, assert_never

from declsat.encoder.atom_facts import AtomFacts, BoundNames, Fact, FactTable
from declsat.encoder.circuit import (
    BACKWARD,
    FALSE,
    FORWARD,
    TRUE,
    Circuit,
    CircuitNode,
    Count,
    Fixpoint,
    Junction,
    Let,
    Literal,
    NextStep,
    TruthValue,
    operands_of,
)
from declsat.model.conditions import And, Comparison, Condition, Membership, Not, Or, ProductComparison, Within
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth

# Direction, and the value past the end of the trace.
_STEPS = {Operator.NEXT: (FORWARD, False), Operator.WEAK_NEXT: (FORWARD, True), Operator.YESTERDAY: (BACKWARD, False)}
_UNTILS = {
    Operator.UNTIL: (FORWARD, False),
    Operator.WEAK_UNTIL: (FORWARD, True),
    Operator.EVENTUALLY: (FORWARD, False),
    Operator.SINCE: (BACKWARD, False),
    Operator.ONCE: (BACKWARD, False),
}
_RELEASES = {
    Operator.RELEASE: (FORWARD, True),
    Operator.ALWAYS: (FORWARD, True),
    Operator.HISTORICALLY: (BACKWARD, True),
}
_FIXPOINTS = _UNTILS | _RELEASES


class Origin(NamedTuple):
    """The part of the formula that a node stands for, or for whose negation it stands."""

    part: Formula | Condition
    positive: bool
    scope: BoundNames


@dataclass(frozen=True)
class NormalForm:
    circuit: Circuit
    facts: Sequence[tuple[AtomFacts, Fact]]
    origins: Sequence[Origin]
    """One for each node."""


def push_down_negation(formulas: Sequence[Formula]) -> NormalForm:
    """One circuit with a root for each formula."""
    builder = _Normaliser()
    roots = tuple(builder.formula(formula, True, ()) for formula in formulas)
    circuit = Circuit(tuple(builder.numbers), tuple(builder.free), roots)
    return NormalForm(circuit, builder.fact_table.facts, builder.origins)


class _Normaliser:
    def __init__(self) -> None:
        self.fact_table = FactTable()
        self.numbers: dict[CircuitNode, int] = {TruthValue(False): FALSE, TruthValue(True): TRUE}
        self.free: list[tuple[int, ...]] = [(), ()]
        self.origins = [Origin(Truth(False), True, ()), Origin(Truth(True), True, ())]
        # `<->` reads its operands twice, so nested ones would take exponential time without this.
        self._done: dict[tuple[int, bool, BoundNames], int] = {}

    def formula(self, formula: Formula, positive: bool, scope: BoundNames) -> int:
        key, origin = (id(formula), positive, scope), Origin(formula, positive, scope)
        if key in self._done:
            return self._done[key]
        match formula:
            case Apply():
                number = self._apply(formula, origin)
            case Atom():
                number = self._atom(self.fact_table.of(formula, scope), positive, scope)
            case Truth(value):
                number = TRUE if value == positive else FALSE
            case Bind():
                number = self._bind(formula, origin)
            case AtLeast(count, operand):
                counted = self.formula(operand, positive, scope)
                number = self._node(Count(positive, count, counted), origin) if count else TRUE if positive else FALSE
            case _:
                assert_never(formula)
        self._done[key] = number
        return number

    def _apply(self, formula: Apply, origin: Origin) -> int:
        operator, operands = formula.operator, formula.operands
        _, positive, scope = origin
        first, last = operands[0], operands[-1]
        if operator is Operator.NOT:
            return self.formula(first, not positive, scope)
        if operator in _STEPS:
            direction, beyond = _STEPS[operator]
            return self._node(NextStep(direction, beyond == positive, self.formula(first, positive, scope)), origin)
        if operator in _FIXPOINTS:
            direction, beyond = _FIXPOINTS[operator]
            is_until = (operator in _UNTILS) == positive
            left = self.formula(first, positive, scope) if len(operands) == 2 else TRUE if is_until else FALSE
            right = self.formula(last, positive, scope)
            return self._node(Fixpoint(is_until, direction, beyond == positive, left, right), origin)
        if operator is Operator.IFF:
            cases = []
            for value in (True, False):
                sides = [self.formula(first, value, scope), self.formula(last, value == positive, scope)]
                stated = (_negated_unless(value, first), _negated_unless(value == positive, last))
                cases.append(self._junction(True, sides, Origin(Apply(Operator.AND, stated), True, scope)))
            return self._junction(False, cases, origin)
        if operator is Operator.IMPLIES:
            parts = [self.formula(first, not positive, scope), self.formula(last, positive, scope)]
        else:
            parts = [self.formula(operand, positive, scope) for operand in operands]
        return self._junction((operator is Operator.AND) == positive, parts, origin)

    def _bind(self, formula: Bind, origin: Origin) -> int:
        _, positive, scope = origin
        atom_facts, is_conjunction = self.fact_table.of(formula.atom, scope), formula.operator is Operator.AND
        guard = self._atom(atom_facts, is_conjunction == positive, scope)
        body = self.formula(formula.body, positive, (*scope, formula.name))
        if (variable := len(scope)) in self.free[body]:
            body = self._node(Let(variable, min(atom_facts.facts.values()), body), origin)
        return self._junction(is_conjunction == positive, [guard, body], origin)

    def _atom(self, atom_facts: AtomFacts, positive: bool, scope: BoundNames) -> int:
        names = [self._literal(atom_facts, activity, positive, scope) for activity in atom_facts.atom.activities]
        activity = self._junction(not positive, names, Origin(Atom(atom_facts.atom.activities), positive, scope))
        condition = self._condition(atom_facts, atom_facts.atom.condition, positive, scope)
        return self._junction(positive, [activity, condition], Origin(atom_facts.atom, positive, scope))

    def _condition(self, atom_facts: AtomFacts, condition: Condition, positive: bool, scope: BoundNames) -> int:
        match condition:
            case Not(operand):
                return self._condition(atom_facts, operand, not positive, scope)
            case And(operands) | Or(operands):
                parts = [self._condition(atom_facts, operand, positive, scope) for operand in operands]
                return self._junction(isinstance(condition, And) == positive, parts, Origin(condition, positive, scope))
            case ProductComparison():
                return self._condition(atom_facts, condition.expanded(), positive, scope)
            case Comparison() | Membership() | Within():
                return self._literal(atom_facts, condition, positive, scope)
            case _:
                assert_never(condition)

    def _literal(self, atom_facts: AtomFacts, fact: Fact, positive: bool, scope: BoundNames) -> int:
        reads = [atom_facts.variables[name] for name in atom_facts.joined.get(fact, ())]
        origin = Origin(Atom((fact,)) if isinstance(fact, str) else fact, positive, scope)
        return self._node(Literal(atom_facts.facts[fact], positive), origin, reads)

    def _junction(self, is_conjunction: bool, operands: Iterable[int], origin: Origin) -> int:
        unit = TRUE if is_conjunction else FALSE
        kept = tuple(dict.fromkeys(operand for operand in operands if operand != unit))
        if len(kept) < 2:
            return kept[0] if kept else unit
        return self._node(Junction(is_conjunction, kept), origin)

    def _node(self, node: CircuitNode, origin: Origin, reads: Iterable[int] = ()) -> int:
        number = self.numbers.setdefault(node, len(self.numbers))
        if number == len(self.free):
            free = set(reads).union(*(self.free[operand] for operand in operands_of(node)))
            self.free.append(tuple(sorted(free - {node.variable} if isinstance(node, Let) else free)))
            self.origins.append(origin)
        return number


def _negated_unless(positive: bool, formula: Formula) -> Formula:
    return formula if positive else Apply(Operator.NOT, (formula,))
