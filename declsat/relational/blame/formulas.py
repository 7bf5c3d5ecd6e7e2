"""Why a formula is violated: the part of it that fails, and the events at which it does."""

from collections.abc import Iterator, Mapping
from typing import assert_never

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.model.conditions import SELF
from declsat.model.english.phrases import activity_words, atom_words
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth, apply
from declsat.model.syntax.printing import formula_text
from declsat.model.templates import Direction, Scope
from declsat.relational.blame.evidence import why_true
from declsat.relational.blame.near_misses import TargetSearch
from declsat.relational.blame.violation_groups import ViolationGroup, at_events, in_traces, joined
from declsat.relational.evaluator import Evaluation
from declsat.relational.ltlf.join_patterns import free_names, split_atom
from declsat.relational.selections import Selections
from declsat.relational.templates import scope_of

_PLACES = {
    (Operator.EVENTUALLY,): "occurs from here on",
    (Operator.ONCE,): "has occurred up to here",
    (Operator.NEXT,): "follows directly",
    (Operator.YESTERDAY,): "comes directly before it",
    (Operator.NEXT, Operator.EVENTUALLY): "follows",
    (Operator.YESTERDAY, Operator.ONCE): "comes before it",
}
_STEPS = (Operator.NEXT, Operator.YESTERDAY)
_DUALS = {Operator.ALWAYS: Operator.EVENTUALLY, Operator.HISTORICALLY: Operator.ONCE, Operator.WEAK_NEXT: Operator.NEXT}


def blame_formula(evaluation: Evaluation, formula: Formula, violated: Mask) -> Iterator[ViolationGroup]:
    log = evaluation.log
    yield in_traces(violated & (log.lengths == 0), f"the case has no events, so {formula_text(formula)} does not hold")
    yield from _from_start(evaluation, formula, violated & (log.lengths > 0))


def _from_start(evaluation: Evaluation, formula: Formula, violated: Mask) -> Iterator[ViolationGroup]:
    """The formula is false at the first event of the violated traces."""
    log, formulas = evaluation.log, evaluation.formulas
    match formula:
        case Apply(Operator.AND, operands):
            for operand in operands:
                yield from _from_start(evaluation, operand, violated & ~formulas.holds(operand))
        case Apply(Operator.IMPLIES, (_, demand)):
            yield from _from_start(evaluation, demand, violated)
        case Apply(Operator.NOT, (Apply(Operator.EVENTUALLY, (operand,)),)):
            yield from _at_events(evaluation, apply(Operator.NOT, operand), violated[log.trace_of])
        case Apply(Operator.ALWAYS, (operand,)):
            yield from _at_events(evaluation, operand, violated[log.trace_of])
        case Apply(Operator.EVENTUALLY, (Atom() as atom,)):
            yield in_traces(violated, f"no {atom_words(atom)} occurs")
        case AtLeast(count, Atom() as atom):
            yield in_traces(violated, f"{atom_words(atom)} occurs fewer than {count:,} times")
        case Apply(Operator.UNTIL | Operator.WEAK_UNTIL, (left, right)):
            yield from _broken_until(evaluation, left, right, violated)
        case Atom() | Bind() | Apply(Operator.NOT, (Atom(),)):
            yield at_events(log, log.offsets[:-1][violated], _failure_words(formula, {}))
        case Truth() | Apply() | AtLeast():
            yield in_traces(violated, f"the case does not satisfy {formula_text(formula)}")
        case _:
            assert_never(formula)


def _broken_until(evaluation: Evaluation, left: Formula, right: Formula, violated: Mask) -> Iterator[ViolationGroup]:
    """An until fails at the first event where its left side does; if there is none, its right side never came."""
    log, formulas = evaluation.log, evaluation.formulas
    breaks = (~formulas.column(left) & violated[log.trace_of]).nonzero()[0]
    traces, firsts = np.unique(log.trace_of[breaks], return_index=True)
    awaited = (
        f"no {atom_words(right)} has"
        if isinstance(right, Atom)
        else f"nothing that satisfies {formula_text(right)} has"
    )
    yield at_events(log, breaks[firsts], f"{_failure_words(left, {})}, and {awaited} occurred yet")
    unbroken = violated.copy()
    unbroken[traces] = False
    yield in_traces(unbroken, f"{awaited} occurred by the end of the case")


def _at_events(evaluation: Evaluation, formula: Formula, demanded: Mask) -> Iterator[ViolationGroup]:
    """The events at which the formula is demanded but false, each with the conjuncts that fail there."""
    fails = demanded & ~evaluation.formulas.column(formula)
    match formula:
        case Apply(Operator.AND, operands):
            for operand in operands:
                yield from _at_events(evaluation, operand, fails)
        case Apply(Operator.IMPLIES, (_, demand)):
            yield from _at_events(evaluation, demand, fails)
        case Bind(atom, name, Operator.IMPLIES, Apply(Operator.AND, operands)):
            for operand in operands:
                part = Bind(atom, name, Operator.IMPLIES, operand) if free_names(operand) else operand
                yield from _at_events(evaluation, part, fails)
        case Truth() | Atom() | Bind() | Apply() | AtLeast():
            yield from _with_facts(evaluation.selections, formula, fails.nonzero()[0], _failure_words(formula, {}), {})
        case _:
            assert_never(formula)


def _with_facts(
    selections: Selections, formula: Formula, events: Rows, reason: str, names: Mapping[str, str]
) -> Iterator[ViolationGroup]:
    """The formula is false at the events. If it speaks of a single event, the reason goes on to say how."""
    log = selections.log
    match formula:
        case Bind(atom, name, Operator.IMPLIES, body) if not names:
            yield from _with_facts(selections, body, events, reason, {name: f"this {activity_words(atom.activities)}"})
            return
        case Apply(Operator.NOT, (Atom(_, condition),)):
            rows, own = dict.fromkeys((SELF, *names), events), dict.fromkeys((SELF, *names), "this one")
            yield at_events(log, events, joined(reason, why_true(selections.comparisons, condition, rows, own)))
            return
    operators, atom_sought = _unwrapped(formula)
    forbids = operators[:1] == (Operator.NOT,)
    if atom_sought is None or operators[forbids:] not in _PLACES:
        yield at_events(log, events, reason)
        return
    ranges = [_range(log, events, operators[forbids:])]
    search = TargetSearch(selections, events, ranges, *split_atom(atom_sought), names)
    if forbids:
        yield search.blame_found(reason)
    else:
        groups, rest = search.blame_missed(reason)
        yield from [*groups, at_events(log, rest.events, reason)]


def _range(log: Log, events: Rows, operators: tuple[Operator, ...]) -> tuple[Rows, Rows]:
    """The rows in which the operators of a place look, from each event."""
    way = Direction.LATER if operators[0] in (Operator.NEXT, Operator.EVENTUALLY) else Direction.EARLIER
    starts, stops = scope_of(log, events, way, Scope.CHAIN if operators[-1] in _STEPS else Scope.TRACE)
    return (starts, stops) if operators[0] in _STEPS else (np.minimum(starts, events), np.maximum(stops, events + 1))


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
    operators, atom = _unwrapped(formula)
    return f"{atom_words(atom, names)} {_PLACES[operators]}" if atom and operators in _PLACES else None


def _unwrapped(formula: Formula) -> tuple[tuple[Operator, ...], Atom | None]:
    """The unary operators that the formula starts with, and what they apply to, if that is an atom."""
    operators = []
    while isinstance(formula, Apply) and len(formula.operands) == 1:
        operators.append(formula.operator)
        formula = formula.operands[0]
    return tuple(operators), formula if isinstance(formula, Atom) else None
