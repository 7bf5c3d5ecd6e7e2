"""The domain of a key: the values that an edit may give it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from declsat.model.model import Domain, Enumeration, Range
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
