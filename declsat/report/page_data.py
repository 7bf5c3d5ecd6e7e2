"""The cases of the HTML report as compact JSON, from which its script draws only what is in view.

An index has what the lists need of every case. The times, values, reasons and repairs are in one part per batch, which
is packed at once and unpacked only when one of its cases is opened.
"""

import base64
import gzip
import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from declsat.log.columns import Column
from declsat.log.events import CASE_PREFIX, Trace
from declsat.log.log import NO_TIME, Log
from declsat.log.moves import MoveKind, TraceRepair
from declsat.model.conditions import Within
from declsat.model.model import Model
from declsat.model.windows import UNITS
from declsat.relational.violations import Violations
from declsat.report.analysis.causes import Cause
from declsat.report.analysis.dimensions import FEW_VALUES, CaseDimension
from declsat.report.analysis.verdict_counter import distinct_rows
from declsat.report.findings import Findings, Section
from declsat.report.steps import move_details, outcome, shift_sentences
from declsat.report.wording import printable, rule_title, value_text

_LARGEST_PLAIN_JSON = 500_000
_MOST_FILTERS = 30
_MOST_FILTER_VALUES = 2000


class PageData:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._activities: dict[str, int] = {}
        self._variants: dict[bytes, int] = {}
        self._variant_of: list[int] = []
        self._parts: list[str] = []
        self._firsts: list[int] = []

    def add(self, first: int, log: Log, violations: Violations) -> None:
        known = [self._activities.setdefault(name, len(self._activities)) for name in log.activities]
        codes = np.array(known, dtype=np.int32)[log.activity_codes]
        spelt, variants = codes.tobytes(), self._variants
        bounds = pairwise((log.offsets * codes.itemsize).tolist())
        self._variant_of += [variants.setdefault(spelt[start:stop], len(variants)) for start, stop in bounds]
        self._firsts.append(first)
        self._parts.append(_packed(_part(self._findings, first, log, violations)))

    def as_json(
        self,
        band_of_case: Sequence[int],
        charted: Sequence[int],
        dimensions: Sequence[CaseDimension],
        causes: Sequence[Cause],
    ) -> str:
        """Safe inside a script element. `charted` has the constraints that a breakdown can be asked of."""
        findings = self._findings
        filters = _filters(dimensions, causes)
        verdicts, verdict_of = _verdicts(findings, charted)
        cited = sorted({rule for verdict in verdicts for rule in (*verdict["rules"], *verdict["doubtful"])})
        index = {
            "measure": findings.measure,
            "verdictWords": findings.verdict_words,
            "activities": _texts(self._activities),
            "rules": {position: _rule(findings.model, position) for position in cited},
            "variants": [np.frombuffer(spelt, np.int32).tolist() for spelt in self._variants],
            "verdicts": verdicts,
            "dimensions": [_filter(dimension, causes, len(findings.cases)) for dimension in filters],
            "causes": [
                (each.constraint, filters.index(each.dimension), printable(each.segment.text)) for each in causes
            ],
            "firsts": self._firsts,
            "cases": {
                "names": _texts(findings.cases),
                "scores": np.asarray(findings.scores).tolist(),
                "costs": np.asarray(findings.costs).tolist(),
                "bands": band_of_case,
                "variants": self._variant_of,
                "verdicts": verdict_of,
            },
        }
        return f'{{"index":{_packed(index)},"parts":[{",".join(self._parts)}]}}'


def _packed(data: dict[str, Any]) -> str:
    """The data as JSON, or if that is large, as a JSON string of it in gzip and base64."""
    plain = json.dumps(data, separators=(",", ":"), allow_nan=False)
    if len(plain) > _LARGEST_PLAIN_JSON:
        return f'"{base64.b64encode(gzip.compress(plain.encode(), 4, mtime=0)).decode()}"'
    return plain.replace("<", "\\u003c")


def _texts(texts: Iterable[str]) -> list[str]:
    listed = list(texts)
    return listed if "".join(listed).isprintable() else list(map(printable, listed))


def _verdicts(findings: Findings, charted: Sequence[int]) -> tuple[list[dict[str, list[int]]], list[int]]:
    """The distinct verdicts, and which one each case has."""
    doubtful = findings.holds[:, :0] if findings.doubtful is None else findings.doubtful
    rows, row_of = distinct_rows(np.hstack([findings.activated[:, charted], ~findings.holds, doubtful]))
    applying, broken, doubtful = np.split(rows, [len(charted), len(charted) + len(findings.model)], axis=1)
    positions = np.array(charted, dtype=np.int64)
    return [
        {
            "applying": positions[one].tolist(),
            "rules": two.nonzero()[0].tolist(),
            "doubtful": three.nonzero()[0].tolist(),
        }
        for one, two, three in zip(applying, broken, doubtful, strict=True)
    ], row_of.tolist()


