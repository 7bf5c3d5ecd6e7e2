"""What edits cost, as exact integers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from typing import TypeAlias

from declsat.errors import OptionError
from declsat.solvers.weights import from_integer, to_integers

CostSpec: TypeAlias = int | float | Mapping[str, int | float]
"""One cost for all, or costs by name. The name `*` sets the cost of the others, which is otherwise 1.

Shifts are off unless asked for, so there the others are otherwise forbidden.
"""

OTHERS = "*"

_Prices: TypeAlias = Mapping[str, int | None]


@dataclass(frozen=True)
class Costs:
    """Costs times `scale`. None forbids an edit, or a violation."""

    inserts: _Prices
    deletes: _Prices
    modifies: _Prices
    violations: tuple[int | None, ...]
    scale: int
    shifts: _Prices = field(default_factory=lambda: {OTHERS: None})

    @classmethod
    def of(
        cls,
        weights: Sequence[int | float],
        insert: CostSpec = 1,
        delete: CostSpec = 1,
        modify: CostSpec = 1,
        violation_cost: int | float | None = None,
        shift: CostSpec = math.inf,
    ) -> "Costs":
        tables = [_table("insert", insert), _table("delete", delete), _table("modify", modify), _table("shift", shift)]
        factor = None if violation_cost is None else _exact("violation_cost", violation_cost)
        violations = [None if factor is None else factor * (_exact("a weight", weight) or 0) for weight in weights]
        allowed = [cost for group in (violations, *(table.values() for table in tables)) for cost in group if cost]
        _, scale = to_integers(allowed)

        def scaled(cost: Fraction | None) -> int | None:
            return None if cost is None else int(cost * scale)

        inserts, deletes, modifies, shifts = ({name: scaled(cost) for name, cost in table.items()} for table in tables)
        return cls(inserts, deletes, modifies, tuple(map(scaled, violations)), scale, shifts)

    def insert(self, activity: str) -> int | None:
        return self.inserts.get(activity, self.inserts[OTHERS])

    def delete(self, activity: str) -> int | None:
        return self.deletes.get(activity, self.deletes[OTHERS])

    def modify(self, activity: str, key: str) -> int | None:
        """A cost for the key goes before one for the activity."""
        return self.modifies.get(key, self.modifies.get(activity, self.modifies[OTHERS]))

    def shift(self, activity: str) -> int | None:
        return self.shifts.get(activity, self.shifts[OTHERS])

    @property
    def allows_shifts(self) -> bool:
        return any(price is not None for price in self.shifts.values())

    def unscaled(self, cost: int) -> int | float:
        return from_integer(cost, self.scale)

    @property
    def edit_prices(self) -> list[int]:
        """Every price at which some edit is allowed."""
        tables = (self.inserts, self.deletes, self.modifies, self.shifts)
        return [price for table in tables for price in table.values() if price is not None]


def _table(option: str, spec: CostSpec) -> dict[str, Fraction | None]:
    if not isinstance(spec, Mapping):
        return {OTHERS: _exact(option, spec)}
    others = None if option == "shift" else Fraction(1)
    return {OTHERS: others} | {str(name): _exact(f"{option} of {name!r}", cost) for name, cost in spec.items()}


def _exact(what: str, cost: object) -> Fraction | None:
    if isinstance(cost, bool) or not isinstance(cost, Real) or not float(cost) >= 0:
        raise OptionError(f"{what} must be a number, zero or more, or inf to forbid it; not {cost!r}")
    if cost == math.inf:
        return None
    (whole,), scale = to_integers([float(cost)])
    return Fraction(whole, scale)
