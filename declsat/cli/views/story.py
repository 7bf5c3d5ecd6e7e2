"""What `explain` shows of one case. As in the HTML report, events and rules are numbered from 1."""

from collections.abc import Sequence
from itertools import groupby

from rich.console import Group, RenderableType

from declsat.checking.result import AlignResult
from declsat.cli.views.alignment_rows import LEGEND, AlignmentRows
from declsat.cli.views.events import MOST_EVENTS, events_table, listed_values
from declsat.cli.views.layout import BAD, FAINT, GOOD, STRONG, indented, paragraphs, section, text
from declsat.log.events import CASE_PREFIX, Trace
from declsat.log.moves import TraceRepair
from declsat.model.model import Model
from declsat.relational.violations import Violation
from declsat.report.steps import outcome
from declsat.report.wording import constraint_text, counted, number, score

_EVENTS_PER_REASON = 12


def story_view(verdicts: AlignResult, repair: TraceRepair | None) -> RenderableType:
    """`verdicts` is that of a log of one case."""
    trace, model, violations = verdicts.original[0], verdicts.model, verdicts.evaluation.violations().of_trace(0)
    parts: list[RenderableType] = [_opening(trace, verdicts), _events(trace, model, violations)]
    if violations:
        parts.append(_reasons(trace, model, violations))
    if violations and repair is not None:
        alignment = AlignmentRows(trace, repair.moves, folded=len(trace) > MOST_EVENTS)
        rows: list[RenderableType] = [alignment, text(LEGEND, FAINT)] if repair.moves else []
        parts.append(section("The repair", paragraphs(text(outcome(repair)), *rows)))
    return paragraphs(*parts)


def _opening(trace: Trace, verdicts: AlignResult) -> RenderableType:
    broken, rules = int((~verdicts.holds).sum()), counted(len(verdicts.model), "rule")
    verdict = f"breaks {broken:,} of {rules}" if broken else f"conforms: it breaks none of {rules}"
    keys = [key.removeprefix(CASE_PREFIX) for key in verdicts.model.condition_keys]
    facts = [
        f"Fitness {score(verdicts.fitness)}",
        f"Cost {number(verdicts.cost)}",
        *listed_values(trace.attributes, keys),
    ]
    return Group(text(f"Case {trace.case} {verdict}", f"{STRONG} {BAD if broken else GOOD}"), text("   ".join(facts)))


def _events(trace: Trace, model: Model, violations: Sequence[Violation]) -> RenderableType:
    if not trace.events:
        return text("The case has no events.")
    rules_at: dict[int | None, set[int]] = {}
    for constraint, position, _ in violations:
        rules_at.setdefault(position, set()).add(constraint)
    broken = Model(tuple({constraint: model[constraint] for constraint, _, _ in violations}.values()))
    return section("What happened", events_table(trace, broken.condition_keys, rules_at))


def _reasons(trace: Trace, model: Model, violations: Sequence[Violation]) -> RenderableType:
    blocks = []
    for rule, of_rule in groupby(violations, lambda violation: violation[0]):
        positions: dict[str, list[int | None]] = {}
        for _, position, reason in of_rule:
            positions.setdefault(reason, []).append(position)
        lines = [text(f"{_place(trace, places)}{reason}", BAD) for reason, places in positions.items()]
        title = text(f"Rule {rule + 1}: {model[rule].sentence()}")
        blocks.append(Group(title, indented(Group(text(constraint_text(model[rule]), FAINT), *lines))))
    return section("Why", paragraphs(*blocks))


def _place(trace: Trace, places: Sequence[int | None]) -> str:
    positions = [position for position in places if position is not None]
    if len(positions) == 1:
        return f"Event {positions[0] + 1}, {trace.events[positions[0]].activity}: "
    listed = ", ".join(str(position + 1) for position in positions[:_EVENTS_PER_REASON])
    others = f" and {len(positions) - _EVENTS_PER_REASON:,} more" if positions[_EVENTS_PER_REASON:] else ""
    return f"Events {listed}{others}: " if positions else ""
