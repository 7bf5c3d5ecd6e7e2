"""For each open case of a stream, the next moment after which time alone may change something."""

import heapq
from collections.abc import Iterator

_SLACK = 100


class Timers:
    def __init__(self) -> None:
        self.by_case: dict[str, int] = {}
        self._heap: list[tuple[int, str]] = []

    def set(self, case: str, deadline: int | None) -> None:
        if deadline is None:
            self.by_case.pop(case, None)
        elif self.by_case.get(case) != deadline:
            self.by_case[case] = deadline
            heapq.heappush(self._heap, (deadline, case))
            # Timers that were replaced stay in the heap, and far-off ones would pile up there.
            if len(self._heap) > 2 * len(self.by_case) + _SLACK:
                self._heap = sorted((time, name) for name, time in self.by_case.items())

    def passed(self, now: int) -> Iterator[tuple[int, str]]:
        """In the order of time, those that are set meanwhile included."""
        while self._heap and self._heap[0][0] < now:
            deadline, case = heapq.heappop(self._heap)
            if self.by_case.get(case) == deadline:
                del self.by_case[case]
                yield deadline, case
