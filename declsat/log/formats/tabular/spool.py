"""Keeping the pieces of a table between its survey and its reading, without holding them all in memory."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from typing import TypeVar

from declsat.errors import LogError

_Piece = TypeVar("_Piece")

_BYTES_IN_MEMORY = 16 * 2**20


def spooled(pieces: Iterable[_Piece], source: str | None) -> Iterator[_Piece]:
    """The same pieces, but the first comes only after the last has been taken."""
    last, count = None, 0
    try:
        with tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY) as spool:
            for piece in pieces:
                if last is not None:
                    pickle.dump(last, spool)
                    count += 1
                last = piece
            spool.seek(0)
            yield from (pickle.load(spool) for _ in range(count))
    except OSError as fault:
        raise LogError(f"cannot keep the rows in a temporary file: {fault.strerror or fault}", source) from None
    if last is not None:
        yield last
