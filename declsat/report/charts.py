"""The numbers behind the report's charts of trends."""

from __future__ import annotations

from typing import NamedTuple, get_args

import numpy as np

from declsat.log.columns import NO_TIME, Mask, Rows
from declsat.report.analysis.breakdowns import Period, period_label, period_numbers

_MOST_PERIODS, _FEW_PERIODS = 40, 6
_CASES_PER_PERIOD, _FEW_CASES = 20, 5
_AXIS_TOPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)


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
