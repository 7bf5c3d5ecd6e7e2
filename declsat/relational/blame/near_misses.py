"""The event that came nearest to fulfilling an activation, and how it falls short."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Mask, Rows
from declsat.log.log import NO_TIME
from declsat.model.conditions import ALWAYS, SELF, Condition, Not, Within, all_of, conjuncts
from declsat.model.english.phrases import activity_words
from declsat.model.formulas import Atom
from declsat.predicates.ranges import first_true
from declsat.relational.blame.evidence import why_false, why_true
from declsat.relational.blame.timing import gap_words, lateness, miss_words, seconds
from declsat.relational.blame.violation_groups import ViolationGroup, Words, at_events, joined, worded
from declsat.relational.selections import Selections
from declsat.relational.semi_join import has_match
from declsat.relational.violations import NO_EVENT


def without_window(condition: Condition) -> tuple[Condition, Within | None]:
    """The condition apart from its time window, and that window."""
    within = next((part for part in conjuncts(condition) if isinstance(part, Within)), None)
    return all_of(*(part for part in conjuncts(condition) if part != within)), within


@dataclass(frozen=True, eq=False)
class TargetSearch:
    """Each of the `events` looks in its ranges of log rows for a `target` that passes `link`, as in an Obligation."""

    selections: Selections
    events: Rows
    ranges: Sequence[tuple[Rows, Rows]]
    """Starts and stops. No range reaches to both sides of its event."""
    target: Atom
    link: Condition
    names: Mapping[str, str]
    """What `link` calls the events, and what a reason calls them: `{"A": "this Order"}`."""

    def only(self, chosen: Mask) -> TargetSearch:
        ranges = [(starts[chosen], stops[chosen]) for starts, stops in self.ranges]
        return replace(self, events=self.events[chosen], ranges=ranges)

    def blame_found(self, reason: Words) -> ViolationGroup:
        """Each event has a match, and must have none."""
        found = self._nearest(self._targets, self.link)
        figures = why_true(self.selections.comparisons, self._condition, self._pairs(found), self._names("that"))
        if within := without_window(self.link)[1]:
            times = self.selections.log.times
            figures = joined(
                figures, "; the two are ", gap_words(within.window, times[self.events], times[found]), " apart"
            )
        return at_events(self.selections.log, self.events, joined(reason, figures), found)

    def blame_missed(self, reason: str) -> tuple[list[ViolationGroup], TargetSearch]:
        """No event has a match. Returns the violations of those with a near miss, and the search of the others."""
        groups, rest = [], self
        for step in (TargetSearch._without_time, TargetSearch._out_of_time, TargetSearch._other_values):
            explained = np.zeros(len(rest.events), dtype=np.bool_)
            for chosen, remark, targets, late_by in step(rest) if len(explained) else ():
                groups.append(
                    at_events(self.selections.log, rest.events[chosen], joined(reason, remark), targets, late_by)
                )
                explained |= chosen
            rest = rest.only(~explained)
        return groups, rest

    def _without_time(self) -> Iterator[_Misses]:
        if without_window(self.link)[1]:
            yield self.selections.log.times[self.events] == NO_TIME, "; this event has no timestamp", None, None

    def _out_of_time(self) -> Iterator[_Misses]:
        untimed, within = without_window(self.link)
        if within is None:
            return
        times, window = self.selections.log.times, within.window
        has_time = times[self._targets] != NO_TIME
        timed = self._targets[has_time]
        # No target is inside the window, so those that are not before it are past it.
        early = replace(within, window=replace(window, minimum=0, maximum=window.minimum))
        candidates = list(self._ends(timed, all_of(untimed, Not(early)) if window.minimum else untimed))
        if window.minimum:
            candidates += self._ends(timed, all_of(untimed, early), farthest=True)
        others = (times[np.where(each == NO_EVENT, self.events, each)] for each in candidates)
        misses = [np.abs(lateness(window, times[self.events], other)) for other in others]
        found = _least(candidates, misses)
        chosen = found != NO_EVENT
        own, other = times[self.events[chosen]], times[found[chosen]]
        who = worded(lambda is_own: f"{self.names[str(within.anchor)]} came " if is_own else "", own > other)
        late_by = lateness(window, own, other)
        yield chosen, joined("; one does, but ", who, miss_words(window, own, other)), found[chosen], seconds(late_by)
        found = self._nearest(self._targets[~has_time], untimed)
        chosen = ~chosen & (found != NO_EVENT)
        yield chosen, "; one does, but it has no timestamp", found[chosen], None

    def _other_values(self) -> Iterator[_Misses]:
        if self._condition == ALWAYS:
            return
        any_values = self.selections.select(Atom(self.target.activities)).events
        found = self._nearest(any_values, ALWAYS)
        (places,) = (found != NO_EVENT).nonzero()
        pairs = {name: rows[places] for name, rows in self._pairs(found).items()}
        for failing, figures in why_false(
            self.selections.comparisons, self._condition, pairs, self._names("the nearest")
        ):
            chosen = np.zeros(len(found), dtype=np.bool_)
            chosen[places[failing]] = True
            yield chosen, figures, found[chosen], None

    @property
    def _targets(self) -> Rows:
        return self.selections.select(self.target).events

    @property
    def _condition(self) -> Condition:
        return all_of(self.target.condition, without_window(self.link)[0])

    def _names(self, which: str) -> dict[str, str]:
        return {SELF: f"{which} {activity_words(self.target.activities)}", **self.names}

    def _pairs(self, targets: Rows) -> dict[str, Rows]:
        return {SELF: targets} | dict.fromkeys(self.names, self.events)

    def _nearest(self, targets: Rows, link: Condition) -> Rows:
        candidates = list(self._ends(targets, link))
        return _least(candidates, [np.abs(each - self.events) for each in candidates])

    def _ends(self, targets: Rows, link: Condition, farthest: bool = False) -> Iterator[Rows]:
        """In each range, the match that is nearest to the event, or farthest from it."""
        for starts, stops in self.ranges:
            yield self._outermost(targets, link, starts, stops, (starts < self.events) != farthest)

    def _outermost(self, targets: Rows, link: Condition, starts: Rows, stops: Rows, last: Mask) -> Rows:
        """The first or the last match in each range. It is found by halving, with one semi-join a round."""
        comparisons, found = self.selections.comparisons, np.full(len(starts), NO_EVENT)
        chosen = has_match(comparisons, link, dict.fromkeys(self.names, self.events), targets, starts, stops)
        firsts, lasts = targets.searchsorted(starts[chosen]), targets.searchsorted(stops[chosen]) - 1
        origins, steps = np.where(last[chosen], lasts, firsts), np.where(last[chosen], -1, 1)
        bound, skipped = dict.fromkeys(self.names, self.events[chosen]), np.zeros_like(origins)

        def has_one_within(distances: Rows) -> Mask:
            ends = targets[origins], targets[origins + steps * distances]
            return has_match(comparisons, link, bound, targets, np.minimum(*ends), np.maximum(*ends) + 1)

        if link != ALWAYS:
            skipped = first_true(skipped, lasts - firsts, has_one_within)
        found[chosen] = targets[origins + steps * skipped]
        return found


_Misses = tuple[Mask, Words, Rows | None, NDArray[np.float64] | None]
"""Which events of a search a remark is about, the remark, their near misses, and how late those are."""


def _least(candidates: Sequence[Rows], distances: Sequence[Rows]) -> Rows:
    """For each event, the candidate at the least distance, or NO_EVENT if it has none."""
    rows = np.array(candidates)
    best = np.where(rows == NO_EVENT, np.iinfo(np.int64).max, distances).argmin(axis=0)
    return np.asarray(rows[best, np.arange(rows.shape[1])])
