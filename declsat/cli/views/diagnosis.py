"""Whether a model can be satisfied, with a witness or a conflict."""

from collections.abc import Iterable, Iterator, Sequence

from rich.console import RenderableType

from declsat.cli.views.events import events_table, listed_values
from declsat.cli.views.layout import BAD, GOOD, STRONG, paragraphs, section, table, text
from declsat.diagnosis.diagnose import Diagnosis
from declsat.log.events import Trace
from declsat.model.model import Model
from declsat.report.wording import constraint_text, counted, number

_VERDICTS = {
    True: text("The model is satisfiable", f"{STRONG} {GOOD}"),
    False: text("The model contradicts itself: no finite trace satisfies it", f"{STRONG} {BAD}"),
    None: text("It is not known whether the model is satisfiable", STRONG),
}


def diagnosis_view(found: Diagnosis) -> RenderableType:
    return paragraphs(_VERDICTS[found.satisfiable], *_details(found), *map(text, found.notes))


def _details(found: Diagnosis) -> Iterator[RenderableType]:
    model = found.model
    if found.satisfiable and found.witness is not None:
        yield _witness(found.witness, model.condition_keys)
    if found.conflict:
        yield section("These constraints conflict", _listed(model, found.conflict))
    if found.satisfiable is False and found.satisfiable_subset:
        dropped = sorted(set(range(len(model))) - set(found.satisfiable_subset))
        yield section("Without these, the rest is satisfiable", _listed(model, dropped))
    if found.satisfiable and found.dead_activities:
        yield section("Activities that can never occur", *map(text, found.dead_activities))


def _witness(trace: Trace, keys: Sequence[str]) -> RenderableType:
    if not trace.events:
        return text("The empty trace satisfies it.")
    attributes = [text(f"case:{value}") for value in listed_values(trace.attributes, trace.attributes)]
    return section(
        f"A trace of {counted(len(trace), 'event')} that satisfies it", *attributes, events_table(trace, keys, {})
    )


def _listed(model: Model, positions: Iterable[int]) -> RenderableType:
    rows = [(str(model[at].line or ""), number(model[at].weight), constraint_text(model[at])) for at in positions]
    return table(["Line", "Weight", "Constraint"], rows, numbers=["Line", "Weight"])
