"""Whether a model can be satisfied, with a witness or a conflict; and how two models differ."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType

from declsat.cli.views.event_table import events_table, listed_values
from declsat.cli.views.layout import BAD, FAINT, GOOD, STRONG, paragraphs, section, table, text
from declsat.diagnosis.compare import ModelComparison
from declsat.diagnosis.diagnose import Diagnosis
from declsat.log.events import Trace
from declsat.model.model import Model
from declsat.report.wording import constraint_text, counted, number

_VERDICTS = {
    True: text("The model is satisfiable", f"{STRONG} {GOOD}"),
    False: text("The model contradicts itself: no finite trace satisfies it", f"{STRONG} {BAD}"),
    None: text("It is not known whether the model is satisfiable", STRONG),
}
_RELATIONS = {
    "equivalent": "The models are equivalent: they accept the same traces",
    "stricter": "The first model is stricter: the second accepts all that it does, and more",
    "looser": "The first model is looser: it accepts all that the second does, and more",
    "incomparable": "The models are incomparable: each accepts a trace that the other does not",
    "unknown": "It is not known how the models compare",
}
_MOST_LISTED = 50


def diagnosis_view(found: Diagnosis) -> RenderableType:
    return paragraphs(_VERDICTS[found.satisfiable], *_details(found), *map(text, found.notes))


def model_comparison_view(found: ModelComparison) -> RenderableType:
    keys = (*found.first.condition_keys, *found.second.condition_keys)
    parts: list[RenderableType] = []
    for side, other, trace, model, violated in (
        ("first", "second", found.only_first, found.second, found.violated_in_second),
        ("second", "first", found.only_second, found.first, found.violated_in_first),
    ):
        if trace is not None:
            parts.append(_witness(trace, keys, f"only the {side} model accepts"))
            parts.append(section(f"In the {other} model, it violates", _listed(model, violated)))
    return paragraphs(text(_RELATIONS[found.relation], STRONG), *parts, *map(text, found.notes))


def _details(found: Diagnosis) -> Iterator[RenderableType]:
    model = found.model
    if found.satisfiable and found.witness is not None:
        yield _witness(found.witness, model.condition_keys, "satisfies it")
    if found.conflict:
        yield section("These constraints conflict", _listed(model, found.conflict))
    if found.satisfiable is False and found.satisfiable_subset:
        dropped = sorted(set(range(len(model))) - set(found.satisfiable_subset))
        yield section("Without these, the rest is satisfiable", _listed(model, dropped))
    if found.satisfiable and found.dead_activities:
        yield section("Activities that can never occur", *map(text, found.dead_activities))


def _witness(trace: Trace, keys: Sequence[str], claim: str) -> RenderableType:
    if not trace.events:
        return text(
            "The empty trace satisfies it." if claim == "satisfies it" else f"The empty trace is one that {claim}."
        )
    attributes = [text(f"case:{value}") for value in listed_values(trace.attributes, trace.attributes)]
    return section(
        f"A trace of {counted(len(trace), 'event')} that {claim}", *attributes, events_table(trace, keys, {})
    )


def _listed(model: Model, positions: Sequence[int]) -> RenderableType:
    rules = [model[position] for position in positions[:_MOST_LISTED]]
    rows = [(str(each.line or ""), each.name or "", number(each.weight), constraint_text(each)) for each in rules]
    grid = table(["Line", "Name", "Weight", "Constraint"], rows, numbers=["Line", "Weight"])
    if len(rules) == len(positions):
        return grid
    return Group(grid, text(f"{len(rules)} of {len(positions):,} constraints; --format json lists all.", FAINT))
