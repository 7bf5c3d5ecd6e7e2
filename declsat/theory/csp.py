"""The parts of a constraint satisfaction problem (CSP). All are hashable, so that its solution can be cached."""

from collections.abc import Mapping
from datetime import datetime
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from declsat.theory.atoms import TheoryAtom
from declsat.theory.domains import ValueDomain
from declsat.theory.linearize import decimal_places, magnitude
from declsat.values import Value


class NoValues(Enum):
    IMPOSSIBLE = auto()
    OUT_OF_REACH = auto()


class Known(NamedTuple):
    kind: type
    value: Value | None


def known(value: Value | None) -> Known:
    return Known(type(value), value)


class Unknown(NamedTuple):
    domain: ValueDomain
    activity: str | None = None
    old: Known = known(None)
    optional: bool = False
    """Whether it may be left without a value."""

    @property
    def wish(self) -> Fraction:
        """What a number or date should be near: the old value, or else the usual one."""
        sizes = map(magnitude, (self.old.value, *self.domain.familiar(self.activity)))
        return next((size for size in sizes if size is not None), Fraction(0))

    @property
    def decimals(self) -> int:
        """How many the old value and the usual ones have."""
        numbers = (value for value in (self.old.value, *self.domain.familiar(None)) if not isinstance(value, datetime))
        return max((decimal_places(size) or 0 for size in map(magnitude, numbers) if size), default=0)


class CspConstraint(NamedTuple):
    """A theory atom that has to pass, or to fail. An operand is known, or else the number of an unknown."""

    atom: TheoryAtom
    passes: bool
    operands: tuple[Known | int, ...]

    def is_met_by(self, values: Mapping[int, Value | None]) -> bool:
        return self.atom.passes([values[x] if isinstance(x, int) else x.value for x in self.operands]) == self.passes
