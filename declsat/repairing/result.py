"""What `repair` returns. Moves and frames are worked out on demand."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from declsat.edits.cases import EMPTY_CASE
from declsat.edits.problem import RepairProblem
from declsat.engines.portfolio import Method
from declsat.engines.rewriting import rewrite
from declsat.engines.scripts import NO_EDITS, moves_of
from declsat.inputs.batches import Batches
from declsat.log.columns import Mask
from declsat.log.log import NO_TIME, Log
from declsat.log.moves import Move, MoveKind, RepairStatus, TraceRepair
from declsat.model.model import Model
from declsat.relational.evaluator import Evaluation, evaluate
from declsat.repairing.edited_activities import COLUMNS, COUNTED, activity_records, activity_section, kinds_of
from declsat.repairing.hints import cost_options, shift_hints
from declsat.repairing.verifying import Judged, Replayed
from declsat.repairing.work import CaseGroup, RepairWorker, Verdict
from declsat.report.counts import rule_columns, verdict_counts
from declsat.report.findings import Findings
from declsat.report.json_types import move_record, plain, records
from declsat.report.viewable import Viewable
from declsat.report.wording import number, score
from declsat.values import from_microseconds

if TYPE_CHECKING:
    import pandas as pd

_SHORTFALLS = {
    RepairStatus.FEASIBLE: "Cases not proven optimal",
    RepairStatus.INFEASIBLE: "Cases that cannot be repaired",
    RepairStatus.UNKNOWN: "Cases with no repair found",
}


@dataclass(frozen=True, eq=False, repr=False)
class RepairResult(Viewable):
    """A repair for each case, in log order."""

    model: Model
    warnings: tuple[str, ...]
    _problem: RepairProblem
    _method: Method
    _batches: Batches
    _events: Log
    """The log with only the keys that the model reads."""
    _before: Judged
    _verdicts: Sequence[Verdict]
    _after: Replayed

    @property
    def original(self) -> Log:
        """The log as it was. A big file is read again for it."""
        return self._batches.whole

    @cached_property
    def evaluation(self) -> Evaluation:
        """The relational evaluation of `original`."""
        return evaluate(self.original, self.model, missing=self._problem.missing, vacuous=self._problem.vacuous)

    @cached_property
    def log(self) -> Log:
        """The repaired log. A case without a repair is as it was."""
        return rewrite(self.original, [verdict.script or NO_EDITS for verdict in self._verdicts])[0]

    @cached_property
    def cost(self) -> int | float:
        """Summed over the cases that have a repair."""
        return self._problem.costs.unscaled(sum(verdict.cost or 0 for verdict in self._verdicts))

    @cached_property
    def fitness(self) -> float:
        """The mean over the cases of the share of moves that keep an event as it is."""
        return float(np.mean(self.fitnesses)) if self._verdicts else 1.0

    @cached_property
    def conforms(self) -> Mask:
        """For each case, whether it satisfied every constraint to begin with."""
        return np.asarray(self._before.holds.all(axis=1))

    @cached_property
    def repairs(self) -> list[TraceRepair]:
        """For each case its status, bounds and moves."""
        new_times = iter(self._after.new_times.tolist())
        return [self._repair(trace, verdict, new_times) for trace, verdict in enumerate(self._verdicts)]

    @property
    def summary(self) -> dict[str, Any]:
        statuses = Counter(verdict.status for verdict in self._verdicts)
        edits = {word: sum(record[word] for record in self._activity_records) for word in COUNTED.values()}
        shifted = edits.pop("shifted")
        return {
            **verdict_counts(self._before.holds, self._events.event_count),
            "cost": self.cost,
            "lower_bound": self._problem.costs.unscaled(sum(verdict.lower_bound or 0 for verdict in self._verdicts)),
            "fitness": plain(self.fitness),
            **{status.value: statuses[status] for status in RepairStatus},
            **edits,
            "engine": self._method.engine.value,
            "shifted": shifted,
        }

    @cached_property
    def traces(self) -> pd.DataFrame:
        """case, status, cost, lower_bound, fitness, the counts of edits, `violated` (what stays so) and a note."""

        def row(repair: TraceRepair, fitness: float) -> list[Any]:
            counts = Counter(word for move in repair.moves for word in kinds_of(move))
            *edits, shifted = (counts[word] for word in COUNTED.values())
            return [*_head(repair).values(), fitness, *edits, list(repair.violated), repair.note, shifted]

        *edits, shifted = COUNTED.values()
        columns = ["case", "status", "cost", "lower_bound", "fitness", *edits, "violated", "note", shifted]
        return _frame(map(row, self.repairs, self.fitnesses), columns).astype({"case": str, "fitness": float})

    @cached_property
    def moves(self) -> pd.DataFrame:
        """case, move, activity, position, timestamp, the `values` that an edit sets, and `shifted_by` in seconds."""
        import pandas as pd

        def row(case: str, move: Move, start: int) -> tuple[Any, ...]:
            seconds = None if move.shifted_by is None else move.shifted_by.total_seconds()
            when = _time(move, times, start)
            return case, move.move.value, move.activity, move.position, when, dict(move.values), seconds

        times, starts = self._events.times.tolist(), self._events.offsets.tolist()
        rows = (row(each.case, move, starts[trace]) for trace, each in enumerate(self.repairs) for move in each.moves)
        frame = _frame(rows, ["case", "move", "activity", "position", "timestamp", "values", "shifted_by"])
        frame["timestamp"] = pd.to_datetime(frame["timestamp"], utc=True)
        return frame.astype({"case": str, "position": "Int64", "shifted_by": float})

    @cached_property
    def activities(self) -> pd.DataFrame:
        """How often each activity is inserted (missing), deleted (superfluous), modified and shifted.

        The shifted events came `late` or `early`, by a median and at most so many seconds; or they were only
        `reordered`. The most edited activity is first.
        """
        return _frame(self._activity_records, COLUMNS).astype({name: float for name in COLUMNS if name.endswith("_by")})

    @cached_property
    def constraints(self) -> pd.DataFrame:
        """constraint, weight, the number of cases that violate it before the repair and after it, name, description."""
        return _frame(records(self._constraint_columns), list(self._constraint_columns))

    def conforming(self) -> pd.DataFrame:
        """The events of the cases that needed no repair, in pm4py's layout."""
        return self.original.select(np.flatnonzero(self.conforms)).to_frame()

    def deviating(self) -> pd.DataFrame:
        """The events of the other cases, as they were."""
        return self.original.select(np.flatnonzero(~self.conforms)).to_frame()

    def to_pm4py(self) -> list[dict[str, Any] | None]:
        """Per case, as pm4py gives alignments: `alignment` has (log, model) pairs with `>>`. None without a repair.

        `bwc`, the best worst cost, is that of deleting every event and then repairing the empty trace.
        """
        costs, worker = self._problem.costs, RepairWorker(self._problem, self._method)
        ((from_nothing,),) = worker([CaseGroup("(empty)", [EMPTY_CASE], range(len(self.model)))])

        def alignment(repair: TraceRepair, fitness: float) -> dict[str, Any] | None:
            if repair.cost is None:
                return None
            prices = (costs.delete(move.activity) for move in repair.moves if move.position is not None)
            worst = sum(costs.scale if price is None else price for price in prices) + (from_nothing.cost or 0)
            bwc = max(costs.unscaled(worst), repair.cost)
            return {"alignment": repair.alignment, "cost": repair.cost, "fitness": fitness, "bwc": bwc}

        return list(map(alignment, self.repairs, self.fitnesses))

    def to_dict(self) -> dict[str, Any]:
        """The summary, the constraints, the traces, the edited activities and the warnings, in plain JSON types."""
        document = self._document()
        return document | {"traces": list(document["traces"])}

    def _document(self) -> dict[str, Any]:
        """With the traces as an iterator: all at once, the moves of a big log would fill the memory."""

        def record(repair: TraceRepair, fitness: float) -> dict[str, Any]:
            moves, note = list(map(move_record, repair.moves)), {"note": repair.note} if repair.note else {}
            return _head(repair) | {"fitness": plain(fitness), "moves": moves, "violated": list(repair.violated)} | note

        return {
            "summary": self.summary,
            "constraints": records(self._constraint_columns),
            "traces": map(record, self.repairs, self.fitnesses),
            "activities": self._activity_records,
            "warnings": list(self.warnings),
        }

    @cached_property
    def fitnesses(self) -> list[float]:
        """A constraint that stays violated counts as one more move that is no keep."""
        fitnesses = []
        unmet = (~self._after.holds).sum(axis=1).tolist()
        for verdict, length, violated in zip(self._verdicts, self._events.lengths.tolist(), unmet, strict=True):
            if (script := verdict.script) is None:
                fitnesses.append(0.0)
                continue
            kept = length - len({*script.vacated, *(cell.event for cell, _ in script.modified)})
            moves = length + sum(event.source is None for event in script.inserted) + violated
            fitnesses.append(kept / moves if moves else 1.0)
        return fitnesses

    def _findings(self) -> Findings:
        statuses, problem = Counter(verdict.status for verdict in self._verdicts), self._problem
        shortfalls = {label: number(statuses[status]) for status, label in _SHORTFALLS.items() if statuses[status]}
        costs = cost_options(problem.costs)
        prices = {edit: ", ".join(entries) for edit, entries in costs.items() if entries}
        return Findings(
            title="Repair report",
            measure="move fitness",
            meaning="Move fitness is the share of a case's steps that need no repair.",
            figures={"Mean move fitness": score(self.fitness), "Total repair cost": number(self.cost)} | shortfalls,
            model=self.model,
            source=self._batches.name,
            cases=self._events.cases,
            holds=self._before.holds,
            activated=self._before.activated,
            scores=self.fitnesses,
            costs=[repair.cost for repair in self.repairs],
            cost_name="Repair cost",
            repairs=self.repairs,
            edits=activity_section(self._activity_records),
            batches=self._batches.again,
            evaluate=partial(evaluate, model=self.model, missing=problem.missing, vacuous=problem.vacuous),
            warnings=self.warnings,
            options={"missing": problem.missing, "vacuous": problem.vacuous, **prices},
            hint_flags="".join(f" --{edit} {shlex.quote(each)}" for edit in costs for each in costs[edit]),
            remarks=self._remarks,
        )

    @cached_property
    def _remarks(self) -> list[str]:
        return shift_hints(self._events, self._problem, self._before.holds)

    @cached_property
    def _activity_records(self) -> list[dict[str, Any]]:
        return activity_records(self.repairs[trace] for trace in np.flatnonzero(~self.conforms).tolist())

    @cached_property
    def _constraint_columns(self) -> dict[str, Sequence[Any]]:
        return {
            "constraint": [str(constraint) for constraint in self.model],
            "weight": [constraint.weight for constraint in self.model],
            "violated": (~self._before.holds).sum(axis=0).tolist(),
            "still_violated": (~self._after.holds).sum(axis=0).tolist(),
            **rule_columns(self.model),
        }

    def _repair(self, trace: int, verdict: Verdict, new_times: Iterator[int]) -> TraceRepair:
        log, script = self._events, verdict.script
        cost, bound = (each and self._problem.costs.unscaled(each) for each in (verdict.cost, verdict.lower_bound))
        if script is None:
            return TraceRepair(log.cases[trace], verdict.status, cost, bound, note=verdict.obstacle)
        rows = slice(*log.offsets[trace : trace + 2].tolist())
        activities = [log.activities[code] for code in log.activity_codes[rows].tolist()]
        moves = moves_of(activities, log.times[rows].tolist(), script, new_times)
        violated = tuple(np.flatnonzero(~self._after.holds[trace]).tolist())
        return TraceRepair(log.cases[trace], verdict.status, cost, bound, moves, violated, verdict.obstacle)


def _head(repair: TraceRepair) -> dict[str, Any]:
    return {"case": repair.case, "status": repair.status.value, "cost": repair.cost, "lower_bound": repair.lower_bound}


def _time(move: Move, times: Sequence[int], start: int) -> datetime | None:
    if move.position is None or move.move is MoveKind.SHIFT:
        return move.timestamp
    return None if times[start + move.position] == NO_TIME else from_microseconds(times[start + move.position])


def _frame(rows: Iterable[Any], columns: list[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(rows), columns=columns)
