"""`declsat similarity`"""

from typing import TYPE_CHECKING, Annotated, Literal

from declsat.cli.options.inputs import LogOptions, LogPath, ModelOptions, ModelPath
from declsat.cli.options.outputs import rows_option
from declsat.cli.options.settings import MEANING_PANEL, MeaningOptions
from declsat.cli.options.verdicts import VerdictOptions
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar

if TYPE_CHECKING:
    import pandas as pd


def similarity(
    log: LogPath,
    model: ModelPath,
    *,
    output: VerdictOptions,
    rows: Annotated[
        Literal["traces", "constraints", "scores", "violations"],
        rows_option("traces, constraints, scores or violations"),
    ] = "traces",
    c: Annotated[
        float,
        Option("--c", "-c", metavar="SCORE", help="The least score of a violated relation.", section=MEANING_PANEL),
    ] = 0.5,
    combine: Annotated[
        Literal["mean", "product"],
        Option(help="How a case's scores become one.", section=MEANING_PANEL),
    ] = "mean",
    meaning: MeaningOptions,
    reading: LogOptions,
    modelling: ModelOptions,
) -> None:
    """Score how near each case comes to satisfying the model."""
    from declsat.checking import similarity as scoring

    def frame() -> "pd.DataFrame":
        table: pd.DataFrame = getattr(result, rows)
        return table.reset_index() if table.index.name else table

    output.check(inputs=[log, model])
    with progress_bar("Scoring cases"):
        result = scoring.similarity(reading.log_file(log), modelling.read(model), c=c, combine=combine, **vars(meaning))
    output.deliver(result, frame)
    output.judge("similarity", result.similarity)
