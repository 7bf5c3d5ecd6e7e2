"""The summary of a result with a verdict for each case."""

from typing import TYPE_CHECKING

from declsat.cli.views.lines import BAD, FAINT, GOOD, STRONG, Lines, section_view, sentence, stacked
from declsat.report.findings import Findings, Section
from declsat.report.summaries import broken_rules, idle_rules, worst_cases
from declsat.report.wording import percent

if TYPE_CHECKING:
    from rich.console import RenderableType

_ROWS_BY_DEFAULT = 10
_HINT = "One case: declsat explain LOG MODEL --case ID{}   Everything: --report FILE.html"


def summary_view(findings: Findings, top: int | None, instead: Section | None = None) -> "RenderableType":
    """Each list is cut to `top` entries: 0 is all, and None about a screenful. `instead` replaces the usual lists."""
    if instead:
        return stacked(_opening(findings), section_view(instead, top or None), spaced=True)
    rows = _ROWS_BY_DEFAULT if top is None else top or None
    sections = [section_view(each, rows) for each in findings.sections]
    parts, closing = [_opening(findings)], sections if findings.sections_last else []
    parts += [] if findings.sections_last else sections
    idle = sentence(line) if (line := idle_rules(findings)) else None
    hint = sentence(_HINT.format(findings.hint_flags), FAINT)
    if not findings.deviating:
        return stacked(*parts, *closing, idle, spaced=True)
    if findings.repairs is None:
        rules, cases = section_view(broken_rules(findings, rows)), section_view(worst_cases(findings, rows))
        return stacked(*parts, rules, idle, cases, *closing, hint, spaced=True)
    from declsat.cli.views.layout import paragraphs
    from declsat.cli.views.repairs import costliest_repairs

    edits = section_view(findings.edits, rows) if findings.edits and findings.edits.rows else None
    return paragraphs(*parts, edits, costliest_repairs(findings, findings.repairs, top), *closing, hint)


def _opening(findings: Findings) -> Lines:
    has_share = findings.cases and not findings.verdict_text
    share = f" ({percent(findings.conforming, len(findings.cases))})" if has_share else ""
    figures = "   ".join(f"{label} {figure}" for label, figure in findings.figures.items())
    verdict = sentence(findings.verdict + share, f"{STRONG} {BAD if findings.deviating else GOOD}")
    return stacked(verdict, sentence(figures), *map(sentence, findings.remarks))
