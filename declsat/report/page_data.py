"""The cases of the HTML report as compact JSON, from which its script draws only what is in view."""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from declsat.log.columns import Column
from declsat.log.events import CASE_PREFIX
from declsat.log.log import NO_TIME, Log
from declsat.log.moves import MoveKind, TraceRepair
from declsat.model.model import Model
from declsat.report.findings import Findings
from declsat.report.steps import move_details, outcome
from declsat.report.wording import printable, value_text

_LARGEST_PLAIN_JSON = 500_000
_MICROSECONDS_PER_SECOND = 10**6


def page_data(findings: Findings, band_of_case: Sequence[int]) -> str:
    """JSON that is safe inside a script element: the data, or if that is large, a string of it in gzip and base64."""
    plain = json.dumps(_data(findings, band_of_case), separators=(",", ":"), allow_nan=False)
    if len(plain) > _LARGEST_PLAIN_JSON:
        return json.dumps(base64.b64encode(gzip.compress(plain.encode(), 6, mtime=0)).decode())
    return plain.replace("<", "\\u003c")


def _data(findings: Findings, band_of_case: Sequence[int]) -> dict[str, Any]:
    evaluation, keys = findings.evaluation(), findings.model.condition_keys
    log, violations = evaluation.log, evaluation.violations()
    repairs = [_repair(log, case, repair) for case, repair in enumerate(findings.repairs or ())]
    return {
        "measure": findings.measure,
        "activities": [printable(activity) for activity in log.activities],
        "sentences": [printable(rule.sentence) for rule in sorted(findings.rules)],
        "ruleKeys": [[printable(key) for key in Model((each,)).condition_keys] for each in findings.model],
        "events": {
            "activities": log.activity_codes.tolist(),
            "timeSteps": _time_steps(log),
            "attributes": _attributes(log.event_columns, keys),
        },
        "cases": {
            "names": [printable(name) for name in log.cases],
            "offsets": log.offsets.tolist(),
            "scores": findings.scores,
            "costs": findings.costs,
            "bands": band_of_case,
            "broken": [findings.violated_by(case) for case in range(len(log))],
            "violations": [
                [(*at, printable(why)) for *at, why in violations.of_trace(case)] for case in range(len(log))
            ],
            "attributes": _attributes(log.case_columns, [key.removeprefix(CASE_PREFIX) for key in keys]),
            "repairs": repairs or None,
        },
    }


def _time_steps(log: Log) -> list[int | None]:
    """Seconds since the previous timed event, which take far less room than the times themselves."""
    timed = log.times != NO_TIME
    steps = np.full(log.event_count, None, dtype=object)
    steps[timed] = np.diff(log.times[timed] // _MICROSECONDS_PER_SECOND, prepend=0).tolist()
    return list(steps)


def _attributes(columns: Mapping[str, Column], keys: Sequence[str]) -> list[dict[str, Any]]:
    return [
        {
            "key": printable(key),
            "values": [printable(value_text(value)) for value in column.values],
            "codes": column.codes.tolist(),
        }
        for key, column in columns.items()
        if key in keys
    ]


def _repair(log: Log, case: int, repair: TraceRepair) -> dict[str, Any]:
    edits = [(place, move) for place, move in enumerate(repair.moves) if move.move is not MoveKind.KEEP]
    described = []
    if edits:
        trace = log[case]
        described = [
            (place, move.move, printable(move.activity), [printable(line) for line in move_details(trace, move)])
            for place, move in edits
        ]
    return {"outcome": printable(outcome(repair)), "edits": described}
