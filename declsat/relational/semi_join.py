"""The semi-join behind every correlation: does a range of rows hold a target that passes the link?"""

from collections.abc import Callable

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.model.conditions import ALWAYS, Condition
from declsat.predicates.comparisons import Comparisons
from declsat.predicates.joins.matches import MatchSearch
from declsat.predicates.terms import EventRows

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

    found = np.zeros(len(starts), dtype=np.bool_)
    for search in MatchSearch(comparisons, link, bound, targets, firsts, count_before(stops)).searches():
        search.run(found)
    return found


def _counter(targets: Rows, rows: int, queries: int) -> Callable[[Rows], Rows]:
    """Tells how many targets come before a row. For many queries, a table of all answers beats binary search."""
    if queries < _SEARCHES_PER_TABLE + rows // _ROWS_PER_SEARCH:
        return targets.searchsorted
    table = np.arange(len(targets) + 1, dtype=np.min_scalar_type(len(targets)))
    table = table.repeat(np.diff(targets, prepend=-1, append=rows))
    return lambda wanted: table.take(wanted).astype(np.int64)
