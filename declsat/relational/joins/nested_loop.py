"""The join of last resort: try the pairs themselves, a bounded number at a time."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.predicates.ranges import expand

PairTest: TypeAlias = Callable[[Rows, Rows], Mask]
"""Whether each query, by its index, matches the target at the index beside it."""

PAIRS_AT_ONCE = 2**14  # Small enough to stay in the processor's cache.
_PAIRS_PER_EVENT = 8


def are_few(starts: Rows, stops: Rows, target_count: int) -> bool:
    """Whether trying all pairs is cheaper than sorting the targets."""
    return int((stops - starts).sum()) <= 4 * PAIRS_AT_ONCE + _PAIRS_PER_EVENT * (len(starts) + target_count)


def scan(starts: Rows, stops: Rows, matches: PairTest) -> Mask:
    """Whether each query matches a target in its range. A query is dropped once it has a match."""
    found = np.zeros(len(starts), dtype=np.bool_)
    for first in range(0, len(starts), PAIRS_AT_ONCE):
        chunk = slice(first, first + PAIRS_AT_ONCE)
        pending = (starts[chunk] < stops[chunk]).nonzero()[0] + first
        cursors = starts.take(pending)
        while len(pending):
            left = stops.take(pending) - cursors
            widths = left if left.sum() <= PAIRS_AT_ONCE else np.minimum(left, PAIRS_AT_ONCE // len(pending))
            owners, targets = expand(cursors, widths)
            queries = pending.take(owners)
            found[queries[matches(queries, targets)]] = True
            unfinished = (widths < left) & ~found.take(pending)
            pending, cursors = pending[unfinished], (cursors + widths)[unfinished]
    return found
