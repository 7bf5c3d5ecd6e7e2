"""What `align` returns. Everything but the verdicts is worked out on demand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.inputs.batches import Batches
from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.relational.evaluator import Evaluation, evaluate
from declsat.relational.rates import confidence, support
from declsat.report.counts import verdict_counts
from declsat.report.findings import Findings
from declsat.report.json_types import plain, records
from declsat.report.viewable import Viewable
from declsat.report.wording import number, score
from declsat.solvers.weights import from_integer, to_integers
from declsat.values import Missing, Vacuous

if TYPE_CHECKING:
    import pandas as pd


class Settings(NamedTuple):
    """How the verdicts were reached."""

    engine: str
    solver: str | None
    verified: bool
    vacuous: Vacuous
    missing: Missing


@dataclass(frozen=True, eq=False, repr=False)
class AlignResult(Viewable):
    """The verdicts of a model on a log, in log order and model order."""

    model: Model
    cases: Sequence[str]
    lengths: Rows
    """The number of events of each case."""
    holds: Mask
    """Cases by constraints."""
    activated: Mask
    """Cases by constraints: False where the constraint is vacuous."""
    settings: Settings
    _batches: Batches

    @cached_property
    def cost(self) -> int | float:
        """The weight of the violated constraints, summed over the cases."""
        return from_integer(self._whole_cost, self._weights[1])

    @cached_property
    def fitness(self) -> float:
        """The mean over the cases of 1 − cost / total weight."""
        return _fitness(self._whole_cost, sum(self._weights[0]) * len(self.cases))

    @cached_property
    def conforms(self) -> Mask:
        """For each case, whether it satisfies every constraint, those of weight 0 included."""
        return np.asarray(self.holds.all(axis=1))

    @property
    def summary(self) -> dict[str, Any]:
        weights, scale = self._weights
        return {
            **verdict_counts(self.holds, int(self.lengths.sum())),
            "cost": self.cost,
            "fitness": plain(self.fitness),
            "total_weight": from_integer(sum(weights), scale),
            **self.settings._asdict(),
        }

    @cached_property
    def traces(self) -> pd.DataFrame:
        """case, cost, fitness, and `violated`: the positions of the violated constraints."""
        import pandas as pd

        columns = self._trace_columns()
        frame = pd.DataFrame(columns | {"violated": pd.Series(columns["violated"], dtype=object)})
        return frame.astype({"case": str, "fitness": float})

    @cached_property
    def constraints(self) -> pd.DataFrame:
        """constraint, weight, satisfied, vacuous, violated, support, confidence."""
        import pandas as pd

        return pd.DataFrame(self._constraint_columns()).astype({"constraint": str})

    @cached_property
    def violations(self) -> pd.DataFrame:
        """case, constraint, position, activity, timestamp, reason."""
        from declsat.relational.violations import Violations

        parts, first_traces = [], [0]
        for batch in self._batches.again():
            parts.append(self._evaluate(batch).violations())
            first_traces.append(first_traces[-1] + len(batch))
        return Violations.concat(parts, first_traces[:-1]).to_frame(self.cases, list(map(str, self.model)))

    @property
    def source(self) -> str | None:
        """The file that the log came from."""
        return self._batches.name

    @property
    def original(self) -> Log:
        """The log that was checked. A big file is read again, whole."""
        return self._batches.whole

    @cached_property
    def evaluation(self) -> Evaluation:
        """The relational evaluation of `original`, with the counts of activations and fulfilments."""
        return self._evaluate(self.original)

    def conforming(self) -> pd.DataFrame:
        """The events of the cases that satisfy every constraint, in pm4py's layout."""
        return self._events_of(self.conforms)

    def deviating(self) -> pd.DataFrame:
        """The events of the other cases."""
        return self._events_of(~self.conforms)

    def _findings(self) -> Findings:
        traces = self.to_dict()["traces"]
        return Findings(
            title="Conformance report",
            measure="fitness",
            meaning="Cost is the weight of the rules a case breaks; fitness is the share it keeps.",
            figures={"Mean fitness": score(self.fitness), "Total cost": number(self.cost)},
            model=self.model,
            source=self.source,
            cases=self.cases,
            holds=self.holds,
            activated=self.activated,
            scores=[trace["fitness"] for trace in traces],
            costs=[trace["cost"] for trace in traces],
            evaluation=lambda: self.evaluation,
        )

    def to_dict(self) -> dict[str, Any]:
        """The summary, the constraints and the traces, in plain JSON types."""
        return {
            "summary": self.summary,
            "constraints": records(self._constraint_columns()),
            "traces": records(self._trace_columns()),
        }

    @cached_property
    def _weights(self) -> tuple[list[int], int]:
        """As integers with their scale, so that sums are exact."""
        return to_integers(constraint.weight for constraint in self.model)

    @cached_property
    def _satisfied(self) -> NDArray[np.int64]:
        return np.array([np.count_nonzero(column) for column in self.holds.T], dtype=np.int64)

    @cached_property
    def _whole_cost(self) -> int:
        violated = (len(self.cases) - self._satisfied).tolist()
        return int(sum(weight * count for weight, count in zip(self._weights[0], violated, strict=True)))

    def _trace_columns(self) -> dict[str, list[Any]]:
        weights, scale = self._weights
        traces, constraints = np.nonzero(~self.holds)
        listed, ends = constraints.tolist(), np.searchsorted(traces, np.arange(len(self.cases) + 1)).tolist()
        violated = [listed[start:stop] for start, stop in pairwise(ends)]
        costs, total = [sum(map(weights.__getitem__, positions)) for positions in violated], sum(weights)
        return {
            "case": list(self.cases),
            "cost": [from_integer(cost, scale) for cost in costs],
            "fitness": [_fitness(cost, total) for cost in costs],
            "violated": violated,
        }

    def _constraint_columns(self) -> dict[str, list[Any]]:
        cases, satisfied = len(self.cases), self._satisfied
        vacuous = cases - self.activated.sum(axis=0)
        unbroken = satisfied + vacuous if self.settings.vacuous == "violated" else satisfied
        return {
            "constraint": list(map(str, self.model)),
            "weight": [constraint.weight for constraint in self.model],
            "satisfied": satisfied.tolist(),
            "vacuous": vacuous.tolist(),
            "violated": (cases - satisfied).tolist(),
            "support": support(satisfied, cases).tolist(),
            "confidence": confidence(unbroken, vacuous, cases).tolist(),
        }

    def _evaluate(self, log: Log) -> Evaluation:
        return evaluate(log, self.model, missing=self.settings.missing, vacuous=self.settings.vacuous)

    def _events_of(self, chosen: Mask) -> pd.DataFrame:
        return self.original.select(np.flatnonzero(chosen)).to_frame()


def _fitness(cost: int, total: int) -> float:
    return (total - cost) / total if total else 1.0
