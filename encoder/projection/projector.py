"""Projection of traces onto the atoms of one constraint. The result is a view, which many traces usually share.

A join is projected from the inside out: first what the body sees from each bound event, then the trace, in which each
bound event is labelled with that view.
"""

from collections.abc import Container, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from declsat import limits
from declsat.encoder.atom_facts import AtomFacts
from declsat.encoder.circuit import Let
from declsat.encoder.clauses import ClauseLimitReached
from declsat.encoder.normal_form import NormalForm
from declsat.encoder.projection.regions import Reach, Region
from declsat.encoder.projection.selection import Events, Selection, Stretches
from declsat.encoder.projection.stutter_reduction import Track, distinct_words, ranges
from declsat.encoder.projection.view_grounding import View, Views
from declsat.log.columns import Rows

_PAIRS_AT_ONCE = 100_000
# A pair that is compared and then dropped takes a small part of the time of a clause, and no memory.
_PAIRS_PER_CLAUSE = 30


class Projection(NamedTuple):
    views: list[View]
    view_of: Rows
    """For each trace or bound event, the number of its view."""


class InReach(NamedTuple):
    """For each stretch, `counts` consecutive candidate events of an atom, starting with the one at `firsts`."""

    candidates: Rows
    firsts: Rows
    counts: Rows

    def events(self, part: slice) -> Events:
        counts = self.counts[part]
        rows = self.candidates.take(ranges(self.firsts[part], counts))
        return Events(np.repeat(np.arange(len(counts)), counts), rows)


