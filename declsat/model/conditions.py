"""Conditions on event payloads, as trees. A condition names the events it reads; SELF is the event under test."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, assert_never

from declsat.model.windows import Window
from declsat.values import AggregateFunction, Comparator, Value

SELF = ""
ACTIVATION = "A"
TARGET = "T"

AggregateScope: TypeAlias = Literal["all", "earlier", "later"]


@dataclass(frozen=True)
class Constant:
    value: Value
    kind: type = field(init=False, repr=False)
    """Keeps `true`, `1` and `1.0` apart in equality and hashing."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", type(self.value))


@dataclass(frozen=True)
class Duration(Constant):
    """A number of seconds, written as an amount of some unit: `2h`."""

    amount: int | float
    unit: str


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


@dataclass(frozen=True)
class Aggregate:
    """`function(key of scope activities [in log] where ...)`, as seen from the named event. `count` has no key."""

    function: AggregateFunction
    key: str | None
    scope: AggregateScope
    activities: tuple[str, ...]
    where: Condition = field(default_factory=lambda: ALWAYS)
    """It has names of its own: ACTIVATION is `event`, and TARGET the event that is counted."""
    in_log: bool = False
    event: str = ACTIVATION
    totals: Any = field(default=None, repr=False)
    """What `predicates.totals.with_totals` found in the whole log. Without it, the log at hand is the whole."""

    @property
    def same_keys(self) -> tuple[str, ...]:
        """The keys that the two events must share."""
        return tuple(dict.fromkeys(key for key in map(_shared_key, conjuncts(self.where)) if key is not None))

    @property
    def filter(self) -> Condition:
        """The rest of the condition. With `in log`, it reads only TARGET."""
        return all_of(*(part for part in conjuncts(self.where) if _shared_key(part) is None))


def _shared_key(condition: Condition) -> str | None:
    match condition:
        case Comparison(Attribute(one, key), Comparator.EQ, Attribute(other, other_key)) if one != other:
            return key if key == other_key else None
    return None


Operand: TypeAlias = Constant | Attribute | Aggregate
Term: TypeAlias = Operand | Arithmetic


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

ALWAYS: And = And(())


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


def operands_in(node: Condition | Term) -> Iterator[Operand]:
    """The leaves of all terms, without looking into aggregates."""
    match node:
        case Constant() | Attribute() | Aggregate():
            yield node
        case Arithmetic(left, _, right) | Comparison(left, _, right):
            yield from operands_in(left)
            yield from operands_in(right)
        case Membership(term, members):
            yield from operands_in(term)
            yield from members
        case Not() | And() | Or() | ProductComparison():
            for test in tests_in(node):
                yield from operands_in(test)
        case Within():
            pass
        case _:
            assert_never(node)


def aggregates_in(node: Condition | Term) -> Iterator[Aggregate]:
    return (operand for operand in operands_in(node) if isinstance(operand, Aggregate))


def attributes_in(node: Condition | Term) -> Iterator[Attribute]:
    """What is read of the named events. An aggregate also reads other events, which have no name here."""
    for operand in operands_in(node):
        if isinstance(operand, Attribute):
            yield operand
        elif isinstance(operand, Aggregate):
            own = (read for read in attributes_in(operand.where) if read.event == ACTIVATION)
            yield from (Attribute(operand.event, read.key) for read in own)


def events_in(node: Condition | Term) -> frozenset[str]:
    """The names of the events that the condition or term reads."""
    names = {operand.event for operand in operands_in(node) if not isinstance(operand, Constant)}
    for test in () if isinstance(node, Term) else tests_in(node):
        if isinstance(test, Within):
            names |= {SELF, test.anchor or SELF}
    return frozenset(names)


def map_operands(condition: Condition, change: Callable[[Attribute | Aggregate], Term]) -> Condition:
    """The condition with each attribute and aggregate changed."""

    def term(node: Term) -> Term:
        match node:
            case Attribute() | Aggregate():
                return change(node)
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
        case ProductComparison(lefts, comparator, rights):
            return ProductComparison(tuple(map(term, lefts)), comparator, tuple(map(term, rights)))
        case Not(operand):
            return Not(map_operands(operand, change))
        case And(operands) | Or(operands):
            return type(condition)(tuple(map_operands(operand, change) for operand in operands))
        case Within():
            return condition
        case _:
            assert_never(condition)


def rename_events(condition: Condition, names: Mapping[str, str]) -> Condition:
    match condition:
        case And(()):
            return condition
        case Within(anchor, window):
            return Within(anchor and names.get(anchor, anchor), window)
        case Not(operand):
            return Not(rename_events(operand, names))
        case And(operands) | Or(operands):
            return type(condition)(tuple(rename_events(operand, names) for operand in operands))
    return map_operands(condition, lambda read: replace(read, event=names.get(read.event, read.event)))
