"""The domain of a key: the values that an edit may give it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from functools import cached_property

from declsat.model.model import Domain, Enumeration, Range
from declsat.theory.linearize import magnitude
from declsat.values import Comparator, Value, ValueOrder, kind_of, spelled


@dataclass(frozen=True, eq=False)
class ValueDomain:
    """The declared domain if there is one; otherwise all values of the `kinds` that the log or the model uses."""

    order: ValueOrder
    declared: Domain | None
    kinds: frozenset[type]
    seen: Mapping[str | None, Sequence[Value]] = field(default_factory=dict)
    """The commonest values in the log, commonest first: by activity, and over all under None."""

    def admits(self, value: Value | None) -> bool:
        if value is None:
            return False
        match self.declared:
            case Enumeration(members):
                return any(self.order.holds(value, Comparator.EQ, member) for member in members)
            case Range(low, high, integer):
                number = meant(value)
                if isinstance(number, bool) or not isinstance(number, int | float):
                    return False
                return low <= number <= high and not (integer and number % 1)
            case None:
                return meant_kind(value) in self.kinds

    def members(self, most: int) -> Sequence[Value] | None:
        """All its values, if a declared domain has no more than so many."""
        match self.declared:
            case Enumeration(values) if len(values) <= most:
                return values
            case Range(low, high, True) if high - low < most:
                return range(math.ceil(low), math.floor(high) + 1)
        return None

    @property
    def continua(self) -> tuple[type, ...]:
        """The kinds whose values are too many to list, and are solved for instead."""
        if self.declared is None:
            return tuple(kind for kind in (float, datetime) if kind in self.kinds)
        return (float,) if isinstance(self.declared, Range) else ()

    @property
    def integer(self) -> bool:
        return isinstance(self.declared, Range) and self.declared.integer

    def ends(self, kind: type) -> tuple[Fraction | None, Fraction | None]:
        """The sizes between which a new number or date lies."""
        if isinstance(self.declared, Range):
            return magnitude(self.declared.low), magnitude(self.declared.high)
        if isinstance(self.declared, Enumeration):
            sizes = [magnitude(value) if meant_kind(value) is kind else None for value in self.declared.values]
            finite = [size for size in sizes if size is not None]
            return (min(finite), max(finite)) if len(finite) == len(sizes) > 0 else (None, None)
        last_second = datetime.max.replace(microsecond=0)  # A whole one keeps new dates in whole seconds.
        return (magnitude(datetime.min), magnitude(last_second)) if kind is datetime else (None, None)

    @cached_property
    def usual_range(self) -> Range | None:
        """Of an undeclared key of numbers: whole if the log's commonest values are, and not negative if none is."""
        sizes = [size for values in self.seen.values() for size in map(magnitude, values) if size is not None]
        if self.declared is not None or self.kinds != {float} or not sizes:
            return None
        return Range(0 if min(sizes) >= 0 else -math.inf, math.inf, all(size.denominator == 1 for size in sizes))

    def is_usual(self, value: Value) -> bool:
        return self.usual_range is None or ValueDomain(self.order, self.usual_range, self.kinds).admits(value)

    @cached_property
    def logged_types(self) -> frozenset[type]:
        return frozenset(type(value) for values in self.seen.values() for value in values)

    @property
    def takes_numerals(self) -> bool:
        """Whether a new value may be text that spells a number. Two such texts compare as text."""
        return self.declared is None and (str in self.logged_types or not self.logged_types)

    def familiar(self, activity: str | None) -> Iterator[Value]:
        """Values that a person would expect on this activity, likeliest first. Not all need be admitted."""
        for value in (*self.seen.get(activity, ()), *self.seen.get(None, ())):
            yield meant(value) if isinstance(self.declared, Range) else value
        if isinstance(self.declared, Enumeration):
            yield from self.declared.values


def meant(value: Value) -> Value:
    """The value, or what it spells."""
    return spelled(value) if isinstance(value, str) else value


def meant_kind(value: Value) -> type:
    return kind_of(meant(value))
