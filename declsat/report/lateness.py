"""By how much the violations of one rule miss its window."""

from itertools import pairwise

import numpy as np

from declsat.log.log import NO_TIME, Log
from declsat.model.constraints import Constraint, TemplateConstraint
from declsat.model.windows import UNITS
from declsat.relational.blame.figures import DURATION_UNITS, duration_words
from declsat.relational.violations import NO_EVENT, Violations

_ELAPSED_LIMITS = [
    count * DURATION_UNITS[unit]
    for unit, counts in {"min": (1, 15), "h": (1, 4), "d": (1, 3, 7, 30, 90, 365)}.items()
    for count in counts
]
_WORKING_LIMITS = [1, 2, 3, 5, 10, 20, 40, 80]


class Lateness:
    """A histogram, in working time if the window counts that. Give it the rule's violations in every batch."""

    def __init__(self, rule: Constraint) -> None:
        window = rule.window if isinstance(rule, TemplateConstraint) else None
        self._working = window if window and window.calendar else None
        self._late = np.zeros(0)
        self._early = self._untimed = self._missing = 0

    def add(self, log: Log, violations: Violations) -> None:
        self._early += int((violations.late_by < 0).sum())
        others = violations.only(np.isnan(violations.late_by))
        untimed = np.zeros(len(others), dtype=np.bool_)
        for positions in (others.position, others.target_position):
            known = positions != NO_EVENT
            untimed[known] |= log.times[(log.offsets[others.trace] + positions)[known]] == NO_TIME
        self._untimed += int(untimed.sum())
        self._missing += int((~untimed).sum())
        late = violations.only(violations.late_by > 0)
        amounts = late.late_by * DURATION_UNITS["s"]
        if self._working:
            starts = log.offsets[late.trace]
            # Without a second event, the window runs from the start of the case.
            has_pair = (late.position != NO_EVENT) & (late.position != late.target_position)
            times = log.times[starts + late.position * has_pair], log.times[starts + late.target_position]
            amounts = self._working.gap(*times) - self._working.maximum
        self._late = np.append(self._late, amounts)

    def __bool__(self) -> bool:
        return bool(self._early or len(self._late))

    @property
    def unit(self) -> str:
        return f"{UNITS[self._working.unit].name}s" if self._working else "time"

    @property
    def bars(self) -> list[tuple[str, int]]:
        limits = _WORKING_LIMITS if self._working else _ELAPSED_LIMITS
        between = (f"{self._words(low)} to {self._words(high)}" for low, high in pairwise(limits))
        if self._working and self._working.unit == "bd":
            between = (f"{low + 1} to {high}" if high > low + 1 else str(high) for low, high in pairwise(limits))
        labels = [f"up to {self._words(limits[0])}", *between, f"over {self._words(limits[-1])}"]
        ranges = np.searchsorted(limits, self._late)
        late = list(zip(labels, np.bincount(ranges).tolist(), strict=False))[ranges.min(initial=len(labels)) :]
        early, others = (
            [("too early", self._early)],
            [("no timestamp", self._untimed), ("no such event", self._missing)],
        )
        return [bar for bar in early if bar[1]] + late + [bar for bar in others if bar[1]]

    @property
    def median_and_worst(self) -> list[str]:
        """Of those that are late."""
        return [self._words(pick(self._late)) for pick in (np.median, np.max) if len(self._late)]

    def _words(self, amount: float) -> str:
        return f"{round(amount, 2):,g}" if self._working else duration_words(round(amount))
