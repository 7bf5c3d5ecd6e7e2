"""A theory atom on unknown numbers or dates, as exact bounds on their differences. Dates count in seconds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple, TypeAlias, assert_never

from declsat.model.conditions import Aggregate, Arithmetic, Attribute, Constant, Term
from declsat.theory.atoms import UNEXPANDED, TheoryAtom
from declsat.theory.difference_logic import ZERO
from declsat.values import EPOCH, Exact, Relation, Value, calculate, rational, spelled, to_microseconds

MICROSECONDS = 10**6


class Variable(NamedTuple):
    """An unknown of the kind float or datetime."""

    variable: int
    kind: type

    @property
    def sample(self) -> Value:
        """A value of its kind. It shows how the unknown stands to values of other kinds."""
        return EPOCH if self.kind is datetime else 1


Operands: TypeAlias = Sequence[Value | Variable | None]


class Limit(NamedTuple):
    """`left - right` is less than the bound, or at most the bound if not strict."""

    left: int
    right: int
    bound: Fraction
    strict: bool


Alternatives: TypeAlias = list[list[Limit]]
"""All the limits of at least one entry have to hold."""


class Nonlinear(Exception):
    """The atom lies outside difference logic."""


@dataclass(frozen=True)
class LinearSum:
    factors: dict[int, Fraction]
    constant: Fraction

    def plus(self, other: "LinearSum", times: Fraction | int = 1) -> "LinearSum":
        factors = dict(self.factors)
        for variable, factor in other.factors.items():
            factors[variable] = factors.get(variable, Fraction(0)) + factor * times
        return LinearSum({x: factor for x, factor in factors.items() if factor}, self.constant + other.constant * times)


class _LinearTerm(NamedTuple):
    sample: Exact | None
    """The term's value for some values of the unknowns. It shows the term's kind."""
    total: LinearSum | None
    """None if no unknown matters."""


_NO_SUM = LinearSum({}, Fraction(0))
_ORDERED = (Relation.LESS, Relation.EQUAL, Relation.GREATER)


def magnitude(value: Exact | None) -> Fraction | None:
    """The number or date as it is written, so that 0.1 is a tenth."""
    meant = spelled(value) if isinstance(value, str) else value
    if isinstance(meant, datetime):
        return Fraction(to_microseconds(meant), MICROSECONDS)
    if meant is None or isinstance(meant, bool | str) or abs(meant) == float("inf"):
        return None
    return rational(meant)


def decimal_places(size: Fraction) -> int | None:
    """None if it is no decimal, as a third is not."""
    return next((n for n in range(size.denominator.bit_length()) if 10**n % size.denominator == 0), None)


def choices(atom: TheoryAtom, passes: bool, operands: Operands) -> list[Alternatives]:
    """The atom passes, or fails, just where every one of these disjunctions is met."""
    left, *others = (_read(side, atom, operands) for side in atom.sides)
    wanted, needs_all = atom.relations(passes)
    each = [_relate(atom, left, wanted, right) for right in others]
    return each if needs_all else [[entry for choice in each for entry in choice]]


def linear_difference(atom: TheoryAtom, operands: Operands) -> LinearSum | None:
    """The left side less the right; None unless they are two, linear, and of one kind."""
    with suppress(Nonlinear):
        left, right, *more = (_read(side, atom, operands) for side in atom.sides)
        first, second = _total(left), _total(right)
        if first and second and not more and atom.order.relate(left.sample, right.sample) in _ORDERED:
            return first.plus(second, -1)
    return None


def _relate(atom: TheoryAtom, left: _LinearTerm, wanted: frozenset[Relation], right: _LinearTerm) -> Alternatives:
    relation = atom.order.relate(left.sample, right.sample)
    first, second = _total(left), _total(right)
    if relation not in _ORDERED or first is None or second is None or (left.total is None and right.total is None):
        return [[]] if relation in wanted else []
    difference = first.plus(second, -1)
    less, equal, greater = (relation in wanted for relation in _ORDERED)
    if not difference.factors:
        return [[]] if (less, equal, greater)[(difference.constant >= 0) + (difference.constant > 0)] else []
    below, above = _below_zero(difference, not equal), _below_zero(_NO_SUM.plus(difference, -1), not equal)
    if not less and not greater:
        is_decimal = decimal_places(below.bound) is not None  # As every difference of two values is.
        return [[below, above]] if equal and is_decimal else []
    return [[limit] for limit, allowed in ((above, greater), (below, less)) if allowed]


def _below_zero(total: LinearSum, strict: bool) -> Limit:
    sizes = {abs(factor) for factor in total.factors.values()}
    rising = [variable for variable, factor in total.factors.items() if factor > 0] or [ZERO]
    falling = [variable for variable, factor in total.factors.items() if factor < 0] or [ZERO]
    if len(sizes) > 1 or len(rising) > 1 or len(falling) > 1:
        raise Nonlinear
    return Limit(rising[0], falling[0], -total.constant / sizes.pop(), strict)


def _read(term: Term, atom: TheoryAtom, operands: Operands) -> _LinearTerm:
    match term:
        case Constant(value):
            return _LinearTerm(value, None)
        case Attribute():
            operand = operands[atom.reads.index(term)]
            if not isinstance(operand, Variable):
                return _LinearTerm(operand, None)
            return _LinearTerm(operand.sample, LinearSum({operand.variable: Fraction(1)}, Fraction(0)))
        case Aggregate():
            raise TypeError(UNEXPANDED)
        case Arithmetic(left, sign, right):
            return _combine(_read(left, atom, operands), sign, _read(right, atom, operands))
    assert_never(term)


def _combine(left: _LinearTerm, sign: str, right: _LinearTerm) -> _LinearTerm:
    if right.total is not None and (sign == "/" or (sign == "*" and left.total is not None)):
        raise Nonlinear
    sample = calculate(left.sample, sign, right.sample)
    if sample is None or (left.total is None and right.total is None):
        return _LinearTerm(sample, None)
    first, second = _total(left), _total(right)
    if first is None or second is None:
        raise Nonlinear  # Infinity has no exact size.
    if sign in "+-":
        return _LinearTerm(sample, first.plus(second, 1 if sign == "+" else -1))
    if sign == "/":
        return _LinearTerm(sample, _NO_SUM.plus(first, 1 / second.constant))
    scaled, factor = (first, second) if left.total is not None else (second, first)
    return _LinearTerm(sample, _NO_SUM.plus(scaled, factor.constant))


def _total(term: _LinearTerm) -> LinearSum | None:
    if term.total is not None:
        return term.total
    size = magnitude(term.sample)
    return None if size is None else LinearSum({}, size)
