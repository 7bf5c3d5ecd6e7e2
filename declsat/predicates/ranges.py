"""Questions about many ranges of one array at once."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Mask, Rows

_Integer = TypeVar("_Integer", bound=np.integer)


def expand(starts: Rows, lengths: Rows) -> tuple[Rows, Rows]:
    """Every index of every range: which range it is from, and the index itself."""
    owners = np.arange(len(starts)).repeat(lengths)
    return owners, (starts - lengths.cumsum() + lengths).take(owners) + np.arange(len(owners))


def reduce_ranges(operation: np.ufunc, values: NDArray[_Integer], starts: Rows, stops: Rows) -> NDArray[_Integer]:
    """The minimum, maximum or bitwise or of each range, and 0 for an empty one.

    Any range is the union of two whose length is a power of two, and those are built one length at a time.
    """
    result = np.zeros(len(starts), dtype=values.dtype)
    digits = np.frexp(stops - starts)[1].astype(np.uint8)
    for level in range(digits.max(initial=0)):
        width = 1 << level
        chosen = (digits == level + 1).nonzero()[0]
        result[chosen] = operation(values.take(starts.take(chosen)), values.take(stops.take(chosen) - width))
        values = operation(values[:-width], values[width:])
    return result


def first_true(lows: Rows, highs: Rows, test: Callable[[Rows], Mask]) -> Rows:
    """By halving: in each range the least number from which the test holds, or else the range's stop."""
    while (undecided := lows < highs).any():
        middles = (lows + highs) // 2
        holds = test(middles) | ~undecided
        lows, highs = np.where(holds, lows, middles + 1), np.where(holds, middles, highs)
    return lows
