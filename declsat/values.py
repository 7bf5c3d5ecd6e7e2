"""Attribute values, the one partial order on them, and their arithmetic."""

import math
import operator
import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from enum import Enum
from functools import lru_cache
from graphlib import TopologicalSorter
from typing import Literal, TypeAlias

from declsat.errors import check_choice

Value: TypeAlias = bool | int | float | str | datetime
"""A value that is present. None stands for a missing one, and a datetime always has a zone."""

Missing: TypeAlias = Literal["false", "bottom"]

Vacuous: TypeAlias = Literal["satisfied", "violated"]
"""What a constraint without an activation counts as."""

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)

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


def kind_of(value: Value) -> type:
    """One of bool, float (for every number), str and datetime."""
    return float if type(value) is int else type(value)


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

    def holds(self, left: Value | None, comparator: Comparator, right: Value | None) -> bool:
        return self.relate(left, right) in _HOLDS_IN[comparator]

    def relate(self, left: Value | None, right: Value | None) -> Relation:
        if left is None or right is None:
            if self.missing == "false":
                return Relation.UNDEFINED
            return Relation.EQUAL if left is right else Relation.LESS if left is None else Relation.GREATER
        if isinstance(left, str) and isinstance(right, str):
            if left != right and (left in self.ancestors or right in self.ancestors):
                return self._relate_members(left, right)
        elif isinstance(left, str):
            left = spelled(left)
        elif isinstance(right, str):
            right = spelled(right)
        if kind_of(left) is not kind_of(right):
            return Relation.INCOMPARABLE
        if left == right:
            return Relation.EQUAL
        return Relation.LESS if left < right else Relation.GREATER  # type: ignore[operator]

    def _relate_members(self, left: str, right: str) -> Relation:
        if right in self.ancestors.get(left, ()):
            return Relation.LESS
        return Relation.GREATER if left in self.ancestors.get(right, ()) else Relation.INCOMPARABLE


_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def calculate(left: Value | None, sign: str, right: Value | None) -> Value | None:
    """Arithmetic on numbers, and on dates in seconds. Any other result is missing, as is a division by zero."""
    left, right = (spelled(side) if isinstance(side, str) else side for side in (left, right))
    try:
        match left, sign, right:
            case (bool(), _, _) | (_, _, bool()):
                return None
            case int() | float() as x, _, int() | float() as y:
                result = _ARITHMETIC[sign](x, y)
                return None if result != result else result
            case datetime() as later, "-", datetime() as earlier:
                return (later - earlier).total_seconds()
            case datetime() as moment, "+" | "-", int() | float() as seconds:
                return moment + timedelta(seconds=seconds if sign == "+" else -seconds)
            case int() | float(), "+", datetime():
                return calculate(right, sign, left)
    except (ZeroDivisionError, OverflowError):
        return None
    return None
