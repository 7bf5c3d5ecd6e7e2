"""Whether a range of targets holds one whose keys all lie in given intervals, without trying every pair.

Keys are dealt with one at a time, each by sorting the targets so that those with a fitting key are a range again.
An equality takes one sort, a key that already ascends takes none, and a last bound takes a running extreme. Any other
key splits the ranges into aligned blocks, as a range tree does, and takes one sort per block size.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.predicates.ranges import expand, reduce_ranges

PairTest: TypeAlias = Callable[[Rows, Rows], Mask]
"""Whether each query, by its index, matches the target at the index beside it."""

PAIRS_AT_ONCE = 2**14  # Small enough to stay in the processor's cache.
_PAIRS_PER_EVENT = 8


def are_few(starts: Rows, stops: Rows, target_count: int) -> bool:
    """Whether trying all pairs is cheaper than sorting the targets."""
    return int((stops - starts).sum()) <= 4 * PAIRS_AT_ONCE + _PAIRS_PER_EVENT * (len(starts) + target_count)


def scan(starts: Rows, stops: Rows, matches: PairTest) -> Mask:
    """A nested-loop join, a bounded number of pairs at a time. A query is dropped once it has a match."""
    found = np.zeros(len(starts), dtype=np.bool_)
    for first in range(0, len(starts), PAIRS_AT_ONCE):
        chunk = slice(first, first + PAIRS_AT_ONCE)
        pending = (starts[chunk] < stops[chunk]).nonzero()[0] + first
        cursors = starts.take(pending)
        while len(pending):
            left = stops.take(pending) - cursors
            widths = left if left.sum() <= PAIRS_AT_ONCE else np.minimum(left, PAIRS_AT_ONCE // len(pending))
            owners, targets = expand(cursors, widths)
            queries = pending.take(owners)
            found[queries[matches(queries, targets)]] = True
            unfinished = (widths < left) & ~found.take(pending)
            pending, cursors = pending[unfinished], (cursors + widths)[unfinished]
    return found


@dataclass(frozen=True, eq=False)
class Dimension:
    """Each target has a key below `size`, and each query accepts the keys from its low up to its high."""

    keys: Rows
    size: int
    lows: Rows
    highs: Rows

    def is_equality(self, queries: Rows) -> bool:
        return bool((self.highs.take(queries) - self.lows.take(queries) == 1).all())

    def is_one_sided(self, queries: Rows) -> bool:
        return bool(((self.lows.take(queries) == 0) | (self.highs.take(queries) == self.size)).all())


@dataclass(frozen=True, eq=False)
class RangeSearch:
    """Query `queries[i]` looks among `targets[starts[i]:stops[i]]`. `rest` is what the dimensions leave to test."""

    queries: Rows
    targets: Rows
    starts: Rows
    stops: Rows
    dimensions: tuple[Dimension, ...]
    rest: PairTest | None

    def run(self, found: Mask) -> None:
        """Mark the queries that have a match. Those already marked are skipped."""
        for search in self._narrowed(found, RangeSearch._has_one_bound):
            if not search.dimensions and search.rest is None:
                found[search.queries] = True
            elif search._has_one_bound():
                found[search.queries] = search._by_extremes(search.dimensions[0])
            else:
                found[search.queries] = scan(search.starts, search.stops, search._matches)

    def settled(self) -> Iterator[RangeSearch]:
        """Searches in which every target in a range is a match. Each match is in just one."""
        none_found = np.zeros(self.queries.max(initial=0) + 1, dtype=np.bool_)
        for search in self._narrowed(none_found, lambda _: False):
            yield from search._by_pairs() if search.dimensions or search.rest else [search]

    def _narrowed(self, found: Mask, is_easy: Callable[[RangeSearch], bool]) -> Iterator[RangeSearch]:
        """The search in parts that have no dimension left, or few pairs, or are easy in another way."""
        pending = (self.starts < self.stops) & ~found.take(self.queries)
        if not pending.any():
            return
        search = replace(self, queries=self.queries[pending], starts=self.starts[pending], stops=self.stops[pending])
        if not search.dimensions or are_few(search.starts, search.stops, len(search.targets)):
            yield search
        elif (narrower := search._by_equality() or search._by_ascending_key()) is not None:
            yield from narrower._narrowed(found, is_easy)
        elif is_easy(search):
            yield search
        else:
            dimension = min(search.dimensions, key=lambda each: each.is_one_sided(search.queries))
            for block in search._by_blocks(dimension, found):
                yield from block._narrowed(found, is_easy)

    def _has_one_bound(self) -> bool:
        return len(self.dimensions) == 1 and self.rest is None and self.dimensions[0].is_one_sided(self.queries)

    def _by_pairs(self) -> Iterator[RangeSearch]:
        lengths = self.stops - self.starts
        cuts = np.unique(lengths.cumsum() // PAIRS_AT_ONCE, return_index=True)[1][1:]
        for chunk in np.split(np.arange(len(lengths)), cuts):
            owners, targets = expand(self.starts[chunk], lengths[chunk])
            kept = self._matches(chunk.take(owners), targets)
            counts = np.bincount(owners[kept], minlength=len(chunk))
            stops = counts.cumsum()
            yield RangeSearch(self.queries[chunk], self.targets.take(targets[kept]), stops - counts, stops, (), None)

    def _matches(self, query_indexes: Rows, target_indexes: Rows) -> Mask:
        queries, targets = self.queries.take(query_indexes), self.targets.take(target_indexes)
        matches = np.ones(len(queries), dtype=np.bool_)
        for dimension in self.dimensions:
            keys = dimension.keys.take(targets)
            matches &= (dimension.lows.take(queries) <= keys) & (keys < dimension.highs.take(queries))
        if self.rest is not None:
            matches[matches.nonzero()] = self.rest(queries[matches], targets[matches])
        return matches

    def _by_equality(self) -> RangeSearch | None:
        for dimension in self.dimensions:
            if dimension.is_equality(self.queries):
                count = len(self.targets)
                labels = dimension.keys.take(self.targets) * count + np.arange(count)
                wanted = dimension.lows.take(self.queries) * count
                return self._sorted_by(labels, wanted + self.starts, wanted + self.stops, dimension)
        return None

    def _by_ascending_key(self) -> RangeSearch | None:
        for dimension in self.dimensions:
            keys = dimension.keys.take(self.targets)
            runs = (np.diff(keys, prepend=0) < 0).cumsum()
            if (runs.take(self.starts) == runs.take(self.stops - 1)).all():
                inside = self._inside_groups(runs, runs.take(self.starts), dimension)
                starts, stops = np.maximum(inside.starts, self.starts), np.minimum(inside.stops, self.stops)
                return replace(inside, starts=starts, stops=stops)
        return None

    def _by_extremes(self, dimension: Dimension) -> Mask:
        keys = dimension.keys.take(self.targets)
        least, greatest = (reduce_ranges(end, keys, self.starts, self.stops) for end in (np.minimum, np.maximum))
        return (greatest >= dimension.lows.take(self.queries)) & (least < dimension.highs.take(self.queries))

    def _by_blocks(self, dimension: Dimension, found: Mask) -> Iterator[RangeSearch]:
        blocks, starts, stops = np.arange(len(self.targets)), self.starts, self.stops
        while (pending := (starts < stops) & ~found.take(self.queries)).any():
            # An odd end has no partner to form a block of twice the size with, so it is searched now.
            for ends, block in ((starts, starts), (stops, stops - 1)):
                if (odd := pending & (ends % 2 == 1)).any():
                    yield replace(self, queries=self.queries[odd])._inside_groups(blocks, block[odd], dimension)
            blocks, starts, stops = blocks // 2, (starts + 1) // 2, stops // 2

    def _inside_groups(self, groups: Rows, searched: Rows, dimension: Dimension) -> RangeSearch:
        """The search in which each query looks at the targets of one group that fit the dimension."""
        labels = groups * dimension.size + dimension.keys.take(self.targets)
        lows, highs = (searched * dimension.size + end.take(self.queries) for end in (dimension.lows, dimension.highs))
        return self._sorted_by(labels, lows, highs, dimension)

    def _sorted_by(self, labels: Rows, lows: Rows, highs: Rows, settled: Dimension) -> RangeSearch:
        order = labels.argsort(kind="stable")
        labels = labels.take(order)
        others = tuple(dimension for dimension in self.dimensions if dimension is not settled)
        starts, stops = labels.searchsorted(lows), labels.searchsorted(highs)
        return RangeSearch(self.queries, self.targets.take(order), starts, stops, others, self.rest)
