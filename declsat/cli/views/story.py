"""What `explain` shows of one case. As in the HTML report, events and rules are numbered from 1."""

from collections.abc import Sequence
from itertools import groupby

from rich.console import Group, RenderableType

from declsat.cli.views.alignment_rows import LEGEND, AlignmentRows
from declsat.cli.views.event_table import MOST_EVENTS, events_table, listed_values
from declsat.cli.views.layout import BAD, FAINT, GOOD, STRONG, indented, paragraphs, section, text
from declsat.cli.views.lines import section_view
from declsat.log.events import CASE_PREFIX, Trace
from declsat.model.model import Model
from declsat.relational.blame.figures import duration_words
from declsat.relational.violations import Violation
from declsat.report.findings import Findings, RuleSummary
from declsat.report.steps import outcome, shift_sentences
from declsat.report.wording import counted, number, rules_text, score, sentence_case

_EVENTS_PER_REASON = 12
_REASONS_PER_RULE = 12


def story_view(findings: Findings, repaired: Findings | None = None) -> RenderableType:
    """`findings` are those of a log of one case, and `repaired` those of its repair."""
    (log,) = findings.batches()
    trace, violations = log[0], findings.violations_in(0, log).of_trace(0)
    keys = Model(tuple(findings.model[rule] for rule in findings.violated_by(0))).condition_keys
    events = section("What happened", events_table(trace, keys, _marks(findings.model, violations)))
    parts: list[RenderableType] = [
        _opening(trace, findings),
        events if trace.events else text("The case has no events."),
    ]
    if violations:
        by_rule = groupby(violations, lambda violation: violation.constraint)
        parts.append(section("Why", paragraphs(*(_why(findings, trace, rule, list(own)) for rule, own in by_rule))))
    if at_risk := [rule for rule in findings.doubtful_in(0) if findings.holds[0, rule]]:
        titles = (text(_title(findings.rule(rule))) for rule in at_risk)
        parts.append(section("Another order of the tied events would break", *titles))
    parts += map(section_view, findings.case_sections(0) if findings.case_sections else ())
    if violations and repaired and repaired.repairs:
        (repair,) = repaired.repairs
        lines = [outcome(repair, findings.model), *(f"{each}." for each in shift_sentences(trace, repair.moves))]
        alignment = AlignmentRows(trace, repair.moves, folded=len(trace) > MOST_EVENTS)
        rows: list[RenderableType] = [alignment, text(LEGEND, FAINT)] if repair.moves else []
        parts.append(section("The repair", paragraphs(Group(*map(text, lines)), *rows, *map(text, repaired.remarks))))
    return paragraphs(*parts)


def _opening(trace: Trace, findings: Findings) -> RenderableType:
    broken, rules = findings.broken_count, counted(len(findings.model), "rule")
    verdict = f"breaks {broken:,} of {rules}" if broken else f"{findings.verdict_words[0]}: it breaks none of {rules}"
    facts = [
        f"{sentence_case(findings.measure)} {score(findings.scores[0])}",
        f"{findings.cost_name} {number(findings.costs[0])}",
        *listed_values(trace.attributes, [key.removeprefix(CASE_PREFIX) for key in findings.model.condition_keys]),
    ]
    heading = text(f"Case {trace.case} {verdict}", f"{STRONG} {BAD if broken else GOOD}")
    return Group(heading, text("   ".join(facts)), *map(text, findings.remarks))


def _marks(model: Model, violations: Sequence[Violation]) -> dict[int, str]:
    """For each event, the rules that it breaks, and by how much it misses a window."""
    rules_at: dict[int, set[int]] = {}
    misses: dict[tuple[int, int], float] = {}
    for each in violations:
        if each.position is not None:
            rules_at.setdefault(each.position, set()).add(each.constraint)
        if each.mistimed is not None and each.late_by:
            misses.setdefault((each.mistimed, each.constraint), each.late_by)
    marks = {position: [rules_text(model, rules)] for position, rules in rules_at.items()}
    for (position, rule), late_by in misses.items():
        length = duration_words(round(late_by * 10**6)) if abs(late_by) >= 1 else "too"
        missed = f"{length} {'late' if late_by > 0 else 'early'}"
        marks.setdefault(position, []).append(f"{missed} for {rules_text(model, [rule])}")
    return {position: "; ".join(listed) for position, listed in marks.items()}


def _why(findings: Findings, trace: Trace, position: int, violations: Sequence[Violation]) -> RenderableType:
    rule = findings.rule(position)
    places: dict[str, list[int | None]] = {}
    for violation in violations:
        places.setdefault(violation.reason, []).append(violation.position)
    lines = [text(f"{_place(trace, at)}{reason}", BAD) for reason, at in list(places.items())[:_REASONS_PER_RULE]]
    if len(lines) < len(places):
        lines.append(text(f"and {counted(len(places) - len(lines), 'more reason')}; --format csv lists all", FAINT))
    if rule.doubtful:
        lines.append(text("This depends on the order of tied events: in another order the rule holds."))
    return Group(text(_title(rule)), indented(Group(text(rule.text, FAINT), *lines)))


def _title(rule: RuleSummary) -> str:
    return rule.title if rule.name else f"Rule {rule.position + 1}: {rule.title}"


def _place(trace: Trace, places: Sequence[int | None]) -> str:
    positions = [position for position in places if position is not None]
    if len(positions) == 1:
        return f"Event {positions[0] + 1}, {trace.events[positions[0]].activity}: "
    listed = ", ".join(str(position + 1) for position in positions[:_EVENTS_PER_REASON])
    others = f" and {len(positions) - _EVENTS_PER_REASON:,} more" if positions[_EVENTS_PER_REASON:] else ""
    return f"Events {listed}{others}: " if positions else ""
