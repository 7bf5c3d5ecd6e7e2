"""`discover`: the constraints that a log mostly satisfies."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Unpack

import numpy as np

from declsat.errors import check_whole, warn
from declsat.inputs.arguments import check_share
from declsat.log.columns import Rows
from declsat.log.formats.read_options import ReadArguments
from declsat.log.log import Log
from declsat.log.reading import LogSource, read_log
from declsat.mining.miner import Miner
from declsat.mining.search_space import SearchSpace, Tally, Thresholds
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.relational.evaluator import Evaluation
from declsat.relational.selections import Selections
from declsat.runtime.deadlines import seconds_allowed
from declsat.runtime.progress import Progress, reporter
from declsat.values import ValueOrder

DEFAULT_TIMEOUT = 60.0

_LEAST_MAIN_ACTIVITIES, _MOST_MAIN_ACTIVITIES = 40, 100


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
    fit: float | None = None,
    minimal: bool = False,
    max_rules: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    progress: Progress | None = None,
    **reading: Unpack[ReadArguments],
) -> Model:
    """The model of all constraints that reach both thresholds and that at least `min_activated` cases activate.

    `templates` and `activities` narrow the candidates, by name. A template with a target that misses the thresholds
    is tried again with activation conditions on the `condition_keys`. With `prune`, a constraint is left out if
    another one of the result implies it. `progress` gets the number of conditions tried, and their total.

    With `fit`, as few constraints as possible are given up so that this share of the cases satisfies all the others.
    `max_rules` keeps only those that say most. `minimal` drops what the others together imply. `fit` and `minimal`
    each get `timeout` seconds, and warn if their result is not proven best. The other options are those of `read_log`.
    """
    thresholds, reduction = Thresholds(support, confidence, min_activated), Reduction(fit, minimal, max_rules, timeout)
    space, report = SearchSpace.of(templates, activities, condition_keys, prune), reporter(progress)
    return mine(read_log(log, **reading), space, thresholds, reduction, report).model


@dataclass(frozen=True)
class Reduction:
    """The options of `discover` that choose among the constraints found."""

    fit: float | None = None
    minimal: bool = False
    max_rules: int | None = None
    timeout: float | None = DEFAULT_TIMEOUT

    def __post_init__(self) -> None:
        if self.fit is not None:
            check_share("fit", self.fit)
        if self.max_rules is not None:
            check_whole("max_rules", self.max_rules, least=1)
        object.__setattr__(self, "timeout", seconds_allowed(self.timeout))

    def spare_cases(self, cases: int) -> int:
        """How many of so many cases need not fit."""
        return cases - math.ceil(Fraction(str(self.fit or 0)) * cases)


@dataclass(frozen=True)
class Mined:
    """The constraints with how the log obeys them."""

    selections: Selections
    activities: tuple[str, ...]
    constraints: Sequence[TemplateConstraint]
    tally: Tally
    proof: str | None = None
    """A sentence on the choice for `fit`, if it is proven best."""

    @cached_property
    def model(self) -> Model:
        return Model(tuple(self.constraints), self.activities)

    def only(self, positions: Sequence[int] | Rows) -> "Mined":
        chosen = np.asarray(positions, dtype=np.int64)
        return replace(self, constraints=[self.constraints[at] for at in chosen], tally=self.tally.at(chosen))

    def fitting_cases(self) -> int:
        """Constraints are checked in growing batches, the most violated first, and only on the cases still fitting."""
        pending = np.argsort(-self.tally.violated, kind="stable")[: np.count_nonzero(self.tally.violated)]
        selections, size = self.selections, 32
        fits = np.ones(len(selections.log), dtype=np.bool_)
        while len(pending) and fits.any():
            if fits.mean() < 0.5:
                selections = Selections(selections.log.select(np.flatnonzero(fits)), ValueOrder())
                fits = fits[fits]
            fits &= Evaluation(selections, self.only(pending[:size]).model).holds.all(axis=1)
            pending, size = pending[size:], min(2 * size, 512)
        return int(fits.sum())


def mine(log: Log, space: SearchSpace, thresholds: Thresholds, reduction: Reduction, report: Progress) -> Mined:
    """What `discover` does, with the figures that its command prints."""
    selections = Selections(log, ValueOrder())
    miner = Miner(selections, space, thresholds)
    declared, spare = miner.wanted_activities, reduction.spare_cases(len(log))
    if reduction.max_rules is not None:
        # What pruning would drop may be all that fits, or the clearer way to say a thing.
        main = min(max(reduction.max_rules, _LEAST_MAIN_ACTIVITIES), _MOST_MAIN_ACTIVITIES)
        mined = _most_informative(
            Mined(selections, (), *miner.among_commonest(main).run(False, report)), reduction.max_rules, spare
        )
    else:
        mined = Mined(selections, declared, *miner.run(space.prune, report))
        if reduction.fit is not None:
            mined = _fitted(mined, spare, reduction.timeout)
    if reduction.minimal:
        from declsat.mining.redundancy import irredundant

        mined = mined.only(irredundant(selections, mined.constraints, reduction.timeout))
    return mined


def _most_informative(mined: Mined, max_rules: int, spare_cases: int) -> Mined:
    from declsat.mining.informative import in_process_order, most_informative

    mined = mined.only(np.flatnonzero(mined.tally.violated <= spare_cases))
    mined = mined.only(most_informative(mined.selections, mined.constraints, max_rules, spare_cases))
    return mined.only(in_process_order(mined.selections, mined.constraints))


def _fitted(mined: Mined, spare_cases: int, timeout: float | None) -> Mined:
    from declsat.mining.most_kept import keep_most, violation_matrix

    possible = mined.only(np.flatnonzero(mined.tally.violated <= spare_cases))
    kept, most = keep_most(violation_matrix(mined.selections, possible.constraints), spare_cases, timeout)
    fitted = possible.only(np.flatnonzero(kept))
    outcome = f"{len(fitted.constraints):,} of the {len(mined.constraints):,} rules found can stay at this fit"
    if len(fitted.constraints) == most:
        return replace(fitted, proof=f"{outcome}, which is proven to be the most")
    warn(f"{outcome}; that is not proven to be the most, which is at most {most:,}. A longer timeout may find more")
    return fitted
