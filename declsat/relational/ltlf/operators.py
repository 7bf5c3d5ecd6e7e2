"""The temporal operators on traces laid end to end, each in a fixed number of passes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.model.formulas import Operator

PAST = frozenset({Operator.YESTERDAY, Operator.ONCE, Operator.HISTORICALLY, Operator.SINCE})
STEPS = frozenset({Operator.NEXT, Operator.WEAK_NEXT, Operator.YESTERDAY})
WEAK = frozenset({Operator.WEAK_NEXT, Operator.ALWAYS, Operator.RELEASE, Operator.WEAK_UNTIL, Operator.HISTORICALLY})
"""The operators that hold when the trace runs out."""


@dataclass(frozen=True)
class Layout:
    """The lengths of traces that lie end to end."""

    lengths: Rows

    @cached_property
    def stops(self) -> Rows:
        """For each place, where its trace stops."""
        return self.lengths.cumsum().repeat(self.lengths)

    @cached_property
    def places(self) -> Rows:
        return np.arange(len(self.stops))

    @cached_property
    def mirrored(self) -> "Layout":
        return Layout(self.lengths[::-1])

    def sweep(self, operator: Operator, operands: list[Mask]) -> Mask:
        """The truth of a temporal operator at every place, from that of its operands."""
        if operator in PAST:
            return self.mirrored._look_ahead(operator, operands[0][::-1], operands[-1][::-1])[::-1]
        return self._look_ahead(operator, operands[0], operands[-1])

    def at_least(self, count: int, operand: Mask) -> Mask:
        before = np.concatenate(([0], operand.cumsum()))
        enough: Mask = before.take(self.stops) - before[:-1] >= count
        return enough

    def _look_ahead(self, operator: Operator, left: Mask, right: Mask) -> Mask:
        if operator in STEPS:
            return np.where(self.places + 1 < self.stops, np.roll(right, -1), operator in WEAK)
        # Each of the others takes the value of `right` at the first place that settles it.
        match operator:
            case Operator.EVENTUALLY | Operator.ONCE:
                settles = right
            case Operator.ALWAYS | Operator.HISTORICALLY:
                settles = ~right
            case Operator.RELEASE:
                settles = left | ~right
            case _:
                settles = ~left | right
        first = np.minimum.accumulate(np.where(settles, self.places, len(settles))[::-1])[::-1]
        return np.where(first < self.stops, right.take(first, mode="clip"), operator in WEAK)
