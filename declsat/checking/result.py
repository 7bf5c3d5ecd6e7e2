"""What `align` returns. Everything but the verdicts is worked out on demand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.inputs.batches import Batches
from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.relational.evaluator import Evaluation, evaluate
from declsat.relational.rates import confidence, support
from declsat.report.counts import rule_columns, verdict_counts
from declsat.report.findings import Findings
from declsat.report.json_types import plain, records
from declsat.report.viewable import Analysable
from declsat.report.wording import counted, number, score
from declsat.solvers.weights import from_integer, to_integers
from declsat.values import Missing, Vacuous

if TYPE_CHECKING:
    import pandas as pd

    from declsat.checking.ties.outcome import ChosenOrders

Ties: TypeAlias = Literal["logged", "best", "worst"]


class Settings(NamedTuple):
    """How the verdicts were reached."""

    engine: str
    solver: str | None
    verified: bool
    vacuous: Vacuous
    missing: Missing
    ties: Ties = "logged"


@dataclass(frozen=True, eq=False, repr=False)
class AlignResult(Analysable):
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
    warnings: tuple[str, ...] = ()
    """Those that the call gave."""
    _tied_cases: int = 0
    """In the logged order: the cases in which another order of tied events may change a verdict."""
    _orders: ChosenOrders | None = None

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
            **(self._orders.summary(self._whole_cost, scale) if self._orders else {"tied_cases": self._tied_cases}),
        }

    @cached_property
    def traces(self) -> pd.DataFrame:
        """case, cost, fitness, and `violated`: the positions of the violated constraints.

        With `ties`, also order, doubtful, status, lower_bound and upper_bound.
        """
        import pandas as pd

        columns = self._trace_columns()
        lists = {
            name: pd.Series(columns[name], dtype=object) for name in columns.keys() & {"violated", "order", "doubtful"}
        }
        frame = pd.DataFrame(columns | lists)
        return frame.astype({"case": str, "fitness": float})

    @cached_property
    def constraints(self) -> pd.DataFrame:
        """constraint, weight, satisfied, vacuous, violated, support, confidence, name, description."""
        import pandas as pd

        return pd.DataFrame(self._constraint_columns()).astype({"constraint": str})

    @cached_property
    def violations(self) -> pd.DataFrame:
        """case, constraint, position, activity, timestamp, reason, any rule names, target_position, late_by."""
        from declsat.relational.violations import Violations

        parts, first_traces = [], [0]
        for batch in self._judged_batches():
            parts.append(self._evaluate(batch).violations())
            first_traces.append(first_traces[-1] + len(batch))
        return Violations.concat(parts, first_traces[:-1]).to_frame(self.cases, self.model)

    @property
    def source(self) -> str | None:
        """The file that the log came from."""
        return self._batches.name

    @cached_property
    def original(self) -> Log:
        """The log that was checked, with `ties` in the chosen orders. A big file is read again, whole."""
        return self._as_judged(self._batches.whole, 0)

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
        costs, fitnesses = self._costs_and_fitnesses()
        return Findings(
            title="Conformance report",
            measure="rule fitness",
            meaning="Cost is the weight of the rules a case breaks; rule fitness is the share it keeps.",
            figures={"Mean rule fitness": score(self.fitness), "Total cost": number(self.cost)},
            model=self.model,
            source=self.source,
            cases=self.cases,
            holds=self.holds,
            activated=self.activated,
            scores=fitnesses,
            costs=costs,
            batches=self._judged_batches,
            doubtful=self._orders.doubtful if self._orders else None,
            remarks=self._remarks(),
            evaluate=self._evaluate,
            warnings=self.warnings,
            options={name: str(value) for name, value in self.settings._asdict().items() if isinstance(value, str)},
        )

    def to_dict(self) -> dict[str, Any]:
        """The summary, the constraints and the traces, in plain JSON types."""
        return {
            "summary": self.summary,
            "constraints": records(self._constraint_columns()),
            "traces": records(self._trace_columns()),
            "warnings": list(self.warnings),
        }

    @cached_property
    def _weights(self) -> tuple[list[int], int]:
        """As integers with their scale, so that sums are exact."""
        return to_integers(constraint.weight for constraint in self.model)

    @cached_property
    def _satisfied(self) -> NDArray[np.int64]:
        return np.asarray(np.count_nonzero(self.holds, axis=0))

    @cached_property
    def _whole_cost(self) -> int:
        violated = (len(self.cases) - self._satisfied).tolist()
        return int(sum(weight * count for weight, count in zip(self._weights[0], violated, strict=True)))

    @cached_property
    def _whole_costs(self) -> list[int]:
        weights, _ = self._weights
        costs = np.zeros(len(self.cases), dtype=np.int64 if sum(weights) < 2**63 else object)
        distinct, kinds = np.unique(np.array(weights, dtype=costs.dtype), return_inverse=True)
        for kind, weight in enumerate(distinct.tolist()):
            columns = self.holds if len(distinct) == 1 else self.holds[:, kinds == kind]
            costs += (columns.shape[1] - np.count_nonzero(columns, axis=1)).astype(costs.dtype) * weight
        return list(costs.tolist())

    def _costs_and_fitnesses(self) -> tuple[list[int | float], list[float]]:
        total, scale, costs = sum(self._weights[0]), self._weights[1], self._whole_costs
        return [from_integer(cost, scale) for cost in costs], [_fitness(cost, total) for cost in costs]

    def _trace_columns(self) -> dict[str, list[Any]]:
        costs, fitnesses = self._costs_and_fitnesses()
        columns: dict[str, list[Any]] = {
            "case": list(self.cases),
            "cost": costs,
            "fitness": fitnesses,
            "violated": _positions(~self.holds),
        }
        if (ties := self._orders) is None:
            return columns
        orders = [list(ties.orders.get(trace, range(length))) for trace, length in enumerate(self.lengths.tolist())]
        proofs = ties.proof_columns(self._whole_costs, self._weights[1])
        return {**columns, "order": orders, "doubtful": _positions(ties.doubtful), **proofs}

    def _constraint_columns(self) -> dict[str, list[Any]]:
        cases, satisfied = len(self.cases), self._satisfied
        vacuous = cases - np.count_nonzero(self.activated, axis=0)
        unbroken = satisfied + vacuous if self.settings.vacuous == "violated" else satisfied
        return {
            "constraint": list(map(str, self.model)),
            "weight": [constraint.weight for constraint in self.model],
            "satisfied": satisfied.tolist(),
            "vacuous": vacuous.tolist(),
            "violated": (cases - satisfied).tolist(),
            "support": support(satisfied, cases).tolist(),
            "confidence": confidence(unbroken, vacuous, cases).tolist(),
            **rule_columns(self.model),
            **self._doubt_columns(),
        }

    def _doubt_columns(self) -> dict[str, list[Any]]:
        if self._orders is None:
            return {}
        marked = {"certain": ~self.holds & ~self._orders.doubtful, "doubtful": self._orders.doubtful}
        return {name: mask.sum(axis=0).tolist() for name, mask in marked.items()}

    def _remarks(self) -> list[str]:
        if self._orders:
            return [self._orders.remark()]
        cases = counted(self._tied_cases, "case")
        remark = f"In {cases}, the order of events with one timestamp may decide a verdict: try --ties best or worst."
        return [remark] if self._tied_cases else []

    def _judged_batches(self) -> Iterator[Log]:
        first = 0
        for batch in self._batches.again():
            yield self._as_judged(batch, first)
            first += len(batch)

    def _as_judged(self, log: Log, first: int) -> Log:
        return log if self._orders is None else self._orders.applied(log, first)

    def _evaluate(self, log: Log) -> Evaluation:
        return evaluate(log, self.model, missing=self.settings.missing, vacuous=self.settings.vacuous)

    def _events_of(self, chosen: Mask) -> pd.DataFrame:
        return self.original.select(np.flatnonzero(chosen)).to_frame()


def _positions(marked: Mask) -> list[list[int]]:
    """For each case, the constraints that are marked."""
    traces, constraints = np.nonzero(marked)
    listed, ends = constraints.tolist(), np.searchsorted(traces, np.arange(len(marked) + 1)).tolist()
    return [listed[start:stop] for start, stop in pairwise(ends)]


def _fitness(cost: int, total: int) -> float:
    return (total - cost) / total if total else 1.0
