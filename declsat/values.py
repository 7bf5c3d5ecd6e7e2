"""Attribute values, the one partial order on them, and their arithmetic."""

import math
import operator
import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from graphlib import TopologicalSorter
from typing import Any, Literal, TypeAlias, overload

from declsat.errors import check_choice

Value: TypeAlias = bool | int | float | str | datetime
"""A value that is present. None stands for a missing one, and a datetime always has a zone."""

Exact: TypeAlias = Value | Fraction
"""A result of arithmetic. It is a Fraction only where no int or float stands for the same number."""

AggregateFunction: TypeAlias = Literal["count", "sum", "min", "max", "avg"]

Missing: TypeAlias = Literal["false", "bottom"]

Vacuous: TypeAlias = Literal["satisfied", "violated"]
"""What a constraint without an activation counts as."""

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)

_WHOLE_FLOATS_EXACT_BELOW = 2**53
_INTEGER = re.compile(r"[+-]?[0-9]{1,1000}")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


class Relation(Enum):
    """How one value stands to another. Any two values are in exactly one of these."""

    LESS = "less"
    EQUAL = "equal"
    GREATER = "greater"
    INCOMPARABLE = "incomparable"
    UNDEFINED = "undefined"  # One side is missing, so no comparison holds.


class Comparator(Enum):
    """A comparison, by its sign."""

    EQ = "="
    NE = "!="
    LT = "<"
    LE = "<="
    GT = ">"
    GE = ">="

    @property
    def relations(self) -> frozenset[Relation]:
        """The relations in which the comparison holds."""
        return _HOLDS_IN[self]

    @property
    def mirrored(self) -> "Comparator":
        """The comparison that says the same with its sides swapped."""
        return Comparator(self.value.translate(str.maketrans("<>", "><")))


_HOLDS_IN = {
    Comparator.EQ: frozenset({Relation.EQUAL}),
    Comparator.NE: frozenset({Relation.LESS, Relation.GREATER, Relation.INCOMPARABLE}),
    Comparator.LT: frozenset({Relation.LESS}),
    Comparator.LE: frozenset({Relation.LESS, Relation.EQUAL}),
    Comparator.GT: frozenset({Relation.GREATER}),
    Comparator.GE: frozenset({Relation.GREATER, Relation.EQUAL}),
}


def to_microseconds(moment: datetime) -> int:
    """Microseconds since 1970. A moment without a zone is taken as UTC."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - EPOCH) // MICROSECOND


def from_microseconds(microseconds: int) -> datetime:
    return EPOCH + timedelta(microseconds=microseconds)


@lru_cache(maxsize=65_536)
def spelled(text: str) -> Value:
    """The number, boolean or ISO date that the text spells; otherwise the text itself."""
    bare = text.strip()
    if bare[:1].isalpha() and bare[0] not in "tTfF":
        return text
    if _INTEGER.fullmatch(bare):
        return int(bare)
    if _DECIMAL.fullmatch(bare):
        return number if math.isfinite(number := float(bare)) else text
    if bare.lower() in ("true", "false"):
        return bare.lower() == "true"
    if _DATE.match(bare):
        try:
            moment = datetime.fromisoformat(bare)
        except ValueError:
            return text
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return text


def kind_of(value: Exact) -> type:
    """One of bool, float (for every number), str and datetime."""
    return float if type(value) in (int, Fraction) else type(value)


def rational(number: int | float | Fraction) -> Fraction:
    """A float stands for the shortest decimal that prints it. It must be finite."""
    return Fraction(Decimal(str(number))) if isinstance(number, float) else Fraction(number)


def simplest(number: Fraction) -> int | float | Fraction:
    """The int or the float that stands for the number, if there is one."""
    if number.denominator == 1:
        return number.numerator
    is_float = abs(number) < _WHOLE_FLOATS_EXACT_BELOW and rational(float(number)) == number
    return float(number) if is_float else number


@overload
def meaning_of(value: Value) -> Value: ...
@overload
def meaning_of(value: Exact) -> Exact: ...
def meaning_of(value: Exact) -> Exact:
    """What the value counts as beside one that is not text. Python orders such ints and floats as we do."""
    if isinstance(value, str):
        value = spelled(value)
    if isinstance(value, float) and _WHOLE_FLOATS_EXACT_BELOW <= abs(value) < math.inf:
        return int(rational(value))  # 1e23 is not quite 10**23 in binary.
    return value


def comparable(meanings: list[Exact]) -> list[Exact]:
    """The same values, in types that Python orders as we do: beside a Fraction, it takes a float for its bits."""
    if Fraction not in set(map(type, meanings)):
        return meanings
    return [rational(each) if isinstance(each, float) and math.isfinite(each) else each for each in meanings]


def identity(value: Value | None) -> tuple[type, Value | None]:
    """A dictionary key that keeps True, 1 and 1.0 apart, which Python's own equality does not."""
    return type(value), value


