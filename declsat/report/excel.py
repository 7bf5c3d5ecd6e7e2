"""The findings as an Excel workbook."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import Any

from declsat.log.log import NO_TIME, Log
from declsat.relational.violations import NO_EVENT
from declsat.report.analysis.causes import find_causes
from declsat.report.analysis.dimensions import dimensions_of
from declsat.report.findings import Findings, Section
from declsat.report.provenance import Provenance
from declsat.report.sheets import Workbook
from declsat.report.wording import ASSOCIATION, rule_label, rules_text, sentence_case
from declsat.values import from_microseconds

_FIRST_YEAR = 1900
_COUNT = re.compile(r"[0-9]{1,3}(,[0-9]{3}){0,4}")
_WIDE, _MIDDLE, _NARROW = 70, 22, 12


def write_findings(findings: Findings, path: str | os.PathLike[str]) -> None:
    """Rules and events are numbered from 1, as in the report."""
    book = Workbook(os.fspath(path))
    provenance, labels = Provenance(findings), [rule_label(findings.model, at) for at in range(len(findings.model))]
    summary = book.sheet("Summary", {findings.title: _MIDDLE, "": 2 * _WIDE})
    columns = {"No.": _NARROW, "Name": _NARROW, "Description": _MIDDLE, "Rule": _WIDE, "Weight": _NARROW}
    columns |= dict.fromkeys(["Broken by", "Share", "Applies to"], _NARROW) | {
        "Share where it applies": _MIDDLE,
        "Constraint": _WIDE,
    }
    columns |= {} if findings.doubtful is None else {"Depend on ties": _MIDDLE}
    book.sheet("Rules", columns).extend(_rules(findings))
    columns = dict.fromkeys(["Case", "Verdict", sentence_case(findings.measure), findings.cost_name], _MIDDLE)
    book.sheet("Cases", columns | {"Rules broken": _MIDDLE, "Which": _WIDE}).extend(_cases(findings))
    columns = {"Case": _MIDDLE, "Rule no.": _NARROW, "Rule": 2 * _MIDDLE, "Event no.": _NARROW, "Activity": _MIDDLE}
    columns |= {"Time (UTC)": _MIDDLE, "Reason": _WIDE, "Other event no.": _MIDDLE, "Late by (seconds)": _MIDDLE}
    violations = book.sheet("Violations", columns)

    def noted() -> Iterator[Log]:
        for first, batch in findings.numbered_batches():
            provenance.add(batch)
            violations.extend(_violations(findings, first, batch, labels))
            yield batch

    causes = find_causes(findings, dimensions_of(noted()), range(len(labels)))
    columns = {"Rule no.": _NARROW, "Rule": _WIDE, "Segment": 2 * _MIDDLE, "Applies to": _NARROW, "Broken by": _NARROW}
    book.sheet("Causes", columns | {"Share": _NARROW, "Share elsewhere": _MIDDLE}).extend(
        (
            each.constraint + 1,
            labels[each.constraint],
            each.words,
            each.cases,
            each.violated,
            each.rate,
            each.rate_elsewhere,
        )
        for each in causes
    )
    for section in filter(None, [*findings.sections, findings.edits]):
        book.sheet(section.title, dict.fromkeys(section.header, _MIDDLE)).extend(_section_rows(section))
    summary.extend([("Verdict", findings.verdict), *findings.figures.items(), *provenance.facts.items()])
    summary.extend(("Note", note) for note in [findings.meaning, *findings.remarks])
    summary.extend([("Causes", ASSOCIATION), *(("Warning", warning) for warning in provenance.warnings)])
    book.save()


def _section_rows(section: Section) -> Iterator[Sequence[Any]]:
    """Counts become numbers again."""
    for row in section.rows:
        cells = zip(section.header, row, strict=True)
        yield [
            int(cell.replace(",", "")) if name in section.numbers and _COUNT.fullmatch(cell) else cell
            for name, cell in cells
        ]


def _rules(findings: Findings) -> Iterator[Sequence[Any]]:
    for rule in map(findings.rule, findings.ranking):
        words = rule.name, findings.model[rule.position].description, rule.sentence
        counts = rule.violated, _share(rule.violated, len(findings.cases)), rule.activated
        doubtful = () if findings.doubtful is None else (rule.doubtful,)
        share = _share(rule.violated_if_activated, rule.activated)
        yield rule.position + 1, *words, rule.weight, *counts, share, rule.text, *doubtful


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None


def _cases(findings: Findings) -> Iterator[Sequence[Any]]:
    for case, (name, score, cost) in enumerate(zip(findings.cases, findings.scores, findings.costs, strict=True)):
        rules = findings.violated_by(case)
        yield name, findings.verdict_words[bool(rules)], score, cost, len(rules), rules_text(findings.model, rules)


def _violations(findings: Findings, first: int, log: Log, labels: Sequence[str]) -> Iterator[Sequence[Any]]:
    found = findings.violations_in(first, log)
    numbers = (found.trace, found.constraint, found.position, found.times, found.target_position, found.late_by)
    rows = zip(*(each.tolist() for each in numbers), found.activity.to_list(), found.reason.to_list(), strict=True)
    for trace, rule, position, time, target, late_by, activity, reason in rows:
        event, other = (None if each == NO_EVENT else each + 1 for each in (position, target))
        late = late_by if late_by == late_by else None
        yield log.cases[trace], rule + 1, labels[rule], event, activity, _moment(time), reason, other, late


def _moment(time: int) -> Any:
    """Excel knows no zones, and no date before 1900."""
    if time == NO_TIME:
        return None
    moment = from_microseconds(time).replace(tzinfo=None)
    return moment if moment.year >= _FIRST_YEAR else moment.isoformat(" ")