class Projector:
    """Projects one log for one constraint."""

    def __init__(self, form: NormalForm, selection: Selection, views: Views) -> None:
        self._form, self._selection, self._log = form, selection, selection.log
        self._views = views
        self._work_by_trace = np.zeros(len(self._log))
        self._inner: dict[tuple[Let, bytes], Projection] = {}

    def traces(self, region: Region) -> Projection:
        offsets = self._log.offsets
        seen = {atom_facts: self._selection.in_traces(atom_facts, reach) for atom_facts, reach in self.atoms(region)}
        return self._project(region, Stretches(offsets[:-1], offsets[1:], None, {}), seen)

    def traces_with(self, region: Region, traces: Rows, in_reach: Mapping[AtomFacts, InReach]) -> Projection:
        """These traces, which may repeat, each with candidates of its own."""
        offsets = self._log.offsets
        return self._in_parts(region, Stretches(offsets.take(traces), offsets[1:].take(traces), None, {}), in_reach)

    def atoms(self, region: Region) -> Iterator[tuple[AtomFacts, Reach]]:
        """The facts of an atom are read together, so any one of them gives its reach."""
        yield from {self._form.facts[fact][0]: reach for fact, reach in region.facts.items()}.items()

    def _project(self, region: Region, stretches: Stretches, seen: Mapping[AtomFacts, Events]) -> Projection:
        passing: dict[AtomFacts, Events] = {}
        true: dict[int, Events] = {}
        for atom_facts, events in seen.items():
            passing[atom_facts], facts = self._selection.true_facts(atom_facts, events, stretches)
            true |= facts
        tracks = [Track(true[fact]) for fact in region.facts]
        alphabets: list[list[View | None]] = []
        for let, body in region.lets.items():
            events = passing[self._form.facts[let.guard][0]]
            views, view_of = self._bodies(let, body, events, stretches)
            tracks.append(Track(events, view_of + 1))
            alphabets.append([None, *views])
        if stretches.anchors is not None:
            tracks.append(Track(Events(np.arange(len(stretches.anchors)), stretches.anchors)))
        words = distinct_words(stretches, tracks, region)

        views, fact_count = [], len(region.facts)
        for length, *labels in zip(words.lengths, *words.tracks, strict=True):
            labelled = zip(alphabets, labels[fact_count:], strict=False)
            bodies = tuple(tuple(map(alphabet.__getitem__, word)) for alphabet, word in labelled)
            start = 0 if stretches.anchors is None else labels[-1].index(1)
            views.append(self._views[length, start, tuple(labels[:fact_count]), bodies])
        return Projection(views, words.word_of)

    def _bodies(self, let: Let, body: Region, events: Events, outer: Stretches) -> Projection:
        """What the body sees with each of these events bound."""
        if not len(events.rows):
            return Projection([], events.rows)
        if outer.anchors is None:
            return self._from_bound_events(body, events.rows, {let.variable: events.rows})
        # An inner binder meets the same event from many outer ones, and may not care from which.
        variables = self._form.circuit.free[let.body]
        columns = [outer.bound[variable].take(events.owners) for variable in variables[:-1]]
        distinct, inverse = np.unique(np.stack([*columns, events.rows]), axis=1, return_inverse=True)
        key = (let, distinct.tobytes())
        if key not in self._inner:
            bound = dict(zip(variables, np.ascontiguousarray(distinct), strict=True))
            self._inner[key] = self._from_bound_events(body, bound[let.variable], bound)
        views, view_of = self._inner[key]
        return Projection(views, view_of.take(inverse.ravel()))

    def _from_bound_events(self, region: Region, anchors: Rows, bound: Mapping[int, Rows]) -> Projection:
        traces = self._log.trace_of.take(anchors)
        trace_starts, trace_stops = self._log.offsets.take(traces), self._log.offsets.take(traces + 1)

        def rows_in(reach: Reach) -> tuple[Rows, Rows]:
            return np.maximum(anchors + reach.least, trace_starts), np.minimum(anchors + reach.most + 1, trace_stops)

        in_reach = {}
        for atom_facts, reach in self.atoms(region):
            candidates = self._selection.candidates(atom_facts)
            firsts, lasts = (np.searchsorted(candidates, end) for end in rows_in(reach))
            in_reach[atom_facts] = InReach(candidates, firsts, np.maximum(lasts - firsts, 0))
        pairs = sum((each.counts for each in in_reach.values()), np.ones_like(anchors))
        is_nested = bool(region.lets) or len(bound) > 1  # Then the pairs are kept, for the binder inside.
        self._count_work(traces, pairs if is_nested else pairs / _PAIRS_PER_CLAUSE)

        stretches = Stretches(*rows_in(region.extent), anchors, bound)
        return self._in_parts(region, stretches, in_reach, None if is_nested else traces)

    def _in_parts(
        self, region: Region, stretches: Stretches, in_reach: Mapping[AtomFacts, InReach], charged: Rows | None = None
    ) -> Projection:
        """`charged` has the trace of each stretch, if new views count against its limit."""
        numbers: dict[View, int] = {}
        view_of = np.empty_like(stretches.starts)
        for part in _parts(sum((each.counts for each in in_reach.values()), np.ones_like(view_of))):
            seen = {atom_facts: each.events(part) for atom_facts, each in in_reach.items()}
            found = self._project(region, stretches.part(part), seen)
            if charged is not None:
                self._count_new_views(charged[part], found, numbers)
            view_of[part] = np.take([numbers.setdefault(view, len(numbers)) for view in found.views], found.view_of)
        return Projection(list(numbers), view_of)

    def _count_new_views(self, traces: Rows, found: Projection, known: Container[View]) -> None:
        examples = np.unique(found.view_of, return_index=True)[1]
        self._count_work(traces.take(examples), [0 if view in known else view.length for view in found.views])

    def _count_work(self, traces: Rows, clauses: ArrayLike) -> None:
        self._work_by_trace += np.bincount(traces, weights=clauses, minlength=len(self._log))
        if self._work_by_trace.max() > limits.MAX_CLAUSES_PER_TRACE:
            raise ClauseLimitReached(int(self._work_by_trace.argmax()))


def _parts(sizes: Rows) -> Iterator[slice]:
    """Consecutive slices whose sizes add up to about _PAIRS_AT_ONCE, which bounds memory and suits the cache."""
    ends = np.cumsum(sizes)
    cuts = np.searchsorted(ends, np.arange(0, ends.max(initial=0), _PAIRS_AT_ONCE)).tolist()
    return (slice(start, stop) for start, stop in pairwise([*cuts, len(sizes)]) if start < stop)
