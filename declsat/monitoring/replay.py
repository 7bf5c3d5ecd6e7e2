"""Completions are appended to their cases and put to the relational evaluator before anyone sees them."""

from collections.abc import Sequence
from itertools import compress
from typing import TypeAlias

import numpy as np

from declsat.engines.rewriting import rewrite
from declsat.engines.scripts import NewEvent, Script
from declsat.errors import CrossCheckError
from declsat.log.columns import Mask
from declsat.monitoring.assessor import Assessment
from declsat.monitoring.prefixes import Prefixes
from declsat.monitoring.states import State

_Completion: TypeAlias = tuple[NewEvent, ...]

_TRIALS_AT_ONCE = 5_000


def verified(
    prefixes: Prefixes, holds: Mask, groups: Sequence[Sequence[int]], found: Sequence[Assessment]
) -> list[Assessment]:
    """An assessment for every case: that of its group, or the evaluator's verdicts if it has finished."""
    log, model, weights = prefixes.log, prefixes.model, prefixes.problem.costs.violations
    lean = _without_spare_events(
        prefixes, {group[0]: each.outlook.completion for group, each in zip(groups, found, strict=True)}
    )
    traces = [trace for group in groups for trace in group]
    after = _completed(prefixes, traces, [lean[group[0]] for group in groups for _ in group])
    by_trace: dict[int, Assessment] = {}
    for group, assessment in zip(groups, found, strict=True):
        ends, outlook, completion = after[len(by_trace) :][: len(group)], assessment.outlook, lean[group[0]]
        holding = np.array([state.holds for state in assessment.states], dtype=np.bool_)
        final = np.array([state.final for state in assessment.states], dtype=np.bool_)
        wrong = (holds[group] != holding) | ((ends != holding) & final) | (ends != ends[0])
        for member, rule in np.argwhere(wrong)[:1].tolist():
            claim = f"{model[rule]} is {assessment.states[rule]}"
            raise CrossCheckError(f"case {log.cases[group[member]]!r}: the evaluator refutes that {claim}")
        weight = sum(filter(None, compress(weights, ~ends[0] & ~final)))
        times = [prefixes.now or 0, *(event.time for event in completion if event.time is not None)]
        if not outlook.lower_bound <= weight <= outlook.weight or times != sorted(times):
            raise CrossCheckError(f"case {log.cases[group[0]]!r}: its completion is not what the solver claims")
        obstacle = outlook.obstacle if weight > outlook.lower_bound else None
        checked = outlook._replace(weight=weight, completion=completion, obstacle=obstacle)
        by_trace |= dict.fromkeys(group, assessment._replace(outlook=checked))
    return [by_trace.get(trace) or _finished(holds[trace]) for trace in range(len(log))]


def _finished(holds: Mask) -> Assessment:
    return Assessment(tuple([State.SATISFIED if each else State.VIOLATED for each in holds.tolist()]))


def _completed(prefixes: Prefixes, traces: Sequence[int], completions: Sequence[_Completion]) -> Mask:
    """The constraints that hold in these traces, each followed by its completion."""
    logged = prefixes.log.select(traces)
    scripts = [
        Script(inserted=tuple([event._replace(gap=length) for event in completion]))
        for length, completion in zip(logged.lengths.tolist(), completions, strict=True)
    ]
    return prefixes.evaluate(rewrite(logged, scripts)[0], logged).holds


def _without_spare_events(prefixes: Prefixes, completions: dict[int, _Completion]) -> dict[int, _Completion]:
    """By trace, the completion cut down until leaving out any one event costs more."""
    weights, lean = prefixes.problem.costs.violations, dict(completions)
    unsettled = [trace for trace, completion in completions.items() if completion]
    while unsettled:
        trials: list[tuple[int, _Completion]] = []
        while unsettled and len(trials) < _TRIALS_AT_ONCE:
            events = lean[trace := unsettled.pop()]
            trials += [(trace, events[:place] + events[place + 1 :]) for place in range(len(events), -1, -1)]
        broken = ~_completed(prefixes, [trace for trace, _ in trials], [events for _, events in trials])
        costs: dict[int, int] = {}
        for (trace, events), row in zip(trials, broken.tolist(), strict=True):
            cost = sum(filter(None, compress(weights, row)))
            # A trace's first trial is its whole completion.
            if cost <= costs.setdefault(trace, cost) and len(events) < len(lean[trace]):
                lean[trace] = events
                unsettled += [trace] if events else []
    return lean
