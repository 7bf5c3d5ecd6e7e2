"""Subsumption pruning: drops each discovered constraint that a single other one implies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.mining.implications import (
    SYMMETRIC,
    Implication,
    steps_under_any_condition,
    steps_without_conditions,
    weakness,
)
from declsat.mining.search_space import CountedTemplate
from declsat.mining.splits import covers
from declsat.model.conditions import Comparison
from declsat.model.templates import Kind

Candidates: TypeAlias = Mapping[CountedTemplate, Mask]


class Pruner:
    """Takes the candidates without a condition first, and then those of each condition, wider ones first."""

    def __init__(self, rules: Iterable[CountedTemplate], activities: int) -> None:
        self._activities, self._steps = activities, list(steps_under_any_condition())
        counts = {1, *(rule.number for rule in rules)}
        self._plain = _Consequences([*self._steps, *steps_without_conditions(counts)], activities)
        self._kept: list[tuple[Comparison, CountedTemplate, Rows]] = []

    def plain(self, found: Candidates) -> Candidates:
        # A symmetric template says the same with its activities in either order.
        once = {rule: holds & ~np.tril(holds.T) if rule in SYMMETRIC else holds for rule, holds in found.items()}
        return self._plain.add_new(once)

    def conditioned(self, found: Candidates, split: Comparison) -> Candidates:
        wider, known = _Consequences(self._steps, self._activities), _Consequences(self._steps, self._activities)
        for other, rule, places in self._kept:
            if covers(other, split):
                holds = np.zeros_like(found[rule])
                holds.flat[places] = True
                wider.add(rule, holds)
        known.inherit(self._plain)
        known.inherit(wider)
        kept = known.add_new(found)
        self._kept += [(split, rule, np.flatnonzero(holds)) for rule, holds in kept.items() if holds.any()]
        return kept


class _Consequences:
    """All that follows from the constraints added so far, which have the same activation condition."""

    def __init__(self, steps: Sequence[Implication], activities: int) -> None:
        self._activities = activities
        self._steps_from: defaultdict[CountedTemplate, list[Implication]] = defaultdict(list)
        for step in steps:
            self._steps_from[step[0]].append(step)
        self._known: dict[CountedTemplate, Mask] = {}

    def add(self, rule: CountedTemplate, holds: Mask) -> None:
        known = self._of(rule)
        if (holds & ~known).any():
            known |= holds
            for _, weaker, follows in self._steps_from[rule]:
                self.add(weaker, follows(known))

    def add_new(self, found: Candidates) -> Candidates:
        """Add the candidates, strongest first, and return those that did not follow already."""
        kept = dict(found)
        for rule in sorted(found, key=weakness):
            kept[rule] = found[rule] & ~self._of(rule)
            self.add(rule, kept[rule])
        return kept

    def inherit(self, wider: _Consequences) -> None:
        """Add what holds for more activations. A two-sided template also needs enough of them, so it is left out."""
        for rule, holds in wider._known.items():
            if rule.template.kind is Kind.RELATION and not rule.template.two_sided:
                self.add(rule, holds)

    def _of(self, rule: CountedTemplate) -> Mask:
        if rule not in self._known:
            self._known[rule] = np.zeros((self._activities,) * rule.template.arity, dtype=np.bool_)
        return self._known[rule]
