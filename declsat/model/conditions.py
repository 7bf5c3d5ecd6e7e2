"""Conditions on event payloads, as trees. A condition names the events it reads; SELF is the event under test."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias, assert_never

from declsat.model.windows import Window
from declsat.values import Comparator, Value

SELF = ""
ACTIVATION = "A"
TARGET = "T"


@dataclass(frozen=True)
class Constant:
    value: Value
    kind: type = field(init=False, repr=False)
    """Keeps `true`, `1` and `1.0` apart in equality and hashing. Past 2^53, `x + 1` and `x + 1.0` differ."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", type(self.value))


@dataclass(frozen=True)
class Attribute:
    """The value of `key` on the named event, or else on its case."""

    event: str
    key: str


@dataclass(frozen=True)
class Arithmetic:
    left: Term
    sign: str
    right: Term


Term: TypeAlias = Constant | Attribute | Arithmetic


@dataclass(frozen=True)
class Comparison:
    """`same k` is `A.k = T.k`, and `different k` is `A.k != T.k`."""

    left: Term
    comparator: Comparator
    right: Term


@dataclass(frozen=True)
class Membership:
    """`in`: equal to one of the members. Negated, `not in`: `!=` holds for every member."""

    term: Term
    members: tuple[Constant, ...]
    negated: bool = False


@dataclass(frozen=True)
class Within:
    """The time from `anchor` to SELF lies in the window. No anchor means the trace's first event.

    It is false if either timestamp is missing.
    """

    anchor: str | None
    window: Window


@dataclass(frozen=True)
class ProductComparison:
    """A comparison of tuples, component by component."""

    left: tuple[Term, ...]
    comparator: Comparator
    right: tuple[Term, ...]

    def expanded(self) -> Condition:
        """The same test in plain comparisons."""

        def each(comparator: Comparator) -> list[Condition]:
            return [Comparison(left, comparator, right) for left, right in zip(self.left, self.right, strict=True)]

        differs = any_of(*each(Comparator.NE))
        match self.comparator:
            case Comparator.LT:
                return all_of(*each(Comparator.LE), differs)
            case Comparator.GT:
                return all_of(*each(Comparator.GE), differs)
            case Comparator.NE:
                present = (Comparison(term, Comparator.EQ, term) for term in self.left + self.right)
                return all_of(*present, differs)
            case _:
                return all_of(*each(self.comparator))


@dataclass(frozen=True)
class Not:
    operand: Condition


@dataclass(frozen=True)
class And:
    operands: tuple[Condition, ...]


@dataclass(frozen=True)
class Or:
    operands: tuple[Condition, ...]


Test: TypeAlias = Comparison | Membership | Within
"""A condition without logical structure: what the encoder states as a fact."""

Condition: TypeAlias = Test | ProductComparison | Not | And | Or

ALWAYS = And(())


def conjuncts(condition: Condition) -> tuple[Condition, ...]:
    return condition.operands if isinstance(condition, And) else (condition,)


def all_of(*conditions: Condition) -> Condition:
    """A flat conjunction."""
    parts = tuple(part for condition in conditions for part in conjuncts(condition))
    return parts[0] if len(parts) == 1 else And(parts)


def any_of(*conditions: Condition) -> Condition:
    """A flat disjunction."""
    parts = tuple(part for each in conditions for part in (each.operands if isinstance(each, Or) else (each,)))
    return parts[0] if len(parts) == 1 else Or(parts)


def tests_in(condition: Condition) -> Iterator[Test]:
    match condition:
        case Not(operand):
            yield from tests_in(operand)
        case And(operands) | Or(operands):
            for operand in operands:
                yield from tests_in(operand)
        case ProductComparison():
            yield from tests_in(condition.expanded())
        case Comparison() | Membership() | Within():
            yield condition
        case _:
            assert_never(condition)


def attributes_in(node: Condition | Term) -> Iterator[Attribute]:
    match node:
        case Attribute():
            yield node
        case Arithmetic(left, _, right) | Comparison(left, _, right):
            yield from attributes_in(left)
            yield from attributes_in(right)
        case Membership(term):
            yield from attributes_in(term)
        case Not() | And() | Or() | ProductComparison():
            for test in tests_in(node):
                yield from attributes_in(test)
        case Constant() | Within():
            pass
        case _:
            assert_never(node)


def events_in(condition: Condition) -> frozenset[str]:
    """The names of the events that the condition reads."""
    names = {attribute.event for attribute in attributes_in(condition)}
    for test in tests_in(condition):
        if isinstance(test, Within):
            names |= {SELF, test.anchor or SELF}
    return frozenset(names)


def rename_events(condition: Condition, names: Mapping[str, str]) -> Condition:
    def term(node: Term) -> Term:
        match node:
            case Attribute(event, key):
                return Attribute(names.get(event, event), key)
            case Arithmetic(left, sign, right):
                return Arithmetic(term(left), sign, term(right))
            case Constant():
                return node
            case _:
                assert_never(node)

    match condition:
        case Comparison(left, comparator, right):
            return Comparison(term(left), comparator, term(right))
        case Membership():
            return replace(condition, term=term(condition.term))
        case Within(anchor, window):
            return Within(anchor and names.get(anchor, anchor), window)
        case ProductComparison(lefts, comparator, rights):
            return ProductComparison(tuple(map(term, lefts)), comparator, tuple(map(term, rights)))
        case Not(operand):
            return Not(rename_events(operand, names))
        case And(operands) | Or(operands):
            return type(condition)(tuple(rename_events(operand, names) for operand in operands))
        case _:
            assert_never(condition)
