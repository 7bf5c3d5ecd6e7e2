"""Many short pieces of a text as the rows of a matrix, so that numpy can compare them without a Python call for each.

A row is padded with zero bytes, which XML forbids, and is held as words of eight bytes.
"""

from functools import cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Rows

Matrix: TypeAlias = NDArray[np.uint64]

MAX_WIDTH = 256
"""The longest piece, in bytes. The text must go on for as many after its last piece."""

_WORD = 8
_WIDTHS = (64, 128, MAX_WIDTH)
_MULTIPLIERS = np.cumprod(np.full(MAX_WIDTH // _WORD, 0x9E3779B97F4A7C15, dtype=np.uint64))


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


def equal_rows(matrix: Matrix, tries: int = 3) -> Rows:
    """For each row, the first that is equal to it, but for the rare row that loses every try and stands for itself.

    A hash proposes the row, and a full comparison confirms it.
    """
    count, words = matrix.shape
    own = np.arange(count)
    if not tries or count < 2:
        return own
    hashes = matrix @ _MULTIPLIERS[:words]
    hashes ^= hashes >> np.uint64(32)
    hashes *= _MULTIPLIERS[tries]
    bits = count.bit_length() + 1
    slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
    table = np.empty(2**bits, dtype=np.int64)
    table[slots[::-1]] = own[::-1]  # Of several writes to one slot, the last stays.
    found = table.take(slots)
    wrong = np.flatnonzero(matrix != matrix.take(found, axis=0)) // words
    wrong = wrong.compress(np.diff(wrong, prepend=-1))
    found[wrong] = wrong.take(equal_rows(matrix.take(wrong, axis=0), tries - 1))
    return found


@cache
def _prefixes(width: int) -> Matrix:
    """Row n masks all but the first n bytes."""
    return (np.tri(width + 1, width, -1, dtype=np.uint8) * np.uint8(255)).view(np.uint64)
