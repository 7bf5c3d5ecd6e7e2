"""The value of an aggregate at each event, as a column."""

from typing import cast

import numpy as np

from declsat.log.columns import ABSENT, Column, Mask, Rows
from declsat.log.log import Log
from declsat.model.conditions import ACTIVATION, SELF, Aggregate
from declsat.predicates.comparisons import Comparisons, passes
from declsat.predicates.folds import CountedRows, Folds, quotients
from declsat.predicates.joins.matches import MatchSearch
from declsat.predicates.totals import Subtotal, Totals, grouped, rows_of, unbound
from declsat.values import Value


class Aggregates:
    """Evaluates aggregates on one log. If its cases were changed, `logged` has them as they were, case for case."""

    def __init__(self, comparisons: Comparisons, logged: Log | None) -> None:
        self._comparisons, self._log, self._logged = comparisons, comparisons.log, logged
        self._columns: dict[Aggregate, tuple[Mask, Column]] = {}
        self._counted: dict[Aggregate, CountedRows] = {}
        self._own_totals: dict[Aggregate, Totals] = {}

    def values(self, aggregate: Aggregate, rows: Rows) -> Column:
        """It is computed at once for all events of the activities that are asked about."""
        codes = self._log.activity_codes
        is_known, column = self._columns.get(aggregate) or (np.zeros(len(self._log.activities), dtype=np.bool_), None)
        if column is None or not is_known.take(codes.take(rows)).all():
            is_known[codes.take(rows)] = True
            events = is_known.take(codes).nonzero()[0]
            places = np.full(len(codes), ABSENT)
            places[events] = np.arange(len(events))
            column = (self._in_log if aggregate.in_log else self._in_case)(aggregate, events).or_absent(places)
            self._columns[aggregate] = is_known, column
        return column.take(rows)

    def members(self, aggregate: Aggregate, row: int) -> Rows:
        """The events of the row's own case that count towards its value."""
        join = self._join(aggregate, np.array([row]))
        candidates = join.targets[join.starts[0] : join.stops[0]]
        pairs = {ACTIVATION: np.full(len(candidates), row), SELF: candidates}
        return candidates[passes(self._comparisons, join.link, pairs)]

    def other_case(self, aggregate: Aggregate, row: int) -> str | None:
        """For `in log`, the name of another case with events that count towards the row's value."""
        values = [self._comparisons.terms.column(key)[row] for key in aggregate.same_keys]
        names = [name for _, name in self._totals(aggregate).find(values).leaders]
        own = self._log.cases[self._log.trace_of[row]]
        return next((name for name in names if name != own), None)

    def _in_case(self, aggregate: Aggregate, events: Rows) -> Column:
        folds = Folds(self._counted_by(aggregate), len(events), self._join(aggregate, events).matches)
        if aggregate.function == "count":
            return quotients(folds.counts())
        if aggregate.function in ("min", "max"):
            return folds.extremes()
        return folds.sums(folds.counts() if aggregate.function == "avg" else None)

    def _join(self, aggregate: Aggregate, events: Rows) -> MatchSearch:
        counted, offsets, traces = self._counted_by(aggregate), self._log.offsets, self._log.trace_of.take(events)
        starts = events + 1 if aggregate.scope == "later" else offsets.take(traces)
        stops = events if aggregate.scope == "earlier" else offsets.take(traces + 1)
        ends = counted.rows.searchsorted(starts), counted.rows.searchsorted(stops)
        return MatchSearch(self._comparisons, counted.link, {ACTIVATION: events}, counted.rows, *ends)

    def _in_log(self, aggregate: Aggregate, events: Rows) -> Column:
        totals, log = self._totals(aggregate), self._log
        columns = [self._comparisons.terms.column(key) for key in aggregate.same_keys]
        cases = [] if self._logged is None else [Column(log.trace_of.astype(np.int32), ())]
        firsts, groups = grouped([*cases, *columns], events)
        samples = events.take(firsts)
        found: list[Subtotal]
        if self._logged is None:
            found = list(map(totals.find, rows_of(columns, samples)))
        else:
            before, now = totals.by_case(self._logged), totals.by_case(log)
            asked = zip(log.trace_of.take(samples).tolist(), rows_of(columns, samples), strict=True)
            found = [totals.find(values, before[trace]).plus(now[trace].find(values)) for trace, values in asked]
        return Column.of(cast(Value | None, each.value) for each in found).take(groups)

    def _counted_by(self, aggregate: Aggregate) -> CountedRows:
        if aggregate not in self._counted:
            self._counted[aggregate] = CountedRows(self._comparisons, aggregate)
        return self._counted[aggregate]

    def _totals(self, aggregate: Aggregate) -> Totals:
        totals: Totals | None = aggregate.totals or self._own_totals.get(unbound(aggregate))
        if totals is None:
            totals = self._own_totals[unbound(aggregate)] = Totals(aggregate, self._comparisons.order)
            totals.add(self._log if self._logged is None else self._logged)
        return totals
