"""Whole constraints as English sentences."""

from dataclasses import replace
from typing import assert_never

from declsat.model.conditions import Within, aggregates_in, all_of, conjuncts
from declsat.model.constraints import Constraint, FormulaConstraint, Obligation, TemplateConstraint
from declsat.model.english.phrases import activity_words, atom_words, window_words
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth
from declsat.model.templates import Direction, Kind, Scope

_VERBS = {Direction.LATER: "followed", Direction.EARLIER: "preceded", Direction.ANYWHERE: "accompanied"}
_WHEN = {
    Operator.NEXT: "at the next event",
    Operator.WEAK_NEXT: "at the next event, if there is one",
    Operator.EVENTUALLY: "then or later",
    Operator.ALWAYS: "at every event from then on",
    Operator.YESTERDAY: "at the previous event",
    Operator.ONCE: "then or earlier",
    Operator.HISTORICALLY: "at every event so far",
}
_WHEN_FROM_START = _WHEN | {
    Operator.NEXT: "at the second event",
    Operator.WEAK_NEXT: "at the second event, if there is one",
    Operator.EVENTUALLY: "at some point",
    Operator.ALWAYS: "at every event",
}
_CONNECTIVES = {Operator.AND: " and ", Operator.OR: " or ", Operator.IFF: " exactly if "}
_SPANS = {
    Operator.UNTIL: "{} until {}",
    Operator.WEAK_UNTIL: "{} to the end or until {}",
    Operator.RELEASE: "{1} to the end, or up to and including a point where {0}",
    Operator.SINCE: "{} ever since {}",
}


def sentence(constraint: Constraint) -> str:
    if isinstance(constraint, FormulaConstraint):
        return f"In every case, {_clause(constraint.formula, at_start=True)}"
    if constraint.template.kind is not Kind.RELATION:
        return _occurrence(constraint)
    sides = ", and ".join(_obligation(side) for side in constraint.obligations)
    return sides[0].upper() + sides[1:]


def _occurrence(constraint: TemplateConstraint) -> str:
    first, *second = map(atom_words, constraint.subjects)
    count = constraint.count
    match constraint.template.kind:
        case Kind.INIT:
            return f"Every case starts with {first}"
        case Kind.END:
            return f"Every case ends with {first}"
        case Kind.CHOICE:
            return f"{first} occurs, or {second[0]}, or both"
        case Kind.EXCLUSIVE_CHOICE:
            return f"Either {first} occurs or {second[0]}, but not both"
        case Kind.ABSENCE if count == 1:
            return f"There is no {first}" if any(aggregates_in(constraint.activation)) else f"{first} never occurs"
        case Kind.ABSENCE:
            return f"{first} occurs {f'at most {_times(count - 1)}' if count else 'fewer than 0 times'}"
        case Kind.EXACTLY:
            return f"{first} occurs exactly {_times(count)}"
        case _:
            return f"{first} occurs at least {_times(count)}"


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def _obligation(side: Obligation) -> str:
    trigger = activity_words(side.trigger.activities)
    windows = [part.window for part in conjuncts(side.link) if isinstance(part, Within)]
    link = [part for part in conjuncts(side.link) if not isinstance(part, Within)]
    match = replace(side.target, condition=all_of(side.target.condition, *link))
    is_own_kind = side.target.activities == side.trigger.activities
    words = [
        "no" if side.forbids else "every",
        atom_words(side.trigger),
        "is directly" if side.scope is Scope.CHAIN else "is",
        _VERBS[side.direction],
        "by another" if is_own_kind else "by",
        atom_words(match, {side.trigger_name: f"that {trigger}" if is_own_kind else f"the {trigger}"}),
    ]
    # A comma keeps the numbers of a condition apart from those of the window.
    gaps = [f"{',' if window.minimum else ''} {window_words(window, side.direction)}" for window in windows]
    such = "such " if side.trigger != Atom(side.trigger.activities) else ""
    between = f", with no other {such}{trigger} in between" if side.scope is Scope.ALTERNATE else ""
    return "".join([" ".join(words), *gaps, between])


def _clause(formula: Formula, at_start: bool = False) -> str:
    """`at_start` says that the formula is read at the first event, where "then" would refer to nothing."""
    match formula:
        case Truth(value):
            return "anything holds" if value else "the impossible holds"
        case Atom():
            return f"{atom_words(formula)} {'comes first' if at_start else 'occurs'}"
        case Bind(atom, name, operator, body):
            bound = f"{_clause(atom, at_start)} (call it {name})"
            return f"{bound} and {_part(body)}" if operator is Operator.AND else f"if {bound}, {_clause(body)}"
        case AtLeast(count, operand):
            return _timed(operand, f"at least {_times(count)}{'' if at_start else ' from then on'}")
        case Apply(Operator.NOT, (operand,)):
            return _denial(operand, at_start)
        case Apply(Operator.ALWAYS, (Apply(Operator.IMPLIES) | Bind(operator=Operator.IMPLIES) as implication,)) if (
            at_start
        ):
            return f"whenever {_clause(implication).removeprefix('if ')}"
        case Apply(operator, (operand,)):
            return _timed(operand, (_WHEN_FROM_START if at_start else _WHEN)[operator])
        case Apply(Operator.IMPLIES, (premise, conclusion)):
            return f"if {_part(premise, at_start)}, {_clause(conclusion, at_start)}"
        case Apply(operator, operands) if operator in _SPANS:
            return _SPANS[operator].format(*map(_part, operands))
        case Apply(operator, operands):
            return _CONNECTIVES[operator].join([_part(operand, at_start) for operand in operands])
        case _:
            assert_never(formula)


def _part(formula: Formula, at_start: bool = False) -> str:
    """A clause inside another, in brackets unless it speaks of a single event."""
    words = _clause(formula, at_start)
    match formula:
        case Truth() | Atom() | Apply(_, (Atom() | Apply(Operator.NOT, (Atom(),)),)) | AtLeast(_, Atom()):
            return words
    return f"({words})"


def _timed(formula: Formula, when: str) -> str:
    match formula:
        case Atom() | Apply(Operator.NOT, (Atom(),)):
            return f"{_clause(formula)} {when}"
    return f"{when}, {_clause(formula)}"


def _denial(formula: Formula, at_start: bool) -> str:
    match formula:
        case Atom():
            return f"{atom_words(formula)} does not {'come first' if at_start else 'occur'}"
        case Apply(Operator.EVENTUALLY, (Atom() as atom,)):
            return f"{atom_words(atom)} never occurs{'' if at_start else ' from then on'}"
    return f"it is not so that {_part(formula, at_start)}"
