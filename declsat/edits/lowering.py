"""From a constraint in LTLf to its form: negation is pushed to the atoms, and operators become untils."""

from collections.abc import Callable
from functools import cache
from typing import assert_never

from declsat.edits.until_form import (
    FALSE,
    TRUE,
    Aggregated,
    Counting,
    Form,
    Freeze,
    Gap,
    Is,
    Passes,
    StrictUntil,
    every,
    some,
)
from declsat.model import conditions
from declsat.model.conditions import (
    Comparison,
    Condition,
    Membership,
    ProductComparison,
    Within,
    aggregates_in,
    tests_in,
)
from declsat.model.constraints import Constraint
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth, apply, atoms_in
from declsat.model.translation import activated, translate
from declsat.theory.aggregates import counts_if
from declsat.theory.atoms import TheoryAtom
from declsat.values import ValueOrder

FIRST = "the first event"
"""The name that windows without an anchor give to the trace's first event. No formula can spell it."""

_STEPS = {Operator.NEXT: True, Operator.WEAK_NEXT: True, Operator.YESTERDAY: False}
_PAST = (Operator.ONCE, Operator.HISTORICALLY, Operator.SINCE)
_WEAK = (Operator.WEAK_NEXT, Operator.ALWAYS, Operator.RELEASE, Operator.WEAK_UNTIL, Operator.HISTORICALLY)
_CONNECTIVES = (Operator.NOT, Operator.AND, Operator.OR, Operator.IMPLIES, Operator.IFF)

_Lower = Callable[[Formula, bool], Form]


class Lowering:
    """Equal parts of all the constraints that pass through one Lowering become one form."""

    def __init__(self, order: ValueOrder) -> None:
        self.atom = cache(lambda test: TheoryAtom(test, order))
        self.at_event = cache(self._at_event)
        self._at_start = cache(self._read_at_start)
        self._until = cache(StrictUntil)
        self.extreme = cache(self._extreme)

    def rule(self, constraint: Constraint, must_activate: bool = False) -> Form:
        """The form that holds just before the trace if the trace satisfies the constraint."""
        formula = formula_of(constraint, must_activate)
        return self._at_first_event(formula, True) if _needs_first_event(formula) else self._at_start(formula, True)

    def _extreme(self, atom: Atom, later: bool) -> Form:
        """A rule that every finite trace obeys: if the atom occurs, then one occurrence is the last (or the first)."""
        never, no_more = (StrictUntil(self.at_event(atom, False), FALSE, way, False) for way in (True, later))
        return some(never, StrictUntil(TRUE, every(self.at_event(atom, True), no_more), True, True))

    def _read_at_start(self, formula: Formula, positive: bool) -> Form:
        match formula:
            case Truth():
                return self.at_event(formula, positive)
            case AtLeast(count, operand):
                return self._count(count, operand, positive)
            case Apply(operator) if operator in _CONNECTIVES:
                return _connect(formula, positive, self._at_start)
            case Apply() if (counted := _as_count(formula)) and counted.count > 1:
                return self._at_start(counted, positive)
            case Apply(operator) if operator not in _STEPS and operator not in _PAST:
                return self._waiting(formula, positive)
            case Apply() | Atom() | Bind():
                return self._at_first_event(formula, positive)
            case _:
                assert_never(formula)

    def _at_first_event(self, formula: Formula, positive: bool) -> Form:
        body = self.at_event(formula, positive)
        return StrictUntil(
            FALSE, Freeze(FIRST, body) if body.names else body, True, on_empty_trace(formula) != positive
        )

    def _at_event(self, formula: Formula, positive: bool) -> Form:
        match formula:
            case Truth(value):
                return TRUE if value == positive else FALSE
            case Atom(activities, condition):
                parts = Is(frozenset(activities), positive), self.condition(condition, positive)
                return every(*parts) if positive else some(*parts)
            case Bind(atom, name, Operator.IMPLIES, body) if positive:
                return some(self.at_event(atom, False), Freeze(name, self._demanded_by(atom, body)))
            case Apply(Operator.IMPLIES, (Atom() as atom, body)) if positive:
                return some(self.at_event(atom, False), self._demanded_by(atom, body))
            case Bind(atom, name, operator, body):
                bound = Freeze(name, self.at_event(body, positive))
                if (operator is Operator.AND) == positive:
                    return every(self.at_event(atom, True), bound)
                return some(self.at_event(atom, False), bound)
            case AtLeast(count, operand):
                return self._count(count, operand, positive)
            case Apply(operator) if operator in _CONNECTIVES:
                return _connect(formula, positive, self.at_event)
            case Apply(operator, (operand,)) if operator in _STEPS:
                return self._step(operand, positive, _STEPS[operator], (operator is Operator.WEAK_NEXT) == positive)
            case Apply():
                rest = self._waiting(formula, positive)
                return some(rest.goal, every(rest.hold, rest))
            case _:
                assert_never(formula)

    def _demanded_by(self, trigger: Atom, formula: Formula) -> Form:
        """An until that ends at the next trigger is private: no two triggers share its goal."""
        form, idle = self.at_event(formula, True), self.at_event(trigger, False)
        if isinstance(form, StrictUntil) and form.hold is idle and not idle.names:
            return self._until(idle, form.goal, form.later, form.strong, True)
        return form

    def _step(self, operand: Formula, positive: bool, later: bool, weak: bool) -> Form:
        if isinstance(operand, Apply) and operand.operator not in (*_CONNECTIVES, *_STEPS):
            rest = self._waiting(operand, positive)
            if (rest.later, rest.strong) == (later, not weak):
                return rest  # As in `X F a`, the step only leaves out the present.
        return self._until(FALSE, self.at_event(operand, positive), later, not weak)

    def _waiting(self, formula: Apply, positive: bool) -> StrictUntil:
        """What F, G, U, R, W, O, H or S asks of the events other than the present one."""
        operator, later = formula.operator, formula.operator not in _PAST
        *others, last = (self.at_event(operand, positive) for operand in formula.operands)
        if not others:
            seeks = (operator in (Operator.EVENTUALLY, Operator.ONCE)) == positive
            return self._until(TRUE, last, later, True) if seeks else self._until(last, FALSE, later, False)
        strong = (operator in (Operator.UNTIL, Operator.SINCE)) == positive
        if (operator is Operator.RELEASE) == positive:
            return self._until(last, every(others[0], last), later, strong)
        return self._until(others[0], last, later, strong)

    def _count(self, count: int, operand: Formula, positive: bool) -> Form:
        if count == 0:
            return TRUE if positive else FALSE
        return Counting(self.at_event(operand, positive), count if positive else count - 1, positive)

    def condition(self, condition: Condition, positive: bool) -> Form:
        match condition:
            case Comparison() | Membership() if aggregates := list(aggregates_in(condition)):
                atoms = {each: Atom(each.activities, counts_if(each)) for each in aggregates}
                counted = {
                    each: (self.at_event(atom, True), self.at_event(atom, False)) for each, atom in atoms.items()
                }
                return Aggregated(condition, positive, counted)
            case Comparison() | Membership():
                return Passes(self.atom(condition), positive)
            case Within(anchor, window):
                return Gap(anchor or FIRST, window, positive)
            case ProductComparison():
                return self.condition(condition.expanded(), positive)
            case conditions.Not(operand):
                return self.condition(operand, not positive)
            case conditions.And(operands) | conditions.Or(operands):
                combine = every if isinstance(condition, conditions.And) == positive else some
                return combine(*(self.condition(operand, positive) for operand in operands))
            case _:
                assert_never(condition)


