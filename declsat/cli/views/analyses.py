"""Causes, a trend or a breakdown, as a list in the terminal."""

from typing import TYPE_CHECKING, Any

from declsat.report.findings import Findings, Section
from declsat.report.wording import ASSOCIATION, number, percent, rule_title, rules_text, value_text

if TYPE_CHECKING:
    import pandas as pd


def causes_section(findings: Findings, causes: "pd.DataFrame") -> Section:
    titles = {str(each): rule_title(findings.model, position) for position, each in enumerate(findings.model)}
    columns = (causes[name].tolist() for name in ("constraint", "segment", "cases", "violated", "rate_elsewhere"))
    rows = [
        (segment, f"{percent(violated, cases)} of {cases:,}", percent(elsewhere, 1), titles[constraint])
        for constraint, segment, cases, violated, elsewhere in zip(*columns, strict=True)
    ]
    note = ASSOCIATION if rows else "No segment of the cases breaks a rule much more often than chance would explain."
    numbers = ["Broken in", "Elsewhere"]
    return Section("Where rules are broken much more often", ["Segment", *numbers, "Rule"], rows, numbers, note)


def breakdown_section(findings: Findings, breakdown: "pd.DataFrame") -> Section:
    """Rule by rule, the most broken first. The frame has a row for each group and rule, in that order."""
    heading, rules = str(breakdown.columns[0]), len(findings.model)
    groups: list[Any] = breakdown[heading].astype(object).where(breakdown[heading].notna(), None).tolist()
    activated, violated = breakdown["activated"].tolist(), breakdown["violated"].tolist()
    rows = []
    for rule in findings.broken_rules():
        own = [row for row in range(rule.position, len(groups), rules) if activated[row] or violated[row]]
        for row in own:
            share = percent(violated[row], activated[row]) if violated[row] <= activated[row] else "-"
            title = rule.title if row == own[0] else rules_text(findings.model, [rule.position])
            rows.append((value_text(groups[row]), number(activated[row]), number(violated[row]), share, title))
    numbers = ["Applies in", "Broken in", "Share"]
    return Section(f"Broken rules by {heading}", [heading, *numbers, "Rule"], rows, numbers, "" if rows else "None.")
