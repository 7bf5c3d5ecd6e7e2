"""What the views show of a result, in one form for align, similarity and repair."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from declsat.log.columns import Mask
from declsat.log.moves import TraceRepair
from declsat.model.model import Model
from declsat.relational.evaluator import Evaluation
from declsat.report.wording import constraint_text, counted


class RuleSummary(NamedTuple):
    """A constraint and how it fared."""

    position: int
    text: str
    sentence: str
    weight: int | float
    violated: int
    """The number of cases that violate it."""
    applies: bool
    """Whether any case activates it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    title: str
    measure: str
    """What `scores` are."""
    meaning: str
    figures: dict[str, str]
    """The main numbers, by label."""
    model: Model
    source: str | None
    cases: Sequence[str]
    holds: Mask
    activated: Mask
    scores: Sequence[float]
    costs: Sequence[int | float | None]
    cost_name: str = "Cost"
    repairs: Sequence[TraceRepair] | None = None
    edits: Sequence[tuple[str, Sequence[int]]] = ()
    """How often each activity is inserted, deleted and modified; the most edited first."""
    evaluation: Callable[[], Evaluation]
    """A call, since it may read a big log again."""

    @cached_property
    def deviating(self) -> list[int]:
        """The cases that violate a constraint, the worst first."""
        indices: list[int] = np.flatnonzero(~self.holds.all(axis=1)).tolist()
        if self.repairs is not None:
            return sorted(indices, key=lambda index: -np.inf if (cost := self.costs[index]) is None else -cost)
        return sorted(indices, key=lambda index: self.scores[index])

    @property
    def conforming(self) -> int:
        return len(self.cases) - len(self.deviating)

    @property
    def verdict(self) -> str:
        if not self.cases:
            return "The log has no cases"
        verb = "conforms" if self.conforming == 1 else "conform"
        return f"{self.conforming:,} of {counted(len(self.cases), 'case')} {verb}"

    @property
    def headline(self) -> str:
        return ", ".join([self.verdict, *(f"{label.lower()} {figure}" for label, figure in self.figures.items())])

    @cached_property
    def rules(self) -> list[RuleSummary]:
        """The constraints, the most violated first."""
        violated, applying = (~self.holds).sum(axis=0).tolist(), self.activated.any(axis=0).tolist()
        rules = (
            RuleSummary(position, constraint_text(each), each.sentence(), each.weight, count, applies)
            for position, (each, count, applies) in enumerate(zip(self.model, violated, applying, strict=True))
        )
        return sorted(rules, key=lambda rule: -rule.violated)

    def violated_by(self, case: int) -> list[int]:
        return np.flatnonzero(~self.holds[case]).tolist()
