"""The histogram of a score from 0 to 1, in bands fine enough to show its shape."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

_MOST_BANDS = 10
_STEPS_IN_HUNDREDTHS = (1, 2, 5, 10)


@dataclass(frozen=True)
class Band:
    """The scores from `low` to just under `high`. The last band holds exactly 1."""

    low: float
    high: float
    count: int

    @property
    def tick(self) -> str:
        return "1" if self.low == 1 else f"{self.low:.2f}+"

    @property
    def label(self) -> str:
        return "exactly 1" if self.low == 1 else f"{self.low:.2f} to under {self.high:.2f}"


def distribution(scores: ArrayLike) -> tuple[list[Band], list[int]]:
    """The bands from the lowest score up, and the band of each score."""
    values = np.asarray(scores, dtype=np.float64)
    # Rounding keeps 1 - 0.3, which is just under 0.7 as a float, in the band of 0.7.
    hundredths = np.where(values >= 1, 100, (100 * values).round(6).clip(0, 99)).astype(np.int64)
    span = 100 - int(hundredths.min(initial=100))
    step = next(step for step in _STEPS_IN_HUNDREDTHS if span <= step * _MOST_BANDS)
    first = 100 - step * (math.ceil(span / step) or _MOST_BANDS)
    places = ((hundredths - first) // step).tolist()
    lows = range(first, 101, step)
    return [Band(low / 100, (low + step) / 100, places.count(place)) for place, low in enumerate(lows)], places
