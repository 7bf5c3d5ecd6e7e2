"""Locally testable formulas, such as the chain templates: their value on a word depends only on which letters stand
next to each other in it, and on its first and last. Of the words that agree in these, one is enough to ground."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from declsat.encoder.circuit import BACKWARD, FALSE, FORWARD, TRUE, Count, Fixpoint, Let, NextStep, operands_of
from declsat.encoder.projection.stuttering import Nodes
from declsat.log.columns import Mask, Rows

_SYMBOLS = 8  # A set of pairs of them fits in 64 bits.
_BLANK, _EDGE = 0, _SYMBOLS - 1
_GAPS = 3  # No blank, one, or more.

MAX_LETTER = _EDGE - 1


def window_width(nodes: Nodes, roots: Sequence[int]) -> int | None:
    """1 or 2 if the roots only combine `F p` and `G p`, each p about so many neighbouring events; else None."""
    offsets: dict[int, set[int]] = {}
    """For each node that is about a window, the positions that it reads, counted from its own."""
    widths: dict[int, int] = {}
    for number, node in nodes.items():
        operands = () if isinstance(node, Let) else operands_of(node)
        if isinstance(node, Fixpoint):
            is_unary = node.direction == FORWARD and node.left == (TRUE if node.is_until else FALSE)
            if is_unary and offsets.get(node.right) in ({0}, {0, FORWARD}, {0, BACKWARD}):
                widths[number] = len(offsets[node.right])
        elif isinstance(node, NextStep):
            if offsets.get(node.operand) == {0}:
                offsets[number] = {0, node.direction}
        elif not isinstance(node, Count):
            if all(operand in offsets for operand in operands):
                offsets[number] = {0}.union(*(offsets[operand] for operand in operands))
            if number in (FALSE, TRUE) or (operands and all(operand in widths for operand in operands)):
                widths[number] = max((widths[operand] for operand in operands), default=1)
            elif offsets.get(number) == {0}:
                widths[number] = 2  # Read at the first event, which is the neighbour of the word's start.
    return max(widths[root] for root in roots) if all(root in widths for root in roots) else None


def neighbour_sets(owners: Rows, opens: Mask, letters: Rows, gaps: Rows, tails: Rows) -> NDArray[np.uint64]:
    """For each word, a bit for each pair of symbols that are neighbours in it. Its two ends count as a symbol.

    `gaps` has the number of blanks before each letter, and `tails` that at the end of each word.
    """
    firsts = np.flatnonzero(opens)
    before = np.roll(letters, 1)
    words, lasts = owners.take(firsts), np.full(len(tails), _EDGE)
    lasts[words] = np.roll(before.take(firsts), -1)
    before[firsts] = _EDGE
    sets = _pairs(lasts, tails, _EDGE)
    sets[words] |= np.bitwise_or.reduceat(_pairs(before, gaps, letters), firsts)
    return sets


def _pairs(left: Rows, gaps: Rows, right: Rows | int) -> NDArray[np.uint64]:
    return _pair_table().take((left * _SYMBOLS + right) * _GAPS + np.minimum(gaps, _GAPS - 1))


@cache
def _pair_table() -> NDArray[np.uint64]:
    """The pairs of neighbours in `left, some blanks, right`."""
    symbols = range(_SYMBOLS)
    words = ([left, *[_BLANK] * gap, right] for left in symbols for right in symbols for gap in range(_GAPS))
    return np.array([sum({1 << (x * _SYMBOLS + y) for x, y in pairwise(word)}) for word in words], dtype=np.uint64)
