"""What `repair` returns. Moves and frames are worked out on demand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from declsat.edits.costs import Costs
from declsat.engines.portfolio import Engine
from declsat.engines.scripts import moves_of
from declsat.log.columns import Mask
from declsat.log.log import NO_TIME, Log
from declsat.log.moves import Move, MoveKind, RepairStatus, TraceRepair
from declsat.model.model import Model
from declsat.relational.evaluator import Evaluation
from declsat.repairing.verifying import Replayed
from declsat.repairing.work import Verdict
from declsat.report.counts import verdict_counts
from declsat.report.findings import Findings
from declsat.report.json_types import move_record, plain
from declsat.report.viewable import Viewable
from declsat.report.wording import number, score
from declsat.values import from_microseconds

if TYPE_CHECKING:
    import pandas as pd

_COUNTED = {MoveKind.INSERT: "inserted", MoveKind.DELETE: "deleted", MoveKind.MODIFY: "modified"}
_SHORTFALLS = {
    RepairStatus.FEASIBLE: "Cases not proven optimal",
    RepairStatus.INFEASIBLE: "Cases that cannot be repaired",
    RepairStatus.UNKNOWN: "Cases with no repair found",
}


@dataclass(frozen=True, eq=False, repr=False)
class RepairResult(Viewable):
    """A repair for each case, in log order."""

    model: Model
    original: Log
    evaluation: Evaluation
    """The relational evaluation of `original`."""
    _verdicts: Sequence[Verdict]
    _replayed: Replayed
    _costs: Costs
    _engine: Engine

    @property
    def log(self) -> Log:
        """The repaired log. A case without a repair is as it was."""
        return self._replayed.log

    @cached_property
    def cost(self) -> int | float:
        """Summed over the cases that have a repair."""
        return self._costs.unscaled(sum(verdict.cost or 0 for verdict in self._verdicts))

    @cached_property
    def fitness(self) -> float:
        """The mean over the cases of the share of moves that keep an event as it is."""
        return float(np.mean(self.fitnesses)) if self._verdicts else 1.0

    @cached_property
    def conforms(self) -> Mask:
        """For each case, whether it satisfied every constraint to begin with."""
        return np.asarray(self.evaluation.holds.all(axis=1))

    @cached_property
    def repairs(self) -> list[TraceRepair]:
        """For each case its status, bounds and moves."""
        new_times = iter(self._replayed.new_times.tolist())
        return [self._repair(trace, verdict, new_times) for trace, verdict in enumerate(self._verdicts)]

    @property
    def summary(self) -> dict[str, Any]:
        statuses = Counter(verdict.status for verdict in self._verdicts)
        return {
            **verdict_counts(self.evaluation.holds, self.original.event_count),
            "cost": self.cost,
            "lower_bound": self._costs.unscaled(sum(verdict.lower_bound or 0 for verdict in self._verdicts)),
            "fitness": plain(self.fitness),
            **{status.value: statuses[status] for status in RepairStatus},
            **{word: sum(record[word] for record in self._activity_records) for word in _COUNTED.values()},
            "engine": self._engine.value,
        }

    @cached_property
    def traces(self) -> pd.DataFrame:
        """case, status, cost, lower_bound, fitness, the counts of edits, `violated` (what stays so) and a note."""
        columns = ["case", "status", "cost", "lower_bound", "fitness", *_COUNTED.values(), "violated", "note"]
        rows = (
            (*_head(repair).values(), fitness, *_edit_counts(repair), list(repair.violated), repair.note)
            for repair, fitness in zip(self.repairs, self.fitnesses, strict=True)
        )
        return _frame(rows, columns).astype({"case": str, "fitness": float})

    @cached_property
    def moves(self) -> pd.DataFrame:
        """case, move, activity, position, timestamp, and the `values` that an insert or a modify sets."""
        import pandas as pd

        times, starts = self.original.times.tolist(), self.original.offsets.tolist()
        rows = (
            (repair.case, move.move.value, move.activity, move.position, _time(move, times, start), dict(move.values))
            for repair, start in zip(self.repairs, starts, strict=False)
            for move in repair.moves
        )
        frame = _frame(rows, ["case", "move", "activity", "position", "timestamp", "values"])
        frame["timestamp"] = pd.to_datetime(frame["timestamp"], utc=True)
        return frame.astype({"case": str, "position": "Int64"})

    @cached_property
    def activities(self) -> pd.DataFrame:
        """How often each activity is inserted (missing), deleted (superfluous) and modified; most edited first."""
        return _frame(self._activity_records, ["activity", *_COUNTED.values()])

    @cached_property
    def constraints(self) -> pd.DataFrame:
        """constraint, weight, and the number of cases that violate it before the repair and after it."""
        return _frame(self._constraint_records(), ["constraint", "weight", "violated", "still_violated"])

    def conforming(self) -> pd.DataFrame:
        """The events of the cases that needed no repair, in pm4py's layout."""
        return self.original.select(np.flatnonzero(self.conforms)).to_frame()

    def deviating(self) -> pd.DataFrame:
        """The events of the other cases, as they were."""
        return self.original.select(np.flatnonzero(~self.conforms)).to_frame()

    def to_pm4py(self) -> list[dict[str, Any] | None]:
        """Per case, as pm4py gives alignments: `alignment` has (log, model) pairs with `>>`. None without a repair."""
        return [
            None if repair.cost is None else {"alignment": repair.alignment, "cost": repair.cost, "fitness": fitness}
            for repair, fitness in zip(self.repairs, self.fitnesses, strict=True)
        ]

    def _findings(self) -> Findings:
        statuses = Counter(repair.status for repair in self.repairs)
        shortfalls = {label: number(statuses[status]) for status, label in _SHORTFALLS.items() if statuses[status]}
        return Findings(
            title="Repair report",
            measure="fitness",
            meaning="Fitness is the share of a case's steps that need no repair.",
            figures={"Mean fitness": score(self.fitness), "Total repair cost": number(self.cost)} | shortfalls,
            model=self.model,
            source=self.original.source,
            cases=self.original.cases,
            holds=self.evaluation.holds,
            activated=self.evaluation.activated,
            scores=self.fitnesses,
            costs=[repair.cost for repair in self.repairs],
            cost_name="Repair cost",
            repairs=self.repairs,
            edits=[(activity, counts) for activity, *counts in self.activities.itertuples(index=False)],
            evaluation=lambda: self.evaluation,
        )

    def to_dict(self) -> dict[str, Any]:
        """The summary, the constraints, the traces and the edited activities, in plain JSON types."""
        traces = [
            _head(repair)
            | {
                "fitness": plain(fitness),
                "moves": list(map(move_record, repair.moves)),
                "violated": list(repair.violated),
            }
            | ({"note": repair.note} if repair.note else {})
            for repair, fitness in zip(self.repairs, self.fitnesses, strict=True)
        ]
        return {
            "summary": self.summary,
            "constraints": self._constraint_records(),
            "traces": traces,
            "activities": self._activity_records,
        }

    @cached_property
    def fitnesses(self) -> list[float]:
        """A constraint that stays violated counts as one more move that is no keep."""
        fitnesses = []
        unmet = (~self._replayed.holds).sum(axis=1).tolist()
        for verdict, length, violated in zip(self._verdicts, self.original.lengths.tolist(), unmet, strict=True):
            if (script := verdict.script) is None:
                fitnesses.append(0.0)
                continue
            kept = length - len(script.deleted) - len({cell.event for cell, _ in script.modified})
            moves = length + len(script.inserted) + violated
            fitnesses.append(kept / moves if moves else 1.0)
        return fitnesses

    @cached_property
    def _activity_records(self) -> list[dict[str, Any]]:
        edits = [move for repair in self.repairs for move in repair.moves if move.move is not MoveKind.KEEP]
        counts = Counter((move.activity, move.move) for move in edits)
        return [
            {"activity": activity} | {word: counts[activity, kind] for kind, word in _COUNTED.items()}
            for activity, _ in Counter(move.activity for move in edits).most_common()
        ]

    def _constraint_records(self) -> list[dict[str, Any]]:
        before, after = ((~holds).sum(axis=0).tolist() for holds in (self.evaluation.holds, self._replayed.holds))
        return [
            {"constraint": str(constraint), "weight": constraint.weight, "violated": was, "still_violated": still}
            for constraint, was, still in zip(self.model, before, after, strict=True)
        ]

    def _repair(self, trace: int, verdict: Verdict, new_times: Iterator[int]) -> TraceRepair:
        log, script = self.original, verdict.script
        cost, bound = (each and self._costs.unscaled(each) for each in (verdict.cost, verdict.lower_bound))
        if script is None:
            return TraceRepair(log.cases[trace], verdict.status, cost, bound, note=verdict.obstacle)
        codes = log.activity_codes[log.offsets[trace] : log.offsets[trace + 1]].tolist()
        moves = moves_of([log.activities[code] for code in codes], script, new_times)
        violated = tuple(np.flatnonzero(~self._replayed.holds[trace]).tolist())
        return TraceRepair(log.cases[trace], verdict.status, cost, bound, moves, violated, verdict.obstacle)


def _head(repair: TraceRepair) -> dict[str, Any]:
    return {"case": repair.case, "status": repair.status.value, "cost": repair.cost, "lower_bound": repair.lower_bound}


def _edit_counts(repair: TraceRepair) -> list[int]:
    counts = Counter(move.move for move in repair.moves)
    return [counts[kind] for kind in _COUNTED]


def _time(move: Move, times: Sequence[int], start: int) -> datetime | None:
    if move.position is None:
        return move.timestamp
    return None if times[start + move.position] == NO_TIME else from_microseconds(times[start + move.position])


def _frame(rows: Iterable[Any], columns: list[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(rows), columns=columns)
