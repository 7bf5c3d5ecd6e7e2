"""The lists that sum up a result, as the terminal and a notebook show them."""

import numpy as np

from declsat.report.findings import Findings, Section
from declsat.report.wording import counted, number, percent, rule_label, rule_title, score, sentence_case

_SHARE_IF_ACTIVATED, _DOUBTFUL = "Where it applies", "Depend on ties"
_LONGEST_TITLE, _NAMES_PER_CASE = 160, 5


def broken_rules(findings: Findings, top: int | None) -> Section:
    """A column that would tell nothing new is left out."""
    rules, total = findings.broken_rules(top), len(findings.cases)
    columns = {
        "No.": [str(rule.position + 1) for rule in rules],
        "Cases": [number(rule.violated) for rule in rules],
        "Share": [percent(rule.violated, total) for rule in rules],
    }
    if any(rule.activated < total for rule in rules):
        columns[_SHARE_IF_ACTIVATED] = [rule.share_if_activated for rule in rules]
    if findings.doubtful is not None:
        columns["Certain"] = [number(rule.violated - rule.doubtful) for rule in rules]
        columns[_DOUBTFUL] = [number(rule.doubtful) for rule in rules]
    rows = list(zip(*columns.values(), (_shortened(rule.title) for rule in rules), strict=True))
    return Section("Most broken rules", [*columns, "Rule"], rows, list(columns), total=findings.broken_count)


def worst_cases(findings: Findings, top: int | None) -> Section:
    rows = [
        (
            findings.cases[case],
            score(findings.scores[case]),
            number(findings.costs[case]),
            _broken_by(findings, case),
        )
        for case in findings.deviating[:top]
    ]
    numbers = [sentence_case(findings.measure), findings.cost_name]
    return Section("Worst cases", ["Case", *numbers, "Breaks"], rows, numbers, total=len(findings.deviating))


def _broken_by(findings: Findings, case: int) -> str:
    """The first few names, or else the first sentence, and how many more rules the case breaks."""
    model, rules = findings.model, findings.violated_by(case)
    names = [name for rule in rules if (name := model[rule].name)]
    shown = names[:_NAMES_PER_CASE] or [_shortened(rule_label(model, rules[0]), _LONGEST_TITLE // 2)]
    return ", ".join(shown) + (f" (and {len(rules) - len(shown):,} more)" if rules[len(shown) :] else "")


def _shortened(text: str, most: int = _LONGEST_TITLE) -> str:
    return text if len(text) <= most else f"{text[:most].rpartition(' ')[0] or text[:most]} ..."


def idle_rules(findings: Findings) -> str | None:
    """A constraint that nothing activates holds, but has checked nothing."""
    idle = np.flatnonzero(~findings.activated.any(axis=0))
    if not len(idle) or not findings.cases:
        return None
    which = f"{counted(len(idle), 'rule')}, such as rule" if len(idle) > 1 else "rule"
    first = int(idle[0])
    cited = "" if findings.model[first].name else f"{first + 1}: "
    return f"No case activates {which} {cited}{_shortened(rule_title(findings.model, first))}"
