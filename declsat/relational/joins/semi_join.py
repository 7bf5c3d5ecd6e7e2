"""The semi-join behind every correlation: does a range of rows hold a target that passes the link?"""

from collections.abc import Callable
from functools import partial

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.model.conditions import ALWAYS, SELF, Condition, all_of
from declsat.predicates.comparisons import Comparisons
from declsat.predicates.terms import EventRows
from declsat.relational.joins.range_queries import RangeQueries
from declsat.relational.joins.range_search import RangeSearch, are_few, scan
from declsat.relational.selections import passes

# What a table costs, in binary searches: a fixed part, and one for every so many rows.
_SEARCHES_PER_TABLE, _ROWS_PER_SEARCH = 1024, 32


def has_match(
    comparisons: Comparisons, link: Condition, bound: EventRows, targets: Rows, starts: Rows, stops: Rows
) -> Mask:
    """One answer per query. A query has its bound events and its range of log rows; targets are in ascending order."""
    count_before = _counter(targets, comparisons.log.event_count, len(starts))
    firsts = count_before(starts)
    if link == ALWAYS:
        return np.concatenate((targets, [comparisons.log.event_count])).take(firsts) < stops

    def matches(condition: Condition, queries: Rows, chosen: Rows) -> Mask:
        rows = {name: events.take(queries) for name, events in bound.items()}
        return passes(comparisons, condition, {**rows, SELF: targets.take(chosen)})

    lasts = count_before(stops)
    if are_few(firsts, lasts, len(targets)):
        return scan(firsts, lasts, partial(matches, link))
    found = np.zeros(len(starts), dtype=np.bool_)
    for range_query in RangeQueries(comparisons, bound, targets).where(link):
        queries, members = range_query.queries.nonzero()[0], range_query.targets.nonzero()[0]
        ends = members.searchsorted(firsts[queries]), members.searchsorted(lasts[queries])
        rest = partial(matches, all_of(*range_query.rest)) if range_query.rest else None
        RangeSearch(queries, members, *ends, range_query.dimensions, rest).run(found)
    return found


def _counter(targets: Rows, rows: int, queries: int) -> Callable[[Rows], Rows]:
    """Tells how many targets come before a row. For many queries, a table of all answers beats binary search."""
    if queries < _SEARCHES_PER_TABLE + rows // _ROWS_PER_SEARCH:
        return targets.searchsorted
    table = np.arange(len(targets) + 1, dtype=np.min_scalar_type(len(targets)))
    table = table.repeat(np.diff(targets, prepend=-1, append=rows))
    return lambda wanted: table.take(wanted).astype(np.int64)
