"""Whether one group of cases breaks a rule much more often than another, and not by chance."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Mask, Rows


class Counts(NamedTuple):
    """Arrays of one shape: the cases in some groups, and how many of them violate."""

    cases: Rows
    violated: Rows

    def at(self, index: Any) -> Counts:
        return Counts(self.cases[index], self.violated[index])

    def minus(self, other: Counts) -> Counts:
        return Counts(self.cases - other.cases, self.violated - other.violated)


def is_much_higher(inside: Counts, outside: Counts) -> Mask:
    """At least twice the odds, and a rate that is half as high again, or higher by ten points."""
    one, other = inside.violated * outside.cases, outside.violated * inside.cases
    by_odds = inside.violated * (outside.cases - outside.violated) >= 2 * outside.violated * (
        inside.cases - inside.violated
    )
    return (one > other) & by_odds & ((2 * one >= 3 * other) | (10 * (one - other) >= inside.cases * outside.cases))


class FisherTest:
    """Fisher's exact test, one-sided, on up to `cases` cases. It passes if log p is at most `level`."""

    def __init__(self, cases: int, level: float) -> None:
        self.level = level
        self._log_factorials = np.append(0, np.log(np.arange(1, cases + 1)).cumsum())

    def passes(self, inside: Counts, outside: Counts) -> Mask:
        passed = is_much_higher(inside, outside)
        passed[passed.nonzero()] = self.log_p(inside.at(passed), outside.at(passed)) <= self.level
        return passed

    def log_p(self, inside: Counts, outside: Counts) -> NDArray[np.float64]:
        """A tight upper bound, where the rate is higher inside: the tail falls faster than a geometric series."""
        log_chance = self._log_choices(*inside) + self._log_choices(*outside)
        log_chance -= self._log_choices(inside.cases + outside.cases, inside.violated + outside.violated)
        ratio = (inside.cases - inside.violated) * outside.violated
        ratio = ratio / ((inside.violated + 1) * (outside.cases - outside.violated + 1))
        return np.asarray(log_chance - np.log1p(-ratio))

    def _log_choices(self, cases: Rows, chosen: Rows) -> NDArray[np.float64]:
        table = self._log_factorials
        return np.asarray(table[cases] - table[chosen] - table[cases - chosen])
