"""The segments of cases in which a rule is broken much more often: subgroup discovery with Fisher's exact test."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, Mask, Rows
from declsat.log.events import CASE_PREFIX
from declsat.model.conditions import Attribute, Comparison, Test, attributes_in, tests_in
from declsat.model.constraints import Constraint, TemplateConstraint
from declsat.model.model import Model
from declsat.relational.violations import cells, name_columns
from declsat.report.analysis.dimensions import CaseDimension, Segment, dimensions_of
from declsat.report.analysis.significance import Counts, FisherTest, is_much_higher
from declsat.report.analysis.verdict_counter import VerdictCounter
from declsat.report.findings import Findings
from declsat.values import Comparator

if TYPE_CHECKING:
    import pandas as pd

_FALSE_ALARM_CHANCE = 0.01
"""That a log of pure noise gets any cause at all. Bonferroni's correction divides it among all tests."""
_LEAST_CASES = 5
_CANDIDATES_PER_RULE = 60
_CAUSES_PER_RULE = 10


@dataclass(frozen=True)
class Cause:
    """The counts are among the cases that activate the constraint."""

    constraint: int
    dimension: CaseDimension
    segment: Segment
    cases: int
    violated: int
    rate_elsewhere: float
    log_p: float

    @property
    def words(self) -> str:
        return self.dimension.words(self.segment)

    @property
    def rate(self) -> float:
        return self.violated / self.cases


class _Candidate(NamedTuple):
    log_p: float
    dimension: int
    start: int
    stop: int


def causes_frame(findings: Findings) -> pd.DataFrame:
    import pandas as pd

    causes = find_causes(findings, dimensions_of(findings.batches()), range(len(findings.model)))
    constraints = np.array([cause.constraint for cause in causes], dtype=np.int64)
    kinds = {"cases": np.int64, "violated": np.int64, "rate": np.float64, "rate_elsewhere": np.float64}
    return pd.DataFrame(
        {
            "constraint": cells(list(map(str, findings.model)), constraints),
            "segment": np.array([cause.words for cause in causes], dtype=object),
            **{name: np.array([getattr(cause, name) for cause in causes], dtype=kind) for name, kind in kinds.items()},
            **name_columns(findings.model, constraints),
        }
    )


def find_causes(findings: Findings, dimensions: Sequence[CaseDimension], constraints: Sequence[int]) -> list[Cause]:
    """The causes of these constraints, the strongest first. They do not depend on which others are asked for."""
    activated, violated = findings.activated, findings.activated & ~findings.holds
    totals = Counts(np.count_nonzero(activated, axis=0), np.count_nonzero(violated, axis=0))
    is_mixed = (totals.violated > 0) & (totals.violated < totals.cases)
    rules = np.array([rule for rule in constraints if is_mixed[rule]], dtype=np.int64)
    ranges = [_tested_ranges(dimension) for dimension in dimensions]
    tests = int(is_mixed.sum()) * sum(len(starts) for starts, _ in ranges)
    if not tests or not len(rules):
        return []
    test = FisherTest(len(findings.cases), math.log(_FALSE_ALARM_CHANCE / tests))
    counter, totals = VerdictCounter(activated[:, rules], violated[:, rules]), totals.at(rules)
    candidates: dict[int, list[_Candidate]] = {}
    for index, (dimension, (starts, stops)) in enumerate(zip(dimensions, ranges, strict=True)):
        for column, row, log_p in _standing_out(test, counter, totals, dimension, starts, stops):
            candidates.setdefault(int(rules[column]), []).append(
                _Candidate(log_p, index, int(starts[row]), int(stops[row]))
            )
    causes, bins_of = [], cache(lambda index: dimensions[index].bin_of_each(len(findings.cases)))
    for rule, found in candidates.items():
        restating = _restating_keys(findings.model[rule])
        found = [each for each in found if dimensions[each.dimension].key.removeprefix(CASE_PREFIX) not in restating]
        causes += _independent(
            test,
            rule,
            sorted(found),
            dimensions,
            bins_of,
            *(np.ascontiguousarray(each[:, rule]) for each in (activated, violated)),
        )
    return sorted(causes, key=lambda cause: (cause.log_p, cause.constraint))


