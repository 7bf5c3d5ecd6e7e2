"""Theory atoms and literals: the comparisons in conditions, compiled to work on single values."""

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, assert_never

from declsat.model.conditions import (
    Aggregate,
    Arithmetic,
    Attribute,
    Comparison,
    Constant,
    Membership,
    Term,
    attributes_in,
    operands_in,
)
from declsat.values import Comparator, Exact, Relation, Value, ValueOrder, calculate

Values: TypeAlias = Sequence[Value | None]

UNEXPANDED = "an aggregate is expanded over the events that it counts before the theory solver sees it"

CASE = -1
"""In place of an event: the case itself."""


class Cell(NamedTuple):
    """One attribute of one event. Events of the trace go by position, and inserted ones follow."""

    event: int
    key: str


class TheoryAtom:
    """A comparison or membership test, as a function of the attributes that it `reads`."""

    def __init__(self, test: Comparison | Membership, order: ValueOrder) -> None:
        self.test, self.order = test, order
        self.reads = tuple(dict.fromkeys(attributes_in(test)))
        self.sides: tuple[Term, ...] = (
            (test.left, test.right) if isinstance(test, Comparison) else (test.term, *test.members)
        )
        self.constants = tuple(each.value for each in operands_in(test) if isinstance(each, Constant))
        self.calculates = any(isinstance(side, Arithmetic) for side in self.sides)
        self.orders = self.calculates or (
            isinstance(test, Comparison) and test.comparator not in (Comparator.EQ, Comparator.NE)
        )
        """Whether it asks more of values than which of them are equal."""
        self.evaluators = tuple(self._compile(side) for side in self.sides)
        self._passing = tuple(self.relations(True)[0])  # An Enum is slow to hash, so this is no set.
        self._members = (
            frozenset(member.value for member in test.members) if isinstance(test, Membership) else frozenset()
        )
        types = set(map(type, self.constants))
        self._members_type = types.pop() if isinstance(test, Membership) and types in ({str}, {int}) else None
        """A value of this type is looked up among the members, of which there may be thousands."""

    def passes(self, values: Values) -> bool:
        """`values` has one entry for each of `reads`."""
        holds, test = self.order.holds, self.test
        left = self.evaluators[0](values)
        if isinstance(test, Comparison):
            return self.order.relate(left, self.evaluators[1](values)) in self._passing
        if type(left) is self._members_type:
            return (left in self._members) != test.negated
        if test.negated:
            return all(holds(left, Comparator.NE, member.value) for member in test.members)
        return any(holds(left, Comparator.EQ, member.value) for member in test.members)

    def relations(self, passes: bool) -> tuple[frozenset[Relation], bool]:
        """How the first side must stand to the others for the atom to pass, or to fail; and whether to all of them."""
        if isinstance(self.test, Comparison):
            comparator, needs_all = self.test.comparator, True
        else:
            comparator, needs_all = (Comparator.NE, True) if self.test.negated else (Comparator.EQ, False)
        return comparator.relations if passes else frozenset(Relation) - comparator.relations, needs_all == passes

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return TheoryAtom, (self.test, self.order)

    def _compile(self, term: Term) -> Callable[[Values], Exact | None]:
        match term:
            case Constant(value):
                return lambda _: value
            case Attribute():
                return operator.itemgetter(self.reads.index(term))
            case Aggregate():
                raise TypeError(UNEXPANDED)
            case Arithmetic(left, sign, right):
                first, second = self._compile(left), self._compile(right)
                return lambda values: calculate(first(values), sign, second(values))
        assert_never(term)


class TheoryLiteral(NamedTuple):
    """A theory atom that has to pass, or to fail, on these cells."""

    atom: TheoryAtom
    passes: bool
    cells: tuple[Cell, ...]
