"""What `monitor` returns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from declsat.log.columns import Mask
from declsat.log.log import NO_TIME, Log
from declsat.model.model import Model
from declsat.monitoring.assessor import Assessment
from declsat.monitoring.due import Due
from declsat.monitoring.prefixes import Prefixes
from declsat.monitoring.states import State
from declsat.relational.evaluator import Evaluation
from declsat.report.counts import rule_columns
from declsat.report.findings import Findings
from declsat.report.json_types import json_values, plain, records
from declsat.report.viewable import Viewable
from declsat.values import from_microseconds

if TYPE_CHECKING:
    import pandas as pd

_LISTED_STATES = (State.VIOLATED, State.PENDING, State.HOLDING)


@dataclass(frozen=True, eq=False, repr=False)
class MonitorResult(Viewable):
    """The states of a model's constraints in the cases that had begun by `as_of`, in log order and model order."""

    _prefixes: Prefixes
    _evaluation: Evaluation
    running: Mask
    """For each case, whether it has had none of the `finished` activities."""
    _assessments: Sequence[Assessment]
    finished: tuple[str, ...]
    warnings: tuple[str, ...]
    _find_due: Callable[[Mask, Mask], list[Due]]

    @property
    def model(self) -> Model:
        return self._prefixes.model

    @property
    def log(self) -> Log:
        """The events that were known at `as_of`."""
        return self._prefixes.log

    @property
    def cases(self) -> Sequence[str]:
        return self.log.cases

    @property
    def as_of(self) -> datetime | None:
        """None if it was not given and the log has no timestamps."""
        return _moment(self._prefixes.now)

    @property
    def cost(self) -> int | float:
        """The weight of the violated constraints, summed over the cases."""
        return self._unscaled(sum(self._costs))

    @property
    def least_cost(self) -> int | float:
        """The cost once each case has ended as well as it can, summed over the cases."""
        return self._unscaled(sum(self._costs) + sum(each.outlook.weight for each in self._assessments))

    @property
    def fitness(self) -> float:
        """The mean over the cases of 1 − cost / total weight."""
        return self._fitness(sum(self._costs), len(self.cases))

    @property
    def summary(self) -> dict[str, Any]:
        outlooks = [each.outlook for each in self._assessments]
        unproven = sum(outlook.weight > outlook.lower_bound for outlook in outlooks)
        return {
            "cases": len(self.cases),
            "events": self.log.event_count,
            "constraints": len(self.model),
            "as_of": self.as_of and self.as_of.isoformat(),
            "running": int(self.running.sum()),
            "finished": int((~self.running).sum()),
            "deviating": int(self._in(State.VIOLATED).any(axis=1).sum()),
            "in_conflict": sum(bool(outlook.conflict) for outlook in outlooks),
            "with_pending": int(self._in(State.PENDING).any(axis=1).sum()),
            "cost": self.cost,
            "least_cost": self.least_cost,
            "lower_bound": self._unscaled(sum(self._costs) + sum(outlook.lower_bound for outlook in outlooks)),
            "fitness": plain(self.fitness),
            "optimal": len(outlooks) - unproven,
            "feasible": unproven,
        }

    @cached_property
    def traces(self) -> pd.DataFrame:
        """case, running, status, cost, least_cost, violated, pending, holding, conflict, completion, lower_bound
        and note."""
        import pandas as pd

        columns = self._trace_columns
        lists = {name: pd.Series(columns[name], dtype=object) for name in (*_LISTED_STATES, "conflict", "completion")}
        return pd.DataFrame(columns | lists).astype({"case": str})

    @cached_property
    def constraints(self) -> pd.DataFrame:
        """constraint, weight, the number of cases in each of the four states, in_conflict, name, description."""
        import pandas as pd

        return pd.DataFrame(self._constraint_columns()).astype({"constraint": str})

    @cached_property
    def states(self) -> pd.DataFrame:
        """Cases by constraints."""
        import pandas as pd

        rows = [[state.value for state in each.states] for each in self._assessments]
        return pd.DataFrame(rows, pd.Index(self.cases, name="case"), list(map(str, self.model)))

    @cached_property
    def due(self) -> pd.DataFrame:
        """case, constraint, position, needed, deadline, name, description. The nearest deadline comes first."""
        import pandas as pd

        deadlines = np.array([NO_TIME if due.deadline is None else due.deadline for due in self._due], dtype=np.int64)
        columns = self._due_columns()
        texts, names = list(map(str, self.model)), rule_columns(self.model)
        columns |= {label: [values[due.rule] for due in self._due] for label, values in names.items()}
        return pd.DataFrame(
            columns
            | {
                "constraint": [texts[due.rule] for due in self._due],
                "position": pd.array(columns["position"], dtype="Int64"),
                "deadline": pd.DatetimeIndex(deadlines.view("datetime64[us]"), tz="UTC"),
            }
        ).astype({"case": str, "constraint": str, "needed": str})

    @cached_property
    def violations(self) -> pd.DataFrame:
        """As for `align`, without what later events can still mend."""
        found = self._evaluation.violations()
        rows = zip(found.trace.tolist(), found.constraint.tolist(), found.position.tolist(), strict=True)
        final = np.array([self._is_final(*row) for row in rows], dtype=np.bool_)
        return found.to_frame(self.cases, self.model)[final].reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """The summary, the constraints, the traces, what is due and the warnings, in plain JSON types."""
        return {
            "summary": self.summary,
            "constraints": records(self._constraint_columns()),
            "traces": records(self._trace_columns),
            "due": records(self._due_columns()),
            "warnings": list(self.warnings),
        }

    def _findings(self) -> Findings:
        from declsat.monitoring.overview import findings_of

        return findings_of(self)

    def _in(self, state: State) -> Mask:
        """Cases by constraints."""
        return np.asarray((self._evaluation.holds == state.holds) & (self._final == state.final))

    def _is_final(self, trace: int, rule: int, position: int) -> bool:
        """Whether a violation on the case as it is will stay."""
        return bool(self._final[trace, rule]) and (trace, rule, position) not in self._open

    def _fitness(self, cost: int, cases: int = 1) -> float:
        total = sum(self._weights) * cases
        return (total - cost) / total if total else 1.0

    def _unscaled(self, weight: int) -> int | float:
        return self._prefixes.problem.costs.unscaled(weight)

    @cached_property
    def _weights(self) -> list[int]:
        return [weight or 0 for weight in self._prefixes.problem.costs.violations]

    @cached_property
    def _final(self) -> Mask:
        final = cache(lambda states: [state.final for state in states])
        rows = [final(each.states) for each in self._assessments]
        return np.array(rows, dtype=np.bool_).reshape(self._evaluation.holds.shape)

    @cached_property
    def _costs(self) -> list[int]:
        """Scaled, by case."""
        return [sum(compress(self._weights, row)) for row in self._in(State.VIOLATED).tolist()]

    @cached_property
    def _due(self) -> list[Due]:
        found = self._find_due(self.running, self._in(State.PENDING))
        return sorted(found, key=lambda due: (due.deadline is None, due.deadline or 0))

    @cached_property
    def _due_by_trace(self) -> dict[int, list[Due]]:
        by_trace: dict[int, list[Due]] = {}
        for due in self._due:
            by_trace.setdefault(due.trace, []).append(due)
        return by_trace

    @cached_property
    def _open(self) -> set[tuple[int, int, int | None]]:
        return {due[:3] for due in self._due}

    @cached_property
    def _trace_columns(self) -> dict[str, list[Any]]:
        rules = range(len(self.model))
        paid = list(zip(self._costs, (each.outlook for each in self._assessments), strict=True))
        return {
            "case": list(self.cases),
            "running": self.running.tolist(),
            "status": ["optimal" if outlook.weight == outlook.lower_bound else "feasible" for _, outlook in paid],
            "cost": list(map(self._unscaled, self._costs)),
            "least_cost": [self._unscaled(cost + outlook.weight) for cost, outlook in paid],
            **{state.value: [[*compress(rules, row)] for row in self._in(state).tolist()] for state in _LISTED_STATES},
            "conflict": [list(outlook.conflict) for _, outlook in paid],
            "completion": [
                [
                    {"activity": event.activity, "values": json_values(event.payload, _moment(event.time))}
                    for event in outlook.completion
                ]
                for _, outlook in paid
            ],
            "lower_bound": [self._unscaled(cost + outlook.lower_bound) for cost, outlook in paid],
            "note": ["; ".join(each.doubts) or None for each in self._assessments],
        }

    def _constraint_columns(self) -> dict[str, list[Any]]:
        conflicts = Counter(rule for each in self._assessments for rule in each.outlook.conflict)
        return {
            "constraint": list(map(str, self.model)),
            "weight": [constraint.weight for constraint in self.model],
            **{state.value: self._in(state).sum(axis=0).tolist() for state in State},
            "in_conflict": [conflicts[rule] for rule in range(len(self.model))],
            **rule_columns(self.model),
        }

    def _due_columns(self) -> dict[str, list[Any]]:
        return {
            "case": [self.cases[due.trace] for due in self._due],
            "constraint": [due.rule for due in self._due],
            "position": [due.position for due in self._due],
            "needed": [due.needed for due in self._due],
            "deadline": [moment and moment.isoformat() for moment in (_moment(due.deadline) for due in self._due)],
        }


def _moment(microseconds: int | None) -> datetime | None:
    return None if microseconds is None else from_microseconds(microseconds)
