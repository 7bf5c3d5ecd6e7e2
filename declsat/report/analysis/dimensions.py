"""The attributes by which cases can be told apart, each with at most one value for a case."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, Column, Rows
from declsat.log.events import CASE_PREFIX
from declsat.log.log import Log
from declsat.report.wording import value_text
from declsat.values import kind_of, spelled

FEW_VALUES = 12

_MOST_CUTS = 50
_COARSE_RANGES = 6
_LEAST_FOR_IDENTIFIERS = 20
_SKIPPED_KEYS = ("lifecycle:transition",)
# The last word of a key whose numbers are names, not quantities: `vendor_id`, `invoiceNr`, `org:resource`.
_NAMING_WORDS = frozenset(
    ["id", "no", "nr", "num", "number", "code", "key", "ref", "index", "resource", "user", "group", "role"]
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")


class Segment(NamedTuple):
    """The cases in the bins of a dimension from `start` up to `stop`."""

    start: int
    stop: int
    text: str
    """What follows the key: `is Acme`, `> 5000`."""


@dataclass(frozen=True, eq=False)
class CaseDimension:
    """Case `cases[i]` lies in bin `bins[i]`. A bin is a value, or if `is_ordered` the numbers up to a cut."""

    key: str
    place: str
    """The event that the value is taken from, if the key has several in a case: ` at Approve`."""
    cases: Rows
    bins: NDArray[np.integer]
    labels: Sequence[str]
    """The values, or the cuts between the bins."""
    is_ordered: bool

    @property
    def size(self) -> int:
        return len(self.labels) + self.is_ordered

    def segment(self, start: int, stop: int) -> Segment:
        if not self.is_ordered:
            return Segment(start, stop, f"is {self.labels[start]}")
        bounds = [f"> {self.labels[start - 1]}"] * (start > 0) + [f"<= {cut}" for cut in self.labels[stop - 1 : stop]]
        return Segment(start, stop, " and ".join(bounds))

    def partition(self) -> list[Segment]:
        """Each value, or a few ranges."""
        steps = min(self.size, _COARSE_RANGES) if self.is_ordered else self.size
        return [self.segment(*ends) for ends in pairwise(self.size * step // steps for step in range(steps + 1))]

    def bin_of_each(self, cases: int) -> NDArray[np.integer]:
        """For each case of the log, its bin or ABSENT."""
        bins = np.full(cases, ABSENT, dtype=np.min_scalar_type(-self.size - 1))
        bins[self.cases] = self.bins
        return bins

    def words(self, segment: Segment) -> str:
        return f"{self.key} {segment.text}{self.place}"


def dimensions_of(batches: Iterable[Log]) -> list[CaseDimension]:
    """Those of the cases come first. Dates and identifiers are left out."""
    varying: set[str] = set()
    repeated: set[str] = set()
    log = Log.concat([_first_events(batch, varying, repeated) for batch in batches])
    found: list[CaseDimension] = []
    for key, column in log.case_columns.items():
        if key not in varying and key not in _SKIPPED_KEYS:
            bare = key.removeprefix(CASE_PREFIX)
            found += _dimensions(key if bare in log.event_columns else bare, "", np.arange(len(log)), column)
    order = log.activity_codes.argsort(kind="stable")
    ends = np.bincount(log.activity_codes, minlength=len(log.activities)).cumsum()
    for activity, rows in zip(log.activities, np.split(order, ends[:-1]), strict=False):
        place = f" at {'the first ' * (activity in repeated)}{activity}"
        for key, column in log.event_columns.items():
            if key in varying and key not in _SKIPPED_KEYS:
                found += _dimensions(key, place, log.trace_of[rows], column.take(rows))
    return found


def _first_events(log: Log, varying: set[str], repeated: set[str]) -> Log:
    """The first event of each activity in each case. One value of each event key becomes a case attribute as well.

    `varying` gains the keys that have two values in one case, and `repeated` the activities that occur twice in one.
    """
    labels = log.trace_of * len(log.activities) + log.activity_codes
    _, rows, counts = np.unique(labels, return_index=True, return_counts=True)
    repeated.update(log.activities[code] for code in np.unique(log.activity_codes[rows[counts > 1]]).tolist())
    of_cases = {CASE_PREFIX + key: column for key, column in log.case_columns.items()}
    for key, column in log.event_columns.items():
        (present,) = (column.codes != ABSENT).nonzero()
        traces, codes = log.trace_of[present], column.codes[present]
        of_cases[key] = Column(np.full(len(log), ABSENT, dtype=np.int32), column.values)
        of_cases[key].codes[traces] = codes
        if (of_cases[key].codes[traces] != codes).any():
            varying.add(key)
    return replace(
        log,
        offsets=log.trace_of[rows].searchsorted(np.arange(len(log) + 1)),
        activity_codes=log.activity_codes[rows],
        times=log.times[rows],
        event_columns={key: column.take(rows) for key, column in log.event_columns.items()},
        case_columns=of_cases,
    )


def _dimensions(key: str, place: str, cases: Rows, column: Column) -> Iterator[CaseDimension]:
    """A key of whole numbers gives two: it may hold codes as well as quantities."""
    (present,) = (column.codes != ABSENT).nonzero()
    cases, column = cases[present], column.take(present).compact()
    if len(column.values) < 2 or isinstance(column.values[0], datetime):
        return
    numbers = _numbers(column)
    is_whole = numbers is None or bool((numbers % 1 == 0).all())
    is_diverse = len(column.values) > max(_LEAST_FOR_IDENTIFIERS, len(cases) / 2)
    if len(column.values) <= FEW_VALUES or (is_whole and not is_diverse):
        texts = column.mapped(value_text)
        yield CaseDimension(key, place, cases, texts.codes, list(map(str, texts.values)), False)
    is_name = is_whole and "".join(_WORD.findall(key)[-1:]).lower() in _NAMING_WORDS
    if (
        numbers is None
        or len(numbers) < 3
        or is_name
        or (is_whole and is_diverse and _is_serial(numbers[column.codes]))
    ):
        return
    if cuts := _round_cuts(np.sort(numbers[column.codes])):
        bins = np.searchsorted(cuts, numbers)[column.codes]
        yield CaseDimension(key, place, cases, bins, list(map(value_text, cuts)), True)


def _numbers(column: Column) -> NDArray[np.float64] | None:
    """The values, if all are numbers or spell numbers."""
    numbers = []
    for value in column.values:
        meant = spelled(value) if isinstance(value, str) else value
        if kind_of(meant) is not float or not abs(meant) < 2**63:  # type: ignore[arg-type]
            return None
        numbers.append(meant)
    return np.array(numbers, dtype=np.float64)


def _is_serial(numbers: NDArray[np.float64]) -> bool:
    """Whether the numbers count the cases: they rise from case to case, or leave few gaps and hardly repeat."""
    distinct = len(np.unique(numbers))
    return bool(
        (np.diff(numbers) > 0).mean() > 0.95 or (distinct > 0.95 * len(numbers) and np.ptp(numbers) < 2 * distinct)
    )


def _round_cuts(ascending: NDArray[np.float64]) -> list[float]:
    """The roundest number between each two neighbouring quantiles, so that a limit such as 5000 is among the cuts."""
    quantiles = np.unique(ascending[np.linspace(0, len(ascending) - 1, _MOST_CUTS + 1).astype(np.int64)])
    return [_roundest(low, high) for low, high in pairwise(quantiles.tolist())]


def _roundest(low: float, high: float) -> float:
    """From `low` up to, but not including, `high`."""
    top = math.ceil(math.log10(max(abs(low), abs(high))))
    for exponent in range(top, top - 16, -1):
        for step in (10.0**exponent, 10.0**exponent / 2):
            if step and low <= (cut := round(math.ceil(low / step) * step, 1 - exponent)) < high:
                return cut
    return low
