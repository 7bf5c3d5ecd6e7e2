"""Recognises the formulas that speak of a single event, so that a join can look for it."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import assert_never

from declsat.model.conditions import ALWAYS, SELF, Condition, Not, all_of, conjuncts, events_in
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth, apply

_MOST_PATTERNS = 16


@dataclass(frozen=True)
class JoinPattern:
    """An event at which `where` holds, which reads no bound event, and that passes `link`, which may."""

    where: Formula
    link: Condition = ALWAYS


@lru_cache(maxsize=4096)
def free_names(formula: Formula) -> frozenset[str]:
    """The bound events that the formula reads but does not bind itself."""
    match formula:
        case Truth():
            return frozenset()
        case Atom(_, condition):
            return events_in(condition) - {SELF}
        case Bind(atom, name, _, body):
            return free_names(atom) | (free_names(body) - {name})
        case AtLeast(_, operand):
            return free_names(operand)
        case Apply(_, operands):
            return frozenset().union(*map(free_names, operands))
        case _:
            assert_never(formula)


def split_atom(atom: Atom) -> tuple[Atom, Condition]:
    """What the atom asks of its own event alone, and the rest."""
    own = [part for part in conjuncts(atom.condition) if events_in(part) <= {SELF}]
    link = [part for part in conjuncts(atom.condition) if part not in own]
    return Atom(atom.activities, all_of(*own)), all_of(*link)


def patterns_for(formula: Formula, wanted: bool = True) -> list[JoinPattern] | None:
    """Patterns of which one matches just where the formula has the wanted truth value, if a few can say that."""
    if formula == Truth(not wanted):
        return []
    if not free_names(formula):
        return [JoinPattern(formula if wanted else apply(Operator.NOT, formula))]
    match formula:
        case Atom():
            own, link = split_atom(formula)
            failing = [JoinPattern(apply(Operator.NOT, own)), JoinPattern(own, Not(link))]
            return [JoinPattern(own, link)] if wanted else failing
        case Apply(Operator.NOT, (operand,)):
            return patterns_for(operand, not wanted)
        case Apply(Operator.IMPLIES, (left, right)):
            return patterns_for(apply(Operator.OR, apply(Operator.NOT, left), right), wanted)
        case Apply(Operator.AND | Operator.OR as operator, operands):
            return _combined(operands, wanted, needs_all=(operator is Operator.AND) == wanted)
    return None


def _combined(operands: tuple[Formula, ...], wanted: bool, needs_all: bool) -> list[JoinPattern] | None:
    result = [JoinPattern(Truth(True))] if needs_all else []
    for operand in operands:
        patterns = patterns_for(operand, wanted)
        if patterns is None:
            return None
        result = [_both(*pair) for pair in product(result, patterns)] if needs_all else result + patterns
        if len(result) > _MOST_PATTERNS:
            return None
    return result


def _both(one: JoinPattern, other: JoinPattern) -> JoinPattern:
    return JoinPattern(apply(Operator.AND, one.where, other.where), all_of(one.link, other.link))
