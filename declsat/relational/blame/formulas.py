"""Why a formula is violated: the part of it that fails, and the events at which it does."""

from collections.abc import Iterator, Mapping
from typing import assert_never

import numpy as np

from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.model.english.phrases import activity_words, atom_words
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth, apply
from declsat.model.syntax.printing import formula_text
from declsat.relational.blame.groups import ViolationGroup, at_events, in_traces
from declsat.relational.ltlf.evaluator import Formulas
from declsat.relational.ltlf.join_patterns import free_names

_PLACES = {
    (Operator.EVENTUALLY,): "occurs from here on",
    (Operator.ONCE,): "has occurred up to here",
    (Operator.NEXT,): "follows directly",
    (Operator.YESTERDAY,): "comes directly before it",
    (Operator.NEXT, Operator.EVENTUALLY): "follows",
    (Operator.YESTERDAY, Operator.ONCE): "comes before it",
}
_DUALS = {Operator.ALWAYS: Operator.EVENTUALLY, Operator.HISTORICALLY: Operator.ONCE, Operator.WEAK_NEXT: Operator.NEXT}


def blame_formula(log: Log, formulas: Formulas, formula: Formula, violated: Mask) -> Iterator[ViolationGroup]:
    yield in_traces(violated & (log.lengths == 0), f"the case has no events, so {formula_text(formula)} does not hold")
    yield from _from_start(log, formulas, formula, violated & (log.lengths > 0))


def _from_start(log: Log, formulas: Formulas, formula: Formula, violated: Mask) -> Iterator[ViolationGroup]:
    """The formula is false at the first event of the violated traces."""
    match formula:
        case Apply(Operator.AND, operands):
            for operand in operands:
                yield from _from_start(log, formulas, operand, violated & ~formulas.holds(operand))
        case Apply(Operator.IMPLIES, (_, demand)):
            yield from _from_start(log, formulas, demand, violated)
        case Apply(Operator.NOT, (Apply(Operator.EVENTUALLY, (operand,)),)):
            yield from _at_events(log, formulas, apply(Operator.NOT, operand), violated[log.trace_of])
        case Apply(Operator.ALWAYS, (operand,)):
            yield from _at_events(log, formulas, operand, violated[log.trace_of])
        case Apply(Operator.EVENTUALLY, (Atom() as atom,)):
            yield in_traces(violated, f"no {atom_words(atom)} occurs")
        case AtLeast(count, Atom() as atom):
            yield in_traces(violated, f"{atom_words(atom)} occurs fewer than {count:,} times")
        case Apply(Operator.UNTIL | Operator.WEAK_UNTIL, (left, right)):
            yield from _broken_until(log, formulas, left, right, violated)
        case Atom() | Bind() | Apply(Operator.NOT, (Atom(),)):
            yield at_events(log, log.offsets[:-1][violated], _failure_words(formula, {}))
        case Truth() | Apply() | AtLeast():
            yield in_traces(violated, f"the case does not satisfy {formula_text(formula)}")
        case _:
            assert_never(formula)


def _broken_until(
    log: Log, formulas: Formulas, left: Formula, right: Formula, violated: Mask
) -> Iterator[ViolationGroup]:
    """An until fails at the first event where its left side does; if there is none, its right side never came."""
    breaks = (~formulas.column(left) & violated[log.trace_of]).nonzero()[0]
    traces, firsts = np.unique(log.trace_of[breaks], return_index=True)
    awaited = f"no {atom_words(right)}" if isinstance(right, Atom) else f"nothing that satisfies {formula_text(right)}"
    yield at_events(log, breaks[firsts], f"{_failure_words(left, {})}, and {awaited} has occurred yet")
    unbroken = violated.copy()
    unbroken[traces] = False
    yield in_traces(unbroken, f"{awaited} has occurred by the end of the case")


def _at_events(log: Log, formulas: Formulas, formula: Formula, demanded: Mask) -> Iterator[ViolationGroup]:
    """The events at which the formula is demanded but false, each with the conjuncts that fail there."""
    fails = demanded & ~formulas.column(formula)
    match formula:
        case Apply(Operator.AND, operands):
            for operand in operands:
                yield from _at_events(log, formulas, operand, fails)
        case Apply(Operator.IMPLIES, (_, demand)):
            yield from _at_events(log, formulas, demand, fails)
        case Bind(atom, name, Operator.IMPLIES, Apply(Operator.AND, operands)):
            for operand in operands:
                part = Bind(atom, name, Operator.IMPLIES, operand) if free_names(operand) else operand
                yield from _at_events(log, formulas, part, fails)
        case Truth() | Atom() | Bind() | Apply() | AtLeast():
            yield at_events(log, fails.nonzero()[0], _failure_words(formula, {}))
        case _:
            assert_never(formula)


def _failure_words(formula: Formula, names: Mapping[str, str]) -> str:
    """What it means that the formula is false at an event."""
    match formula:
        case Truth():
            return "this event is forbidden"
        case Bind(atom, name, Operator.IMPLIES, body):
            return _failure_words(body, {**names, name: f"this {activity_words(atom.activities)}"})
        case Atom():
            return f"this event is not {atom_words(formula, names)}"
        case Apply(Operator.NOT, (Atom() as atom,)):
            return f"{atom_words(atom, names)} is forbidden here"
        case Apply(Operator.NOT, (operand,)):
            found = _sought_words(operand, names)
            return f"a forbidden {found}" if found else f"{formula_text(operand)} holds at this event, but must not"
        case Apply(operator, (Apply(Operator.NOT, (Atom() as atom,)),)) if operator in _DUALS:
            return _failure_words(apply(Operator.NOT, apply(_DUALS[operator], atom)), names)
        case Apply(Operator.OR, operands):
            return ", and ".join(_failure_words(operand, names) for operand in operands)
        case Bind() | Apply() | AtLeast():
            found = _sought_words(formula, names)
            return f"no {found}" if found else f"{formula_text(formula)} does not hold at this event"
        case _:
            assert_never(formula)


def _sought_words(formula: Formula, names: Mapping[str, str]) -> str | None:
    """`Ship follows`, if the formula just looks for one event."""
    operators = []
    while isinstance(formula, Apply) and len(formula.operands) == 1:
        operators.append(formula.operator)
        formula = formula.operands[0]
    place = _PLACES.get(tuple(operators))
    return f"{atom_words(formula, names)} {place}" if place and isinstance(formula, Atom) else None
