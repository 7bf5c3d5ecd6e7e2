"""What a process owner can act on: the cases that are broken, those in conflict, and what is due."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from declsat.model.model import Model
from declsat.monitoring.due import Due
from declsat.monitoring.states import State
from declsat.relational.blame.figures import duration_words
from declsat.report.findings import Findings, Section
from declsat.report.wording import counted, number, rules_text, value_text
from declsat.values import from_microseconds, to_microseconds

if TYPE_CHECKING:
    from declsat.monitoring.result import MonitorResult

_EXAMPLES = 3


def findings_of(result: MonitorResult) -> Findings:
    summary, costs = result.summary, result._costs
    as_of = {"As of": f"{value_text(result.as_of)} UTC"} if result.as_of else {}
    counts = {"Running": number(summary["running"]), "Finished": number(summary["finished"])}
    least_cost = number(result.least_cost)
    if summary["feasible"]:
        least_cost = f"{number(summary['lower_bound'])} to {least_cost}"
    sections = _conflicts(result), _deadlines(result), _without_deadline(result)
    return Findings(
        title="Running cases",
        measure="rule fitness",
        meaning="Cost is the weight of the rules a case has broken for good. What can still be done is not counted.",
        figures=as_of | counts | {"Cost so far": number(result.cost), "Least final cost": least_cost},
        verdict_text=f"{_have(summary['deviating'], f' of {len(costs):,}', len(costs))} already broken a rule",
        verdict_words=("conforms so far", "deviates"),
        model=result.model,
        source=result.log.source,
        cases=result.cases,
        holds=~result._in(State.VIOLATED),
        activated=result._evaluation.activated,
        scores=list(map(result._fitness, costs)),
        costs=list(map(result._unscaled, costs)),
        batches=lambda: [result.log],
        evaluate=lambda _: result._evaluation,
        warnings=result.warnings,
        options={"finished": ", ".join(result.finished)} if result.finished else {},
        remarks=_remarks(result, summary["in_conflict"]),
        sections=[section for section in sections if section.rows],
        sections_last=True,
        hint_flags=_flags(result),
        case_sections=partial(_of_case, result),
        keep_violation=result._is_final,
    )


def _flags(result: MonitorResult) -> str:
    """Those with which `explain` tells of a case as this result has it."""
    flags = ["--as-of", result.as_of.isoformat().replace("+00:00", "Z")] if result.as_of else []
    flags += [word for name in result.finished for word in ("--finished", name)]
    return " " + shlex.join(flags or ["--as-of", "1970-01-01"])


def _have(count: int, of_all: str = "", total: int | None = None) -> str:
    noun = "case" if (count if total is None else total) == 1 else "cases"
    return f"{count:,}{of_all} {noun} {'has' if count == 1 else 'have'}"


def _remarks(result: MonitorResult, in_conflict: int) -> list[str]:
    remarks: list[str] = []
    if len(result.cases) == 1:
        return remarks
    if in_conflict:
        remarks.append(f"{counted(in_conflict, 'case')} can no longer keep every rule that is still open.")
    if due := result._due:
        first = due[0].deadline
        when = "None has a deadline" if first is None else f"The next deadline is in {_time_left(result, first)}"
        remarks.append(f"{_have(len({each.trace for each in due}))} something left to do. {when}.")
    if result.running.any() and not result.finished:
        remarks.append("Every case counts as running. --finished ACTIVITY says which have ended.")
    return remarks


def _conflicts(result: MonitorResult) -> Section:
    cases: dict[tuple[int, ...], list[str]] = {}
    for name, assessment in zip(result.cases, result._assessments, strict=True):
        if assessment.outlook.conflict:
            cases.setdefault(assessment.outlook.conflict, []).append(name)
    rows = [
        (number(len(names)), _examples(names), _conflict_words(result.model, conflict))
        for conflict, names in sorted(cases.items(), key=lambda entry: -len(entry[1]))
    ]
    note = "Whatever these cases do next, they will break at least one of the rules in their row."
    return Section("Rules that can no longer all be kept", ["Cases", "Such as", "Rules"], rows, ["Cases"], note)


def _deadlines(result: MonitorResult) -> Section:
    rows = [
        (*_deadline_words(result, due), result.cases[due.trace], due.needed, rules_text(result.model, [due.rule]))
        for due in result._due
        if due.deadline is not None
    ]
    return Section("Next deadlines", ["Deadline (UTC)", "Time left", "Case", "Needed", "For"], rows)


def _without_deadline(result: MonitorResult) -> Section:
    traces: dict[int, dict[int, None]] = {}
    for due in result._due:
        if due.deadline is None:
            traces.setdefault(due.rule, {})[due.trace] = None
    model = result.model
    rows = [
        (number(count), _examples([result.cases[trace] for trace in traces[rule]]), _rule_words(model, rule))
        for rule, count in Counter({rule: len(each) for rule, each in traces.items()}).most_common()
    ]
    return Section("Still to do, with no deadline", ["Cases", "Such as", "Rule"], rows, ["Cases"])


def _of_case(result: MonitorResult, trace: int) -> list[Section]:
    model, assessment = result.model, result._assessments[trace]
    outlook = assessment.outlook
    due = [
        (
            each.needed,
            "" if each.position is None else str(each.position + 1),
            *_deadline_words(result, each),
            rules_text(model, [each.rule]),
        )
        for each in result._due_by_trace.get(trace, ())
    ]
    events = [
        (
            event.activity,
            "" if event.time is None else value_text(from_microseconds(event.time)),
            ", ".join(f"{key} = {value_text(value)}" for key, value in event.payload.items()),
        )
        for event in outlook.completion
    ]
    ending = f"The case would then end at a cost of {number(result._unscaled(result._costs[trace] + outlook.weight))}."
    sections = [
        Section("Still to do", ["Needed", "For event", "Deadline (UTC)", "Time left", "For"], due),
        Section("Rules that can no longer all be kept", ["Rule"], [[_rule_words(model, r)] for r in outlook.conflict]),
        Section("One way to finish", ["Activity", "Time (UTC)", "Values"], events, note=ending),
        Section("Not proven", ["Note"], [[doubt] for doubt in assessment.doubts]),
    ]
    return [section for section in sections if section.rows]


def _deadline_words(result: MonitorResult, due: Due) -> tuple[str, str]:
    if due.deadline is None:
        return "", ""
    return value_text(from_microseconds(due.deadline)), _time_left(result, due.deadline)


def _time_left(result: MonitorResult, deadline: int) -> str:
    return duration_words(deadline - (to_microseconds(result.as_of) if result.as_of else 0))


def _examples(names: Sequence[str]) -> str:
    return ", ".join(names[:_EXAMPLES])


def _rule_words(model: Model, rule: int) -> str:
    return f"{model[rule].sentence()} ({rules_text(model, [rule])})"


def _conflict_words(model: Model, conflict: Sequence[int]) -> str:
    return " ".join(f"{_rule_words(model, rule)}." for rule in conflict)
