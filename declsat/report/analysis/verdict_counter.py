"""Counts of verdicts in groups of cases."""

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Mask, Rows

_PAIRS_AT_ONCE = 512


def distinct_rows(flags: Mask) -> tuple[Mask, Rows]:
    """The distinct rows of a matrix, and which of them each row is."""
    packed = np.ascontiguousarray(np.packbits(np.column_stack([flags, np.ones(len(flags), dtype=np.bool_)]), axis=1))
    _, firsts, inverse = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    return flags[firsts], inverse


class VerdictCounter:
    """Counts activating and violating cases per constraint. Cases with the same verdicts are counted together."""

    def __init__(self, activated: Mask, violated: Mask) -> None:
        self._patterns, self._pattern_of = distinct_rows(np.hstack([activated, violated]))
        self._exact_float = np.float32 if len(activated) < 2**24 else np.float64

    def count(self, cases: Rows, groups: NDArray[np.integer], size: int) -> tuple[Rows, Rows]:
        """Case `cases[i]` is in group `groups[i]`. Returns the activated and the violated, as groups by constraints."""
        known, width = self._patterns.shape
        pairs, weights = np.unique(groups.astype(np.int64) * known + self._pattern_of[cases], return_counts=True)
        counts = np.zeros((size, width), dtype=np.int64)
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            group_of, patterns = np.divmod(pairs[start : start + _PAIRS_AT_ONCE], known)
            groups_here, rows = np.unique(group_of, return_inverse=True)
            patterns_here, columns = np.unique(patterns, return_inverse=True)
            table = np.zeros((len(groups_here), len(patterns_here)), dtype=self._exact_float)
            table[rows, columns] = weights[start : start + _PAIRS_AT_ONCE]
            counts[groups_here] += (table @ self._patterns[patterns_here]).astype(np.int64)
        return counts[:, : width // 2], counts[:, width // 2 :]
