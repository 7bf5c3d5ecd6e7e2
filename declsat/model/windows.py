"""Time windows and their units. Times are microseconds since 1970, as one number or as an array of them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

Times: TypeAlias = Any
"""An int or an array of int64. A result has the shape of the arguments."""


class Unit(NamedTuple):
    name: str
    microseconds: int


UNITS = {
    "ms": Unit("millisecond", 10**3),
    "s": Unit("second", 10**6),
    "m": Unit("minute", 60 * 10**6),
    "h": Unit("hour", 3600 * 10**6),
    "d": Unit("day", 86_400 * 10**6),
}
LONGER_THAN_ANY_GAP = 2**61


@dataclass(frozen=True)
class Window:
    """A range of absolute time gaps, with both ends included."""

    minimum: int | float
    maximum: int | float
    unit: str

    @cached_property
    def microseconds(self) -> tuple[int, int]:
        """The least and the greatest whole gap inside the window."""
        scale = UNITS[self.unit].microseconds
        low, high = (Fraction(str(end)) * scale for end in (self.minimum, self.maximum))
        return min(math.ceil(low), LONGER_THAN_ANY_GAP), min(math.floor(high), LONGER_THAN_ANY_GAP)

    def contains(self, one: Times, other: Times) -> Any:
        """Whether the gap between two times, in either order, lies in the window."""
        gap, (least, greatest) = abs(one - other), self.microseconds
        return (gap >= least) & (gap <= greatest)

    def after(self, time: Times) -> tuple[Times, Times]:
        """The first and the last time from `time` on that lies in the window, as do all between them."""
        return time + self.microseconds[0], time + self.microseconds[1]

    def before(self, time: Times) -> tuple[Times, Times]:
        """The first and the last time up to `time` that lies in the window, as do all between them."""
        return time - self.microseconds[1], time - self.microseconds[0]
