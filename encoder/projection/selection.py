"""Where in a log the facts of an atom are true, as far as they can matter.

An atom needs its activity, and each test that its condition states outright. Where one of these fails the atom is
false whatever the other facts are, so all its facts can be taken as false there. The same goes for events out
of reach, where the atom is never read. All other logic is left to the clauses.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from declsat.encoder.atom_facts import AtomFacts, Fact
from declsat.encoder.projection.regions import Reach
from declsat.log.columns import Rows
from declsat.model.conditions import SELF, Test, conjuncts
from declsat.predicates.comparisons import Comparisons


class Stretches(NamedTuple):
    """Ranges of log rows, each inside one trace, over which a region is read."""

    starts: Rows
    stops: Rows
    anchors: Rows | None
    """The bound event at which each is read. None stands for the log's whole traces, read at their first events."""
    bound: Mapping[int, Rows]
    """For each variable that the region reads, its event."""

    def part(self, part: slice) -> "Stretches":
        anchors = None if self.anchors is None else self.anchors[part]
        bound = {variable: rows[part] for variable, rows in self.bound.items()}
        return Stretches(self.starts[part], self.stops[part], anchors, bound)


class Events(NamedTuple):
    """Log rows with the stretches that they are seen from, in ascending order of both."""

    owners: Rows
    rows: Rows


class Selection:
    def __init__(self, comparisons: Comparisons) -> None:
        self.log, self._comparisons = comparisons.log, comparisons
        self._code_of = {activity: code for code, activity in enumerate(self.log.activities)}
        self._candidates: dict[tuple[tuple[str, ...], tuple[Test, ...]], Rows] = {}

    def candidates(self, atom_facts: AtomFacts) -> Rows:
        """The events that pass what the atom states about them alone."""
        own_tests = tuple(test for test in _stated(atom_facts) if test not in atom_facts.joined)
        return self._passing(atom_facts.atom.activities, own_tests)

    def true_facts(self, atom_facts: AtomFacts, seen: Events, stretches: Stretches) -> tuple[Events, dict[int, Events]]:
        """Of the candidates `seen`, those that pass all that the atom states; and where each of its facts is true."""
        stated = _stated(atom_facts)
        for test in filter(atom_facts.joined.get, stated):
            seen = self._where(atom_facts, test, seen, stretches)
        implied = {*stated, *atom_facts.atom.activities} if len(atom_facts.atom.activities) == 1 else {*stated}
        return seen, {
            number: seen if fact in implied else self._where(atom_facts, fact, seen, stretches)
            for fact, number in atom_facts.facts.items()
        }

    def in_traces(self, atom_facts: AtomFacts, reach: Reach) -> Events:
        """The candidates within reach of the starts of their traces."""
        rows = self.candidates(atom_facts)
        if reach.is_bounded:
            rows = rows[rows - self.log.offsets[self.log.trace_of[rows]] <= reach.most]
        return Events(self.log.trace_of.take(rows), rows)

    def _passing(self, activities: tuple[str, ...], tests: tuple[Test, ...]) -> Rows:
        rows = self._candidates.get((activities, tests))
        if rows is not None:
            return rows
        if tests:
            rows = self._passing(activities, ())
            for test in tests:
                rows = rows.compress(self._comparisons.holds(test, {SELF: rows}))
        else:
            is_chosen = np.zeros(len(self._code_of), dtype=np.bool_)
            is_chosen[[self._code_of[activity] for activity in self._code_of.keys() & activities]] = True
            rows = np.flatnonzero(is_chosen.take(self.log.activity_codes))
        self._candidates[activities, tests] = rows
        return rows

    def _where(self, atom_facts: AtomFacts, fact: Fact, events: Events, stretches: Stretches) -> Events:
        if not len(events.rows):
            return events
        if isinstance(fact, str):
            passes = self.log.activity_codes.take(events.rows) == self._code_of.get(fact, -1)
        else:
            names = atom_facts.joined.get(fact, ())
            bound = {name: stretches.bound[atom_facts.variables[name]].take(events.owners) for name in names}
            passes = self._comparisons.holds(fact, {SELF: events.rows, **bound})
        kept = np.flatnonzero(passes)
        return Events(events.owners.take(kept), events.rows.take(kept))


def _stated(atom_facts: AtomFacts) -> list[Test]:
    return [part for part in conjuncts(atom_facts.atom.condition) if isinstance(part, Test)]
