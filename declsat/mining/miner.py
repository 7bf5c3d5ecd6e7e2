"""Finds the candidate constraints that reach the thresholds."""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import TypeAlias

import numpy as np

from declsat.errors import OptionError, suggestion
from declsat.log.columns import Mask
from declsat.mining.counting import ActRows, count_pairs, count_singles, is_countable
from declsat.mining.pruning import Candidates, Pruner
from declsat.mining.search_space import CountedTemplate, SearchSpace, Tally, Thresholds
from declsat.mining.splits import splits_of
from declsat.model.conditions import ACTIVATION, ALWAYS, Condition
from declsat.model.constraints import TemplateConstraint
from declsat.model.templates import Kind
from declsat.relational.selections import Selections, passes
from declsat.runtime.progress import Progress

_Tallies: TypeAlias = dict[CountedTemplate, Tally]

_RARE = 0.1
"""An activity is rare below this share of the cases that the commonest one has."""


class Miner:
    def __init__(self, selections: Selections, space: SearchSpace, thresholds: Thresholds) -> None:
        self._selections, self._space, self._thresholds = selections, space, thresholds
        self._names, self._everything = selections.tables.act.activities, ActRows(selections.tables)
        wanted = set(self._names if space.activities is None else space.activities)
        if unknown := sorted(map(str, wanted - set(self._names))):
            raise OptionError(f"the log has no activity {unknown[0]!r}.{suggestion(unknown[0], self._names)}")
        self._wanted: Mask = np.array([name in wanted for name in self._names], dtype=np.bool_)
        self.wanted_activities = tuple(name for name in self._names if name in wanted)

    def among_commonest(self, count: int) -> "Miner":
        """The same, on at most so many of its activities: those that most cases have, and no rare ones."""
        narrower, cases = copy(self), self._everything.cases_with * self._wanted
        ranks = np.argsort(-cases, kind="stable").argsort()
        narrower._wanted = self._wanted & (ranks < count) & (cases >= _RARE * cases.max(initial=0))
        return narrower

    def run(self, prune: bool, report: Progress) -> tuple[list[TemplateConstraint], Tally]:
        """Those without a condition, and then those that reach the thresholds only under one."""
        rules, tables = self._space.templates, self._selections.tables
        splits = [split for key in self._space.condition_keys for split in splits_of(tables, key)]
        pruner, constraints = Pruner(rules, len(self._names)), list[TemplateConstraint]()
        counts = [np.zeros((2, 0), dtype=np.int64)]

        def take(kept: Candidates, tallies: _Tallies, activation: Condition) -> None:
            constraints.extend(self._constraints(kept, activation))
            counts.extend(np.stack(tallies[rule].at(holds)[1:]) for rule, holds in kept.items())

        found, tallies = self._passing(rules, ALWAYS)
        take(pruner.plain(found) if prune else found, tallies, ALWAYS)
        relations = [rule for rule in rules if rule.template.kind is Kind.RELATION]
        for done, split in enumerate(splits, 1):
            passing, tallies = self._passing(relations, split)
            lifted = {rule: holds & ~found[rule] for rule, holds in passing.items()}
            take(pruner.conditioned(lifted, split) if prune else lifted, tallies, split)
            report(done, len(splits))
        return constraints, Tally(len(self._selections.log), *np.hstack(counts, dtype=np.int64))

    def _passing(self, rules: Sequence[CountedTemplate], activation: Condition) -> tuple[Candidates, _Tallies]:
        """The candidates that reach the thresholds under this activation condition, and the tallies of all."""
        tables, triggers, cases = self._selections.tables, self._everything, len(self._selections.log)
        if activation != ALWAYS:
            triggers = ActRows(tables, passes(tables.comparisons, activation, {ACTIVATION: tables.act.events}))
        usable = self._wanted & (triggers.cases_with > 0)
        pairs = usable[:, None] & self._wanted & ~np.eye(len(usable), dtype=np.bool_)
        found = {rule: (usable if rule.template.arity == 1 else pairs).copy() for rule in rules}
        tallies = {rule: Tally(cases, *np.zeros((2, *found[rule].shape), np.min_scalar_type(cases))) for rule in rules}

        def record(rule: CountedTemplate, index: Mask | slice | tuple[slice, slice], tally: Tally) -> None:
            found[rule][index] &= self._thresholds.reached(tally)
            tallies[rule].activated[index], tallies[rule].violated[index] = tally.activated, tally.violated

        for rule in rules:
            if rule.template.arity == 1:
                record(rule, np.s_[:], count_singles(triggers, rule))
            elif not is_countable(rule.template):
                record(rule, pairs, Tally.evaluated(self._selections, self._constraints({rule: pairs}, activation)))
        binary = [rule for rule in rules if rule.template.arity == 2 and is_countable(rule.template)]
        for rule, columns, tally in count_pairs(triggers, self._everything, binary):
            record(rule, np.s_[:, columns], tally)
        return found, tallies

    def _constraints(self, found: Candidates, activation: Condition) -> Iterator[TemplateConstraint]:
        for rule, holds in found.items():
            for acts in np.argwhere(holds).tolist():
                yield rule.constraint([self._names[act] for act in acts], activation)