def formula_of(constraint: Constraint, must_activate: bool) -> Formula:
    return apply(Operator.AND, translate(constraint), activated(constraint)) if must_activate else translate(constraint)


def _connect(formula: Apply, positive: bool, read: _Lower) -> Form:
    both, either = (every, some) if positive else (some, every)
    first, last = formula.operands[0], formula.operands[-1]
    match formula.operator:
        case Operator.NOT:
            return read(first, not positive)
        case Operator.IMPLIES:
            return either(read(first, not positive), read(last, positive))
        case Operator.IFF:
            return every(
                some(read(first, False), read(last, positive)), some(read(first, True), read(last, not positive))
            )
        case _:
            combine = both if formula.operator is Operator.AND else either
            return combine(*(read(operand, positive) for operand in formula.operands))


def _as_count(formula: Formula) -> AtLeast | None:
    """`F(a & X F(a & ...))` as a count, which a solver handles better than nested operators."""
    match formula:
        case Apply(Operator.EVENTUALLY, (Atom() as atom,)):
            return AtLeast(1, atom)
        case Apply(Operator.EVENTUALLY, (Apply(Operator.AND, (atom, Apply(Operator.NEXT, (rest,)))),)):
            inner = _as_count(rest)
            return AtLeast(inner.count + 1, atom) if inner and inner.operand == atom else None
    return None


def _needs_first_event(formula: Formula) -> bool:
    tests = (test for atom in atoms_in(formula) for test in tests_in(atom.condition))
    return any(isinstance(test, Within) and test.anchor is None for test in tests)


def on_empty_trace(formula: Formula) -> bool:
    match formula:
        case Truth(value):
            return value
        case Atom():
            return False
        case Bind(_, _, operator):
            return operator is Operator.IMPLIES
        case AtLeast(count):
            return count == 0
        case Apply(operator) if operator in _CONNECTIVES:
            decided = _connect(formula, True, lambda part, sign: TRUE if on_empty_trace(part) == sign else FALSE)
            return decided is TRUE
        case Apply(operator):
            return operator in _WEAK
        case _:
            assert_never(formula)
