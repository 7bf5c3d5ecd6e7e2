"""`declsat repair`"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from declsat.cli.options.costs import CostOptions
from declsat.cli.options.inputs import LogOptions, LogPath, ModelOptions, ModelPath
from declsat.cli.options.outputs import OUTPUT_PANEL, rows_option
from declsat.cli.options.settings import SOLVING_PANEL, MeaningOptions, SolvingOptions
from declsat.cli.options.verdicts import VerdictOptions
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar
from declsat.cli.streams import tell

# With -o these mean the repaired log. A name in .csv means the table of results, as it does on every command.
_LOG_ONLY_SUFFIXES = (".xes", ".gz", ".tsv", ".parquet", ".xlsx")


@dataclass(frozen=True)
class SearchOptions:
    """The fields are keyword arguments of `repair`."""

    engine: Annotated[
        Literal["auto", "maxsat", "search", "both"],
        Option(help="All are exact; `both` checks one against the other.", section=SOLVING_PANEL),
    ] = "auto"
    timeout: Annotated[
        float,
        Option(metavar="SECONDS", help="For each case, or `inf`; then the best so far.", section=SOLVING_PANEL),
    ] = 60


def repair(
    log: LogPath,
    model: ModelPath,
    *,
    output: VerdictOptions,
    repaired: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also write the repaired log: .xes, .csv, ...", section=OUTPUT_PANEL),
    ] = None,
    rows: Annotated[
        Literal["traces", "moves", "activities", "constraints"],
        rows_option("traces, moves, activities or constraints"),
    ] = "traces",
    costs: CostOptions,
    meaning: MeaningOptions,
    search: SearchOptions,
    solving: SolvingOptions,
    events_per_batch: Annotated[
        int | None, Option(metavar="N", help="Smaller batches need less memory.", section=SOLVING_PANEL)
    ] = None,
    reading: LogOptions,
    modelling: ModelOptions,
) -> None:
    """Find the cheapest edits after which each case satisfies the model."""
    from declsat.log.writing import check_writable as check_log_suffix
    from declsat.repairing import repair as repairing

    logs = [repaired] if repaired else []
    if output.path and output.path.suffix.lower() in _LOG_ONLY_SUFFIXES:
        logs, output = [*logs, output.path], replace(output, output=None)
    output.check(*logs, inputs=[log, model])
    for path in logs:
        check_log_suffix(path)
    settings: dict[str, Any] = costs.arguments() | vars(meaning) | vars(search) | {"events_per_batch": events_per_batch}
    with solving.running("Repairing") as how:
        result = repairing.repair(reading.log_file(log), modelling.read(model), **settings, **how)
    for path in logs:
        with progress_bar("Writing the repaired log"):
            result.log.write(path)
    output.deliver(result, lambda: getattr(result, rows))
    for remark in result._remarks if output.format in ("json", "csv") or output.path else ():
        tell(f"note: {remark}")
    if not logs and output.format is None and output.path and output.path.suffix.lower() == ".csv":
        tell(f"note: {output.path} holds the table of {rows}; for the repaired log, use --repaired FILE.csv")
    output.judge("fitness", result.fitness)
