"""The places at which a formula is read, each with the events that are bound there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.model.conditions import Within, attributes_in, tests_in
from declsat.model.formulas import Formula, atoms_in
from declsat.predicates.comparisons import Comparisons
from declsat.predicates.ranges import expand
from declsat.predicates.terms import EventRows
from declsat.relational.ltlf.join_patterns import free_names
from declsat.relational.ltlf.operators import Layout

BINDINGS_AT_ONCE = 2**17


@dataclass(frozen=True, eq=False)
class Bindings:
    """With a layout, the rows run through whole traces, and the bound events are fixed along each."""

    rows: Rows
    bound: EventRows
    layout: Layout | None = None

    def take(self, chosen: Mask) -> Bindings:
        return Bindings(self.rows[chosen], {name: events[chosen] for name, events in self.bound.items()})

    def binding(self, name: str) -> Bindings:
        return Bindings(self.rows, {**self.bound, name: self.rows})


def unroll(comparisons: Comparisons, formula: Formula, bindings: Bindings) -> Iterator[tuple[Bindings, Rows, Rows]]:
    """Copies of the traces, one per binding that the formula can tell apart, a bounded number at a time.

    With each lot of copies come the indexes of the bindings that it serves, and their places in it.
    """
    log = comparisons.log
    traits = [log.trace_of.take(bindings.rows), *_traits(comparisons, formula, bindings.bound)]
    by_copy = np.lexsort(traits)
    is_new = np.ones(len(by_copy), dtype=np.bool_)
    is_new[1:] = np.diff(np.stack(traits)[:, by_copy]).any(axis=0)
    copy_of, firsts = is_new.cumsum() - 1, is_new.nonzero()[0]
    samples = by_copy[firsts]
    starts, lengths = log.offsets[traits[0][samples]], log.lengths[traits[0][samples]]
    places = lengths.cumsum() - lengths
    cuts = np.unique(places // BINDINGS_AT_ONCE, return_index=True)[1][1:]
    lots = zip(np.split(np.arange(len(samples)), cuts), np.split(np.arange(len(by_copy)), firsts[cuts]), strict=True)
    for copies, served in lots:
        owners, rows = expand(starts[copies], lengths[copies])
        bound = {name: bindings.bound[name][samples[copies]].take(owners) for name in free_names(formula)}
        asked, copy = by_copy[served], copy_of[served]
        found_at = places[copy] - places[copies[0]] + bindings.rows[asked] - starts[copy]
        yield Bindings(rows, bound, Layout(lengths[copies])), asked, found_at


def _traits(comparisons: Comparisons, formula: Formula, bound: EventRows) -> Iterator[Rows]:
    """All that the formula reads of the bound events."""
    names = free_names(formula)
    tests = {test for atom in atoms_in(formula) for test in tests_in(atom.condition)}
    for read in {read for test in tests for read in attributes_in(test) if read.event in names}:
        yield comparisons.terms.column(read.key).codes[bound[read.event]].astype(np.int64)
    for name in names & {test.anchor for test in tests if isinstance(test, Within)}:
        yield comparisons.log.times[bound[name]]
