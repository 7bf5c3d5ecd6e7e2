"""The numbers behind the report's charts of trends and of lateness."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import NO_TIME, Mask, Rows
from declsat.relational.blame.figures import duration_words
from declsat.report.analysis.breakdowns import Period, period_label, period_numbers

_MOST_PERIODS, _FEW_PERIODS = 40, 6
_CASES_PER_PERIOD, _FEW_CASES = 20, 5
_AXIS_TOPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)
_HOUR, _DAY = 3600, 86_400
_LATENESS_LIMITS = {
    "1 min": 60, "15 min": 900, "1 h": _HOUR, "4 h": 4 * _HOUR, "1 d": _DAY, "3 d": 3 * _DAY, "7 d": 7 * _DAY,
    "30 d": 30 * _DAY, "90 d": 90 * _DAY, "365 d": 365 * _DAY,
}  # fmt: skip


class PeriodCounts(NamedTuple):
    label: str
    cases: int
    violated: int

    @property
    def share(self) -> float:
        return self.violated / self.cases if self.cases else 0

    @property
    def is_sparse(self) -> bool:
        return self.cases < _FEW_CASES


class TrendChart(NamedTuple):
    period: Period
    periods: list[PeriodCounts]

    @property
    def top(self) -> float:
        """The share at the top of the axis."""
        highest = max(each.share for each in self.periods)
        return next(top for top in _AXIS_TOPS if highest <= top)


class Timeline:
    """The cases by when they began, in the shortest periods that are neither too many nor too empty."""

    def __init__(self, starts: Rows) -> None:
        self._timed = starts != NO_TIME
        self._period: Period = "year"
        self._first, self._numbers = 0, np.zeros(0, dtype=np.int64)
        for period in get_args(Period) if self._timed.any() else ():
            self._period, numbers = period, period_numbers(starts[self._timed], period)
            self._first, self._numbers = int(numbers.min()), numbers - numbers.min()
            if self._numbers.max() < min(_MOST_PERIODS, max(len(numbers) // _CASES_PER_PERIOD, _FEW_PERIODS)):
                break

    def chart(self, among: Mask, violated: Mask) -> TrendChart | None:
        """None unless the cases spread over several periods. Of very many years, the last are shown."""
        size = int(self._numbers.max(initial=0)) + 1
        counts = (np.bincount(self._numbers[each[self._timed]], minlength=size) for each in (among, among & violated))
        rows = list(enumerate(zip(*(each.tolist() for each in counts), strict=True)))[-_MOST_PERIODS:]
        periods = [PeriodCounts(period_label(self._first + index, self._period), *pair) for index, pair in rows]
        return TrendChart(self._period, periods) if sum(each.cases > 0 for each in periods) > 1 else None


@dataclass(frozen=True)
class Lateness:
    """By how much the violations of one rule miss its window."""

    bars: list[tuple[str, int]]
    median: str | None
    """Of those that are late."""
    worst: str | None

    @classmethod
    def of(cls, late_by: NDArray[np.float64]) -> Lateness | None:
        """`late_by` has one entry per violation, NaN where no event came near."""
        if np.isnan(late_by).all():
            return None
        late, names = late_by[late_by > 0], list(_LATENESS_LIMITS)
        labels = [f"up to {names[0]}", *(f"{low} to {high}" for low, high in pairwise(names)), f"over {names[-1]}"]
        ranges = np.searchsorted(list(_LATENESS_LIMITS.values()), late)
        bars = list(zip(labels, np.bincount(ranges).tolist(), strict=False))[ranges.min(initial=len(labels)) :]
        early, others = ("too early", int((late_by < 0).sum())), ("no such event", int(np.isnan(late_by).sum()))
        median, worst = (
            duration_words(round(pick(late) * 10**6)) if len(late) else None for pick in (np.median, np.max)
        )
        return cls([early] * bool(early[1]) + bars + [others] * bool(others[1]), median, worst)
