"""`declsat explain`"""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from declsat.cli.options.costs import CostOptions
from declsat.cli.options.inputs import LogOptionsBesideCase, LogPath, ModelOptions, ModelPath
from declsat.cli.options.outputs import OutputOptions
from declsat.cli.options.picking import CaseOptions
from declsat.cli.options.running import RunningOptions
from declsat.cli.options.settings import MEANING_PANEL, MeaningOptions
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar
from declsat.errors import LimitError, ModelError, OptionError, warn

if TYPE_CHECKING:
    from rich.console import RenderableType

    from declsat.checking.result import AlignResult
    from declsat.log.log import Log
    from declsat.model.model import Model
    from declsat.monitoring.result import MonitorResult
    from declsat.repairing.result import RepairResult
    from declsat.report.viewable import Viewable


def explain(
    log: LogPath,
    model: ModelPath,
    *,
    picking: CaseOptions,
    repair: Annotated[bool, Option(help="Also show the cheapest repair, unless cases may be running.")] = True,
    timeout: Annotated[float, Option(metavar="SECONDS", help="For each search; then the best so far.")] = 10,
    output: OutputOptions,
    costs: CostOptions,
    meaning: MeaningOptions,
    ties: Annotated[
        Literal["logged", "best", "worst"],
        Option(help="The order of events with one timestamp, as in `align`.", section=MEANING_PANEL),
    ] = "logged",
    running: RunningOptions,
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
    if running.given and ties != "logged":
        raise OptionError("--ties does not go with --as-of or --finished")
    settings: dict[str, Any] = vars(meaning) | {"timeout": timeout}
    repair_settings, repaired = costs.arguments() | settings, None
    verdicts: AlignResult | MonitorResult
    with progress_bar("Explaining"):
        rules = modelling.read(model)
        whole = read_log(reading.log_file(log))
        case = picking.pick(whole)
        if running.given:
            from declsat.monitoring.batch import monitor_case

            verdicts = monitor_case(whole, case, rules, **running.arguments(reading), **settings)
        else:
            with fitted_once(rules, whole, meaning.missing) as rules:
                verdicts = align(case, rules, engine="relational", jobs=1, ties=ties, **settings)
                repaired = _repair(verdicts.original, whole, rules, repair_settings) if repair else None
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


def _document(verdicts: "Viewable", repaired: "RepairResult | None") -> dict[str, Any]:
    """As that of `align` or `monitor`, with the reasons and the repair in its one trace."""
    document, findings = verdicts.to_dict(), verdicts._findings()
    (trace,), (log,) = document["traces"], findings.batches()
    trace["violations"] = [each._asdict() for each in findings.violations_in(0, log).of_trace(0)]
    trace["repair"] = repaired.to_dict()["traces"][0] if repaired else None
    return document
