"""`discover`: the constraints that a log mostly satisfies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from declsat.errors import OptionError, suggestion
from declsat.log.columns import Mask
from declsat.log.formats.read_options import ReadArguments
from declsat.log.reading import LogSource, read_log
from declsat.mining.counting import ActRows, count_pairs, count_singles, is_countable
from declsat.mining.pruning import Candidates, Pruner
from declsat.mining.search_space import CountedTemplate, Tally, Thresholds, chosen_templates
from declsat.mining.splits import splits_of
from declsat.model.conditions import ACTIVATION, ALWAYS, Condition
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.model.templates import Kind
from declsat.relational.selections import Selections, passes
from declsat.runtime.progress import Progress, reporter
from declsat.values import ValueOrder


def discover(
    log: LogSource,
    *,
    support: float = 0.9,
    confidence: float = 0.9,
    templates: Iterable[str] | None = None,
    activities: Iterable[str] | None = None,
    condition_keys: Iterable[str] = (),
    min_activated: int = 1,
    prune: bool = True,
    progress: Progress | None = None,
    **reading: Unpack[ReadArguments],
) -> Model:
    """The model of all constraints that reach both thresholds and that at least `min_activated` cases activate.

    `templates` and `activities` narrow the candidates, by name. A template with a target that misses the thresholds
    is tried again with activation conditions on the `condition_keys`. With `prune`, a constraint is left out if
    another one of the result implies it. `progress` gets the number of conditions tried, and their total.
    The other options are those of `read_log`.
    """
    thresholds, report = Thresholds(support, confidence, min_activated), reporter(progress)
    kinds = None if templates is None else [part for name in _listed(templates) for part in str(name).split(",")]
    rules = chosen_templates(kinds)
    selections = Selections(read_log(log, **reading), ValueOrder())
    tables, names = selections.tables, selections.tables.act.activities
    wanted = set(names if activities is None else _listed(activities))
    if unknown := sorted(map(str, wanted - set(names))):
        raise OptionError(f"the log has no activity {unknown[0]!r}.{suggestion(unknown[0], names)}")
    splits = [split for key in _listed(condition_keys) for split in splits_of(tables, key)]
    miner = _Miner(selections, ActRows(tables), thresholds, np.array([name in wanted for name in names], dtype=bool))
    pruner = Pruner(rules, len(names))

    found = miner.passing(rules, ALWAYS)
    constraints = list(_constraints(pruner.plain(found) if prune else found, names, ALWAYS))
    relations = [rule for rule in rules if rule.template.kind is Kind.RELATION]
    for done, split in enumerate(splits, 1):
        lifted = {rule: holds & ~found[rule] for rule, holds in miner.passing(relations, split).items()}
        constraints += _constraints(pruner.conditioned(lifted, split) if prune else lifted, names, split)
        report(done, len(splits))
    return Model(tuple(constraints), tuple(name for name in names if name in wanted))


@dataclass(frozen=True)
class _Miner:
    selections: Selections
    everything: ActRows
    thresholds: Thresholds
    wanted: Mask

    def passing(self, rules: Sequence[CountedTemplate], activation: Condition) -> Candidates:
        """The candidates that reach the thresholds under this activation condition."""
        tables, triggers = self.selections.tables, self.everything
        if activation != ALWAYS:
            triggers = ActRows(tables, passes(tables.comparisons, activation, {ACTIVATION: tables.act.events}))
        usable = self.wanted & (triggers.cases_with > 0)
        pairs = usable[:, None] & self.wanted & ~np.eye(len(usable), dtype=np.bool_)
        found = {rule: (usable if rule.template.arity == 1 else pairs).copy() for rule in rules}
        for rule in rules:
            if rule.template.arity == 1:
                found[rule] &= self.thresholds.reached(count_singles(triggers, rule))
            elif not is_countable(rule.template):
                tried = _constraints({rule: pairs}, tables.act.activities, activation)
                found[rule][pairs] = self.thresholds.reached(Tally.evaluated(self.selections, tried))
        binary = [rule for rule in rules if rule.template.arity == 2 and is_countable(rule.template)]
        for rule, columns, tally in count_pairs(triggers, self.everything, binary):
            found[rule][:, columns] &= self.thresholds.reached(tally)
        return found


def _constraints(found: Candidates, names: Sequence[str], activation: Condition) -> Iterator[TemplateConstraint]:
    for rule, holds in found.items():
        for acts in np.argwhere(holds).tolist():
            yield rule.constraint([names[act] for act in acts], activation)


def _listed(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))
