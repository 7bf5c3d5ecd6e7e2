"""A cache for answers that are looked up by another key than the arguments they are computed from."""

from collections.abc import Hashable
from typing import TypeVar

Answer = TypeVar("Answer")

_MOST_ENTRIES = 20_000


class Memo(dict[Hashable, Answer]):
    """It starts afresh when it is full, so that a stream's memory stays flat."""

    def keep(self, key: Hashable, answer: Answer) -> Answer:
        if len(self) >= _MOST_ENTRIES:
            self.clear()
        self[key] = answer
        return answer