class ValueOrder:
    """The partial order: numbers, booleans, dates and text each among themselves, and hierarchy members by is-a."""

    def __init__(self, is_a: Iterable[tuple[str, str]] = (), missing: Missing = "false") -> None:
        """`is_a` holds (child, parent) pairs without a cycle."""
        check_choice("missing", missing, ("false", "bottom"))
        self.missing = missing
        parents: dict[str, list[str]] = {}
        for child, parent in is_a:
            parents.setdefault(child, []).append(parent)
        self.ancestors: dict[str, frozenset[str]] = {}
        """Every hierarchy member, with the members strictly above it."""
        for member in TopologicalSorter(parents).static_order():
            direct = parents.get(member, ())
            self.ancestors[member] = frozenset(direct).union(*(self.ancestors[parent] for parent in direct))

    def holds(self, left: Exact | None, comparator: Comparator, right: Exact | None) -> bool:
        return self.relate(left, right) in _HOLDS_IN[comparator]

    def relate(self, left: Exact | None, right: Exact | None) -> Relation:
        if left is None or right is None:
            if self.missing == "false":
                return Relation.UNDEFINED
            return Relation.EQUAL if left is right else Relation.LESS if left is None else Relation.GREATER
        if isinstance(left, str) and isinstance(right, str):
            if left != right and (left in self.ancestors or right in self.ancestors):
                return self._relate_members(left, right)
        elif type(left) is not type(right):
            left, right = comparable([meaning_of(left), meaning_of(right)])
        if kind_of(left) is not kind_of(right):
            return Relation.INCOMPARABLE
        if left == right:
            return Relation.EQUAL
        return Relation.LESS if left < right else Relation.GREATER  # type: ignore[operator]

    def _relate_members(self, left: str, right: str) -> Relation:
        if right in self.ancestors.get(left, ()):
            return Relation.LESS
        return Relation.GREATER if left in self.ancestors.get(right, ()) else Relation.INCOMPARABLE


_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def calculate(left: Exact | None, sign: str, right: Exact | None) -> Exact | None:
    """Exact arithmetic on numbers, and on dates in seconds, to the nearest microsecond.

    Any other result is missing, as is a division by zero.
    """
    left, right = (spelled(side) if isinstance(side, str) else side for side in (left, right))
    try:
        match left, sign, right:
            case (bool(), _, _) | (_, _, bool()):
                return None
            case int() | float() | Fraction() as x, _, int() | float() | Fraction() as y:
                return _calculate_numbers(x, sign, y)
            case datetime() as later, "-", datetime() as earlier:
                return simplest(Fraction((later - earlier) // MICROSECOND, 10**6))
            case datetime() as moment, "+" | "-", int() | float() | Fraction() as seconds:
                shifted: datetime = _ARITHMETIC[sign](moment, round(rational(seconds) * 10**6) * MICROSECOND)
                return shifted
            case int() | float() | Fraction(), "+", datetime():
                return calculate(right, sign, left)
    except (ZeroDivisionError, OverflowError):
        return None
    return None


def _calculate_numbers(x: int | float | Fraction, sign: str, y: int | float | Fraction) -> Exact | None:
    result: Exact
    if type(x) is type(y) is int and sign != "/":
        result = _ARITHMETIC[sign](x, y)
    elif math.inf in (abs(x), abs(y)):
        # Beside an infinity, only the sign of a number matters.
        result = _ARITHMETIC[sign](*(side if abs(side) == math.inf else (side > 0) - (side < 0) for side in (x, y)))
    else:
        result = simplest(_ARITHMETIC[sign](rational(x), rational(y)))
    return None if result != result else result


def aggregate(function: AggregateFunction, values: Iterable[Exact | None]) -> Exact | None:
    """`values` has one entry for each event counted. Only numbers add up; without any, min and max take the dates."""
    listed = list(values)
    if function == "count":
        return len(listed)
    meanings = [meaning_of(value) for value in listed if value is not None]
    numbers = [meaning for meaning in meanings if kind_of(meaning) is float]
    if function in ("min", "max"):
        ranked: list[Any] = comparable(numbers) or [meaning for meaning in meanings if isinstance(meaning, datetime)]
        extreme: Exact | None = (min if function == "min" else max)(ranked, default=None)
        return simplest(extreme) if isinstance(extreme, Fraction) else extreme
    total: Exact | None = 0
    for number in numbers:
        total = calculate(total, "+", number)
    return total if function == "sum" else calculate(total, "/", len(numbers))
