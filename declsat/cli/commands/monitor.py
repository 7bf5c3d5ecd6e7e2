"""`declsat monitor`"""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from declsat.cli.options.inputs import LogOptions, LogPath, ModelOptions, ModelPath
from declsat.cli.options.outputs import Format, rows_option
from declsat.cli.options.running import RUNNING_PANEL, RunningOptions
from declsat.cli.options.settings import SOLVING_PANEL, MeaningOptions, SolvingOptions
from declsat.cli.options.verdicts import VerdictOptions
from declsat.cli.parameters import Option
from declsat.errors import OptionError

if TYPE_CHECKING:
    import pandas as pd


def monitor(
    log: LogPath,
    model: ModelPath,
    *,
    running: RunningOptions,
    follow: Annotated[
        bool,
        Option("--follow", help="Read CSV or JSON Lines as they arrive; write each change.", section=RUNNING_PANEL),
    ] = False,
    conflicts: Annotated[
        bool, Option("--conflicts", help="With --follow, also write each new conflict.", section=RUNNING_PANEL)
    ] = False,
    output: VerdictOptions,
    rows: Annotated[
        Literal["traces", "constraints", "violations", "due"], rows_option("traces, constraints, violations or due")
    ] = "traces",
    meaning: MeaningOptions,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="For each proof, or `inf`; then bounds.", section=SOLVING_PANEL)
    ] = 10,
    solving: SolvingOptions,
    reading: LogOptions,
    modelling: ModelOptions,
) -> None:
    """Judge running cases: what is broken, what is in conflict, and what is due."""
    output.check(inputs=[log, model])
    settings: dict[str, Any] = running.arguments(reading) | vars(meaning) | {"timeout": timeout}
    if follow:
        from declsat.cli.views.changes import write_changes
        from declsat.monitoring.stream import Monitor

        _refuse_beside_follow(output, settings.pop("as_of"))
        stream = Monitor(modelling.read(model), conflicts=conflicts, solver=solving.solver, **settings)
        changes = stream.follow(sys.stdin.buffer if log == Path("-") and sys.stdin else log, **reading.arguments())
        write_changes(changes, stream.model, output.path)
        return
    from declsat.monitoring import batch

    with solving.running("Monitoring") as how:
        result = batch.monitor(reading.log_file(log), modelling.read(model), **settings, **how)

    def frame() -> "pd.DataFrame":
        table: pd.DataFrame = getattr(result, rows)
        if rows != "traces":
            return table
        return table.assign(completion=[json.dumps(events, ensure_ascii=False) for events in table.completion])

    output.deliver(result, frame)
    output.judge("fitness", result.fitness)


def _refuse_beside_follow(output: VerdictOptions, as_of: object) -> None:
    given = {
        "--as-of": as_of,
        "--report": output.report,
        "--fail-under": output.fail_under,
        f"the format {output.asked_format}": None if output.asked_format is Format.JSON else output.asked_format,
    }
    for flag in (flag for flag, value in given.items() if value is not None):
        raise OptionError(f"{flag} does not go with --follow, which writes a JSON line for each change as it comes.")
