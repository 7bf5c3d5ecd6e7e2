"""Bit-parallel counting of the cases that activate and violate all candidate constraints of a template at once.

Each target activity is one bit of a word, so an or over an activation's scope says for up to 64 candidates at once
whether it has a match. An and, or an or, of those words over a case's activations gives the case's verdicts.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Mask, Rows
from declsat.mining.search_space import CountedTemplate, Tally
from declsat.model.templates import Direction, Kind, Scope, Template
from declsat.predicates.ranges import reduce_ranges
from declsat.relational.tables import Tables
from declsat.relational.templates import CHOICES, COUNT_TESTS, edge_rows, scope_of

BitWords: TypeAlias = NDArray[np.unsignedinteger]

_BITS_PER_WORD = 64


class ActRows:
    """Some rows of the Act table, grouped by activity and trace. Only groups with an event are listed."""

    def __init__(self, tables: Tables, chosen: Mask | slice = slice(None)) -> None:
        self.log, self.act = tables.log, tables.act
        self.events, self.acts, traces = self.act.events[chosen], self.act.act[chosen], self.act.trace[chosen]
        self.firsts = np.diff(self.acts * len(self.log) + traces, prepend=-1).nonzero()[0]
        self.group_acts, self.group_traces = self.acts[self.firsts], traces[self.firsts]
        self.group_sizes = np.diff(self.firsts, append=len(self.events))
        self.cases_with = self.per_activity(self.group_acts)
        self._scopes: dict[tuple[Direction, Scope], list[Rows]] = {}

    def per_activity(self, acts: NDArray[np.integer]) -> Rows:
        return np.bincount(acts, minlength=len(self.act.activities))

    def scopes(self, way: Direction, scope: Scope) -> list[Rows]:
        """The starts and the stops of the ranges in which these events, as activations, look."""
        if (way, scope) not in self._scopes:
            by_activity = np.split(self.events, np.diff(self.acts).nonzero()[0] + 1)
            parts = [scope_of(self.log, events, way, scope) for events in by_activity]
            self._scopes[way, scope] = [np.concatenate(ends) for ends in zip(*parts, strict=True)]
        return self._scopes[way, scope]

    @cached_property
    def size_labels(self) -> Rows:
        """Equal for the groups of one trace that have one size, and below the number of events."""
        return self.log.offsets[self.group_traces] + self.group_sizes - 1


def is_countable(template: Template) -> bool:
    """Whether the passes here can count it. Any other kind of template is left to the relational evaluator."""
    if template.direction is Direction.ANYWHERE and template.scope is not Scope.TRACE:
        return False
    return not template.two_sided or not (template.forbids or template.direction is Direction.EARLIER)


def count_singles(subjects: ActRows, rule: CountedTemplate) -> Tally:
    """The tally of a one-activity template, by activity."""
    log, kind = subjects.log, rule.template.kind
    if kind in COUNT_TESTS:
        holds = COUNT_TESTS[kind](subjects.group_sizes, rule.number)
        satisfied = subjects.per_activity(subjects.group_acts[holds])
        satisfied += (len(log) - subjects.cases_with) * COUNT_TESTS[kind](0, rule.number)
    else:
        edges = edge_rows(log, kind)
        satisfied = subjects.per_activity(subjects.acts[subjects.events == edges[log.trace_of[subjects.events]]])
    return Tally(len(log), np.full_like(satisfied, len(log)), len(log) - satisfied)


def count_pairs(
    triggers: ActRows, targets: ActRows, rules: Iterable[CountedTemplate]
) -> Iterator[tuple[CountedTemplate, slice, Tally]]:
    """Tallies by activating activity and target, for a slice of the targets at a time. Ignore pairs of equals."""
    count = len(targets.act.activities)
    for first in range(0, count, _BITS_PER_WORD):
        columns = slice(first, min(first + _BITS_PER_WORD, count))
        one_pass = _BitParallelPass(triggers, targets, columns)
        for rule in rules:
            yield rule, columns, one_pass.tally(rule.template)


class _BitParallelPass:
    """All activations against up to 64 target activities, which are the bits of one machine word."""

    def __init__(self, triggers: ActRows, targets: ActRows, columns: slice) -> None:
        self._triggers, self._targets, self._columns = triggers, targets, columns
        self._width, self._cases = columns.stop - columns.start, len(triggers.log)
        self._bit_of_act: BitWords = np.zeros(len(targets.act.activities), dtype=np.min_scalar_type(2**self._width - 1))
        self._bit_of_act[columns] = [1 << bit for bit in range(self._width)]
        self._bits: BitWords = np.zeros(targets.log.event_count, dtype=self._bit_of_act.dtype)
        self._bits[targets.events] = self._bit_of_act.take(targets.acts)
        self._matches: dict[tuple[Direction, Scope], BitWords] = {}
        self._combined: dict[tuple[np.ufunc, Direction, Scope], BitWords] = {}

    def tally(self, template: Template) -> Tally:
        with_trigger, with_target = self._triggers.cases_with[:, None], self._targets.cases_with[self._columns]
        if template.kind in CHOICES:
            satisfied = with_trigger + with_target - self._with_both
            satisfied -= self._with_both * (template.kind is Kind.EXCLUSIVE_CHOICE)
            return Tally(self._cases, np.full_like(satisfied, self._cases), self._cases - satisfied)
        activated = with_trigger + (with_target - self._with_both if template.two_sided else np.zeros_like(with_target))
        if template.forbids:
            return Tally(self._cases, activated, self._count(self._per_case(np.bitwise_or, template)))
        fulfilled = self._per_case(np.bitwise_and, template)
        if template.two_sided and template.direction is Direction.LATER:
            fulfilled = fulfilled & self._preceded(template.scope)
        return Tally(self._cases, activated, activated - self._count(fulfilled))

    @cached_property
    def _in_trace(self) -> BitWords:
        return self._spread(self._targets.group_traces, self._triggers.group_traces)

    @cached_property
    def _with_both(self) -> Rows:
        return self._count(self._in_trace)

    def _preceded(self, scope: Scope) -> BitWords:
        """Given that each activation has its target: the targets that each have their activation before them.

        None may come before the first activation. In a narrower scope, no activation may have two.
        """
        words = ~self._matched(Direction.EARLIER, Scope.TRACE).take(self._triggers.firsts)
        if scope is not Scope.TRACE:
            words &= self._spread(self._targets.size_labels, self._triggers.size_labels)
        return words

    def _spread(self, target_labels: Rows, trigger_labels: Rows) -> BitWords:
        """For each group of triggers, the activities of the target groups with the same label."""
        words: BitWords = np.zeros(max(len(self._bits), self._cases), dtype=self._bits.dtype)
        np.add.at(words, target_labels, self._bit_of_act.take(self._targets.group_acts))
        return words.take(trigger_labels)

    def _matched(self, way: Direction, scope: Scope) -> BitWords:
        if (way, scope) not in self._matches:
            self._matches[way, scope] = reduce_ranges(np.bitwise_or, self._bits, *self._triggers.scopes(way, scope))
        return self._matches[way, scope]

    def _per_case(self, combine: np.ufunc, template: Template) -> BitWords:
        """For each group of triggers, the activities that match any (or) or all (and) of them."""
        if template.direction is Direction.ANYWHERE:
            return self._in_trace
        key = combine, template.direction, template.scope
        if key not in self._combined:
            self._combined[key] = combine.reduceat(self._matched(*key[1:]), self._triggers.firsts)
        return self._combined[key]

    def _count(self, words: BitWords) -> Rows:
        """By activating activity and bit, how many groups have the bit set. It takes one histogram per byte."""
        activities, bins = len(self._bit_of_act), self._triggers.group_acts * 256
        counts = np.empty((activities, _BITS_PER_WORD), dtype=np.int64)
        for shift in range(0, self._width, 8):
            byte = (words >> shift).astype(np.uint8)
            histogram = np.bincount(bins + byte, minlength=activities * 256).reshape(-1, 256)
            for bit in reversed(range(8)):
                clear, is_set = histogram[:, : 1 << bit], histogram[:, 1 << bit :]
                counts[:, shift + bit], histogram = is_set.sum(axis=1), clear + is_set
        return counts[:, : self._width]
