"""`declsat explain`"""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from declsat.cli.options.costs import CostOptions
from declsat.cli.options.inputs import LogOptionsBesideCase, LogPath, ModelOptions, ModelPath
from declsat.cli.options.outputs import OutputOptions
from declsat.cli.options.picking import CaseOptions
from declsat.cli.options.settings import MEANING_PANEL, MeaningOptions
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar
from declsat.errors import LimitError, ModelError, warn

if TYPE_CHECKING:
    from rich.console import RenderableType

    from declsat.checking.result import AlignResult
    from declsat.log.log import Log
    from declsat.model.model import Model
    from declsat.repairing.result import RepairResult


def explain(
    log: LogPath,
    model: ModelPath,
    *,
    picking: CaseOptions,
    repair: Annotated[bool, Option(help="Also show the cheapest repair.")] = True,
    timeout: Annotated[float, Option(metavar="SECONDS", help="For each search; then the best so far.")] = 10,
    output: OutputOptions,
    costs: CostOptions,
    meaning: MeaningOptions,
    ties: Annotated[
        Literal["logged", "best", "worst"],
        Option(help="The order of events with one timestamp, as in `align`.", section=MEANING_PANEL),
    ] = "logged",
    reading: LogOptionsBesideCase,
    modelling: ModelOptions,
) -> None:
    """Tell one case's story: its events, what it breaks and why, and its repair."""
    from declsat.checking.alignment import align
    from declsat.inputs.fitting import fitted_once
    from declsat.log.reading import read_log

    def view() -> "RenderableType":
        from declsat.cli.views.story import story_view

        return story_view(verdicts._findings(), repaired._findings() if repaired else None)

    output.check(inputs=[log, model])
    settings = costs.arguments() | vars(meaning) | {"timeout": timeout}
    with progress_bar("Explaining"):
        rules = modelling.read(model)
        whole = read_log(reading.log_file(log))
        case = picking.pick(whole)
        with fitted_once(rules, whole, meaning.missing) as rules:
            verdicts = align(case, rules, engine="relational", jobs=1, ties=ties, timeout=timeout, **vars(meaning))
            repaired = _repair(verdicts.original, whole, rules, settings) if repair else None
    output.emit(document=lambda: _document(verdicts, repaired), frame=lambda: verdicts.violations, view=view)


def _repair(case: "Log", whole: "Log", model: "Model", settings: dict[str, Any]) -> "RepairResult | None":
    from declsat.repairing.repair import repair

    # A repair may insert any activity of the whole log, as it may under `declsat repair`.
    widened = replace(model, declared_activities=tuple(dict.fromkeys((*model.activities, *whole.activities))))
    try:
        return repair(case, widened, **settings)
    except (LimitError, ModelError) as error:
        warn(f"no repair is shown: {error}")
        return None


def _document(verdicts: "AlignResult", repaired: "RepairResult | None") -> dict[str, Any]:
    """As that of `align`, with the reasons and the repair in its one trace."""
    document = verdicts.to_dict()
    (trace,) = document["traces"]
    trace["violations"] = [each._asdict() for each in verdicts.evaluation.violations().of_trace(0)]
    trace["repair"] = repaired.to_dict()["traces"][0] if repaired else None
    return document