def _tested_ranges(dimension: CaseDimension) -> tuple[Rows, Rows]:
    """The starts and stops of the segments to try: each frequent value, or both sides of each cut."""
    if len(dimension.cases) < 2 * _LEAST_CASES:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
    if dimension.is_ordered:
        cuts = np.arange(1, dimension.size)
        return np.append(cuts, 0 * cuts), np.append(np.full_like(cuts, dimension.size), cuts)
    frequent = np.flatnonzero(np.bincount(dimension.bins) >= _LEAST_CASES)
    return frequent, frequent + 1


def _standing_out(
    test: FisherTest, counter: VerdictCounter, totals: Counts, dimension: CaseDimension, starts: Rows, stops: Rows
) -> Iterator[tuple[int, int, float]]:
    """(rule, segment, log p), by their indexes.

    A value must not stand for the mere occurrence of the event that carries it. So a segment is also compared with the
    other cases that have its key, and the weaker result counts. It is dropped if it holds most cases with the key,
    while most of the others lack the key.
    """
    if not len(starts):
        return
    per_bin = counter.count(dimension.cases, dimension.bins + 1, dimension.size + 1)
    running = Counts(*(counts.cumsum(axis=0) for counts in per_bin))
    inside = running.at(stops).minus(running.at(starts))
    rows, columns = (inside.violated * totals.cases > totals.violated * inside.cases).nonzero()
    inside = inside.at((rows, columns))
    others, with_key = totals.at(columns).minus(inside), running.at((-1, columns)).minus(inside)
    is_presence = (inside.cases > 2 * with_key.cases) & (others.cases > 2 * with_key.cases)
    chosen = (is_much_higher(inside, others) & is_much_higher(inside, with_key) & ~is_presence).nonzero()
    log_p = np.maximum(*(test.log_p(inside.at(chosen), each.at(chosen)) for each in (others, with_key)))
    rows, columns, log_p = (each[log_p <= test.level] for each in (rows[chosen], columns[chosen], log_p))
    if dimension.is_ordered:
        # Of the segments on one side of the cuts, which contain one another, only the strongest.
        order = log_p.argsort(kind="stable")
        best = order[np.unique((2 * columns + (starts[rows] == 0))[order], return_index=True)[1]]
        rows, columns, log_p = rows[best], columns[best], log_p[best]
    yield from zip(columns.tolist(), rows.tolist(), log_p.tolist(), strict=True)


def _independent(
    test: FisherTest,
    rule: int,
    candidates: Sequence[_Candidate],
    dimensions: Sequence[CaseDimension],
    bins_of: Callable[[int], NDArray[np.integer]],
    activated: Mask,
    violated: Mask,
) -> list[Cause]:
    """A segment is kept only if it still stands out among the cases that the stronger ones leave."""

    def counts(among: Mask) -> Counts:
        return Counts(np.array([np.count_nonzero(among)]), np.array([np.count_nonzero(among & violated)]))

    causes: list[Cause] = []
    left = activated
    for log_p, index, start, stop in candidates[:_CANDIDATES_PER_RULE]:
        dimension, bins = dimensions[index], bins_of(index)
        members = (bins >= start) & (bins < stop)
        new, rest = counts(members & left), left & ~members
        if test.passes(new, counts(rest)) and test.passes(new, counts(rest & (bins != ABSENT))):
            inside, outside = counts(activated & members), counts(activated & ~members)
            figures = inside.cases.item(), inside.violated.item(), outside.violated.item() / outside.cases.item()
            causes.append(Cause(rule, dimension, dimension.segment(start, stop), *figures, log_p))
            left = rest
            if len(causes) == _CAUSES_PER_RULE:
                break
    return causes


def _restating_keys(constraint: Constraint) -> set[str]:
    """The keys whose values decide the verdict. An activation condition or a `same` leaves it open."""
    tests: Sequence[Test] = Model((constraint,)).tests
    if isinstance(constraint, TemplateConstraint) and constraint.obligations and not constraint.template.two_sided:
        tests = list(tests_in(constraint.correlation))
    return {
        read.key.removeprefix(CASE_PREFIX) for test in tests if not _pairs_events(test) for read in attributes_in(test)
    }


def _pairs_events(test: Test) -> bool:
    match test:
        case Comparison(Attribute() as one, Comparator.EQ | Comparator.NE, Attribute() as other):
            return one.key == other.key and one.event != other.event
    return False
