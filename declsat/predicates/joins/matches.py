"""A join's matches as ranges of sorted targets, which can be counted and added up without visiting each pair."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.model.conditions import ALWAYS, SELF, Condition, all_of
from declsat.predicates.comparisons import Comparisons, passes
from declsat.predicates.joins.range_queries import RangeQueries
from declsat.predicates.joins.range_search import RangeSearch, are_few
from declsat.predicates.terms import EventRows


@dataclass(frozen=True, eq=False)
class MatchSearch:
    """Query i has its `bound` events, and looks among `targets[starts[i]:stops[i]]` for those that pass `link`."""

    comparisons: Comparisons
    link: Condition
    bound: EventRows
    targets: Rows
    starts: Rows
    stops: Rows

    def searches(self, disjoint: bool = False) -> Iterator[RangeSearch]:
        """Searches that together find all matches; each just once if `disjoint`. They name targets by index."""
        if self.link == ALWAYS or are_few(self.starts, self.stops, len(self.targets)):
            queries, members = np.arange(len(self.starts)), np.arange(len(self.targets))
            rest = None if self.link == ALWAYS else partial(self._passes, self.link)
            yield RangeSearch(queries, members, self.starts, self.stops, (), rest)
            return
        for part in RangeQueries(self.comparisons, self.bound, self.targets, disjoint).where(self.link):
            queries, members = part.queries.nonzero()[0], part.targets.nonzero()[0]
            ends = members.searchsorted(self.starts[queries]), members.searchsorted(self.stops[queries])
            rest = partial(self._passes, all_of(*part.rest)) if part.rest else None
            yield RangeSearch(queries, members, *ends, part.dimensions, rest)

    def matches(self) -> Iterator[RangeSearch]:
        """Searches with nothing left to test. Each match is in just one."""
        return (settled for search in self.searches(disjoint=True) for settled in search.settled())

    def _passes(self, condition: Condition, queries: Rows, chosen: Rows) -> Mask:
        rows = {name: events.take(queries) for name, events in self.bound.items()}
        return passes(self.comparisons, condition, {**rows, SELF: self.targets.take(chosen)})