def _rule(model: Model, position: int) -> dict[str, Any]:
    alone = Model((model[position],))
    return {
        "name": printable(model[position].name or ""),
        "title": printable(rule_title(model, position)),
        "keys": _texts(alone.condition_keys),
        "timed": any(isinstance(test, Within) for test in alone.tests),
    }


def _filters(dimensions: Sequence[CaseDimension], causes: Sequence[Cause]) -> list[CaseDimension]:
    """Those of the causes, and one for each other attribute: its ranges, or its values if they are few."""
    chosen: dict[tuple[str, str], CaseDimension] = {}
    for dimension in dimensions:
        rival = chosen.get((dimension.key, dimension.place))
        if dimension.size <= _MOST_FILTER_VALUES and (rival is None or rival.size > FEW_VALUES):
            chosen[dimension.key, dimension.place] = dimension
    widest = sorted(chosen.values(), key=lambda each: (bool(each.place), -len(each.cases)))[:_MOST_FILTERS]
    return list(dict.fromkeys([*widest, *(cause.dimension for cause in causes)]))


def _filter(dimension: CaseDimension, causes: Sequence[Cause], cases: int) -> dict[str, Any]:
    partition = dimension.partition()
    segments = dict.fromkeys([*partition, *(cause.segment for cause in causes if cause.dimension is dimension)])
    return {
        "name": printable(dimension.key + dimension.place),
        "ordered": dimension.is_ordered,
        # One character for each case, which is far quicker to write than a list of numbers.
        "bins": (dimension.bin_of_each(cases) + np.int32(ord("0"))).astype("<u2").tobytes().decode("utf-16-le"),
        "segments": [(start, stop, printable(text)) for start, stop, text in segments],
        "parts": len(partition),
    }


def _part(findings: Findings, first: int, log: Log, violations: Violations) -> dict[str, Any]:
    keys, cases = findings.model.condition_keys, range(first, first + len(log))
    is_tied = (np.diff(log.times) == 0) & (log.times[1:] != NO_TIME) & (np.diff(log.trace_of) == 0)
    repairs, sections = findings.repairs, findings.case_sections
    return {
        "lengths": log.lengths.tolist(),
        "timeSteps": _time_steps(log),
        "tiedToNext": is_tied.astype(np.int8).tolist(),
        "attributes": _attributes(log.event_columns, keys),
        "caseAttributes": _attributes(log.case_columns, [key.removeprefix(CASE_PREFIX) for key in keys]),
        "reasons": _texts(map(str, violations.reason.values)),
        "violations": {
            "counts": np.bincount(violations.trace, minlength=len(log)).tolist(),
            "rules": violations.constraint.tolist(),
            "positions": violations.position.tolist(),
            "reasons": violations.reason.codes.tolist(),
            "targets": violations.target_position.tolist(),
            "lateness": np.sign(np.nan_to_num(violations.late_by)).astype(np.int8).tolist(),
        },
        "repairs": None
        if repairs is None
        else [_repair(findings.model, log, case - first, repairs[case]) for case in cases],
        "sections": None if sections is None else [list(map(_section, sections(case))) for case in cases],
    }


def _time_steps(log: Log) -> list[int | None]:
    """Seconds since the previous timed event, which take far less room than the times themselves."""
    timed = log.times != NO_TIME
    steps = np.full(log.event_count, None, dtype=object)
    steps[timed] = np.diff(log.times[timed] // UNITS["s"].ticks, prepend=0).tolist()
    return list(steps)


def _attributes(columns: Mapping[str, Column], keys: Sequence[str]) -> list[dict[str, Any]]:
    read = {key: column.compact() for key, column in columns.items() if key in keys}
    return [
        {"key": printable(key), "values": _texts(map(value_text, column.values)), "codes": column.codes.tolist()}
        for key, column in read.items()
    ]


def _section(section: Section) -> dict[str, Any]:
    title, note = _texts([section.title, section.note])
    return {"title": title, "note": note, "header": _texts(section.header), "rows": list(map(_texts, section.rows))}


def _repair(model: Model, log: Log, case: int, repair: TraceRepair) -> dict[str, Any]:
    edits = [(place, move) for place, move in enumerate(repair.moves) if move.move is not MoveKind.KEEP]
    trace = log[case] if edits else Trace(repair.case, ())
    return {
        "lines": _texts([outcome(repair, model), *(f"{each}." for each in shift_sentences(trace, repair.moves))]),
        "edits": [
            (place, move.move, printable(move.activity), _texts(move_details(trace, move)), move.position)
            for place, move in edits
        ],
    }
