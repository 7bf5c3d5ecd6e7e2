"""Many short pieces of a text as the rows of a matrix, so that numpy can compare them without a Python call for each.

A row is padded with zero bytes, which XML forbids, and is held as words of eight bytes.
"""

from functools import cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Rows, equal_rows

Matrix: TypeAlias = NDArray[np.uint64]

MAX_WIDTH = 256
"""The longest piece, in bytes. The text must go on for as many after its last piece."""

_WORD = 8
_WIDTHS = (80, 128, MAX_WIDTH)


def matrix_of(text: bytes, starts: Rows, lengths: Rows, width: int | None = None) -> Matrix:
    """Each piece as a row. By default the rows are just wide enough."""
    width = width or _WORD * -(-int(lengths.max(initial=1)) // _WORD)
    windows = np.ndarray(len(text) - width + 1, f"V{width}", text, strides=(1,))
    matrix = windows[starts].view(np.uint64).reshape(len(starts), width // _WORD)
    matrix &= _prefixes(width).take(lengths, axis=0)
    return matrix


def as_strings(matrix: Matrix) -> NDArray[np.bytes_]:
    return matrix.view(f"S{matrix.shape[1] * _WORD}").ravel()


def erase(matrix: Matrix, starts: Rows, stops: Rows) -> None:
    """Set a range of bytes in each row to zero."""
    prefixes = _prefixes(matrix.shape[1] * _WORD)
    matrix &= prefixes.take(starts, axis=0) | ~prefixes.take(stops, axis=0)


def equal_pieces(text: bytes, starts: Rows, lengths: Rows) -> Rows:
    """`equal_rows` for pieces of any length. One that is longer than MAX_WIDTH stands for itself."""
    found = np.arange(len(starts))
    for narrower, width in pairwise((0, *_WIDTHS)):
        chosen = np.flatnonzero((lengths > narrower) & (lengths <= width))
        found[chosen] = chosen.take(equal_rows(matrix_of(text, starts.take(chosen), lengths.take(chosen), width)))
    return found


@cache
def _prefixes(width: int) -> Matrix:
    """Row n masks all but the first n bytes."""
    return (np.tri(width + 1, width, -1, dtype=np.uint8) * np.uint8(255)).view(np.uint64)
