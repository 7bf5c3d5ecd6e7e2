"""The summary of align, similarity and repair."""

from collections.abc import Sequence
from itertools import accumulate

from rich.console import Group, RenderableType

from declsat.cli.views.alignment_rows import LEGEND, AlignmentRows
from declsat.cli.views.layout import BAD, FAINT, GOOD, STRONG, indented, paragraphs, section, table, text
from declsat.log.moves import MoveKind, TraceRepair
from declsat.report.findings import Findings
from declsat.report.steps import outcome
from declsat.report.wording import counted, number, percent, rule_numbers, score

_ROWS_BY_DEFAULT = 10
_EDITS_BY_DEFAULT = 15
_RULES_PER_CASE = 7


def summary_view(findings: Findings, top: int | None) -> RenderableType:
    """Each list is cut to `top` entries: 0 is all, and None about a screenful."""
    if not findings.deviating:
        return paragraphs(_opening(findings), _idle_constraints(findings))
    rows = _ROWS_BY_DEFAULT if top is None else top or None
    if findings.repairs is None:
        details = [_violated_constraints(findings, rows), _idle_constraints(findings), _worst_cases(findings, rows)]
    else:
        cases = _screenful(findings, findings.repairs) if top is None else rows
        details = [_edited_activities(findings, rows), _alignments(findings, findings.repairs, cases)]
    hint = "One case: declsat explain LOG MODEL --case ID   All cases: --report FILE.html"
    return paragraphs(_opening(findings), *details, text(hint, FAINT))


def _opening(findings: Findings) -> RenderableType:
    share = f" ({percent(findings.conforming, len(findings.cases))})" if findings.cases else ""
    figures = "   ".join(f"{label} {figure}" for label, figure in findings.figures.items())
    return Group(text(findings.verdict + share, f"{STRONG} {BAD if findings.deviating else GOOD}"), text(figures))


def _titled(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title} ({shown:,} of {total:,}; --top 0 lists all)"


def _violated_constraints(findings: Findings, top: int | None) -> RenderableType:
    violated = [rule for rule in findings.rules if rule.violated]
    rows = [
        (str(rule.position + 1), number(rule.violated), percent(rule.violated, len(findings.cases)), rule.text)
        for rule in violated[:top]
    ]
    numbers = ["Rule", "Cases", "Share"]
    grid = table([*numbers, "Constraint"], rows, numbers=numbers)
    return section(_titled("Most violated constraints", len(rows), len(violated)), grid)


def _idle_constraints(findings: Findings) -> RenderableType | None:
    """A constraint that nothing activates holds, but has checked nothing."""
    idle = [rule for rule in findings.rules if not rule.applies]
    if not idle or not findings.cases:
        return None
    which = f"No case activates {counted(len(idle), 'constraint')}, such as" if idle[1:] else "No case activates"
    return text(f"{which} {idle[0].text}")


def _worst_cases(findings: Findings, top: int | None) -> RenderableType:
    rows = []
    for case in findings.deviating[:top]:
        rules = findings.violated_by(case)
        listed = rule_numbers(rules[:_RULES_PER_CASE])
        others = f" and {len(rules) - _RULES_PER_CASE:,} more" if rules[_RULES_PER_CASE:] else ""
        rows.append((findings.cases[case], score(findings.scores[case]), number(findings.costs[case]), listed + others))
    numbers = [findings.measure.capitalize(), findings.cost_name]
    grid = table(["Case", *numbers, "Breaks"], rows, numbers=numbers)
    return section(_titled("Worst cases", len(rows), len(findings.deviating)), grid)


def _edited_activities(findings: Findings, top: int | None) -> RenderableType | None:
    if not findings.edits:
        return None
    numbers = ["Missing", "Superfluous", "Modified"]
    rows = [(activity, *(number(count or None) for count in counts)) for activity, counts in findings.edits[:top]]
    grid = table(["Activity", *numbers], rows, numbers=numbers)
    return section(_titled("Most edited activities", len(rows), len(findings.edits)), grid)


def _screenful(findings: Findings, repairs: Sequence[TraceRepair]) -> int:
    """How many of the costliest repairs fit."""
    worst = (repairs[case] for case in findings.deviating[:_ROWS_BY_DEFAULT])
    edits = accumulate(sum(move.move is not MoveKind.KEEP for move in repair.moves) for repair in worst)
    return max(1, sum(total <= _EDITS_BY_DEFAULT for total in edits))


def _alignments(findings: Findings, repairs: Sequence[TraceRepair], top: int | None) -> RenderableType:
    log, shown = findings.evaluation().log, findings.deviating[:top]
    cases = [
        Group(
            text(f"Case {repairs[case].case}", STRONG) + text(f"  {outcome(repairs[case])}"),
            indented(AlignmentRows(log[case], repairs[case].moves, folded=True)),
        )
        for case in shown
    ]
    legend = text(LEGEND, FAINT) if findings.edits else None
    return section(_titled("Costliest repairs", len(shown), len(findings.deviating)), paragraphs(legend, *cases))
