"""`declsat align`"""

from typing import Annotated, Literal

from declsat.cli.options.inputs import LogOptions, LogPath, ModelOptions, ModelPath
from declsat.cli.options.settings import MEANING_PANEL, SOLVING_PANEL, MeaningOptions, SolvingOptions
from declsat.cli.options.table_choice import TableOptions
from declsat.cli.options.verdicts import VerdictOptions
from declsat.cli.parameters import Option


def align(
    log: LogPath,
    model: ModelPath,
    *,
    output: VerdictOptions,
    tables: TableOptions,
    meaning: MeaningOptions,
    ties: Annotated[
        Literal["logged", "best", "worst"],
        Option(
            help="The order of events with one timestamp: as logged, or that of least or greatest cost.",
            section=MEANING_PANEL,
        ),
    ] = "logged",
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="With --ties, for each case; inf for none.", section=SOLVING_PANEL)
    ] = 60.0,
    engine: Annotated[
        Literal["maxsat", "relational"],
        Option(metavar="NAME", help="maxsat, or relational, which skips the solver.", section=SOLVING_PANEL),
    ] = "maxsat",
    verify: Annotated[
        bool, Option(help="Compare each verdict with the relational evaluator's.", section=SOLVING_PANEL)
    ] = True,
    solving: SolvingOptions,
    events_per_batch: Annotated[
        int | None,
        Option(metavar="N", help="Smaller batches need less memory.", section=SOLVING_PANEL),
    ] = None,
    reading: LogOptions,
    modelling: ModelOptions,
) -> None:
    """Find which cases break which constraints, and at what cost."""
    from declsat.checking import alignment

    output.check(inputs=[log, model])
    tables.check()
    with solving.running("Checking cases") as how:
        result = alignment.align(
            reading.log_file(log),
            modelling.read(model),
            engine=engine,
            verify=verify,
            ties=ties,
            timeout=timeout,
            events_per_batch=events_per_batch,
            **vars(meaning),
            **how,
        )
    output.deliver(result, lambda: tables.frame(result), tables)
    output.judge("fitness", result.fitness)
