"""`declsat describe`"""

from typing import TYPE_CHECKING, Annotated, Literal

from declsat.cli.options.inputs import LogOptions, LogPath
from declsat.cli.options.outputs import OUTPUT_PANEL, OutputOptions, rows_option
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar

if TYPE_CHECKING:
    import pandas as pd

    from declsat.cli.views.lines import Lines


def describe(
    log: LogPath,
    *,
    output: OutputOptions,
    top: Annotated[
        int | None, Option(metavar="N", min=0, help="Entries in each list; 0 for all.", section=OUTPUT_PANEL)
    ] = None,
    rows: Annotated[
        Literal["activities", "keys", "variants", "lifecycles"], rows_option("activities, keys, variants or lifecycles")
    ] = "activities",
    reading: LogOptions,
) -> None:
    """Say what a log holds and how it was read. Run this first on a new file."""
    from declsat.describing import description
    from declsat.report.wording import value_text

    def view() -> "Lines":
        from declsat.cli.views.log_overview import overview

        return overview(found, top)

    def frame() -> "pd.DataFrame":
        """Names have spaces, so lists need more than that between their items."""
        table: pd.DataFrame = getattr(found, rows)
        joiner = " > " if rows == "variants" else "; "
        return table.map(lambda cell: joiner.join(map(value_text, cell)) if isinstance(cell, list) else cell)

    output.check(inputs=[log])
    with progress_bar("Reading cases") as progress:
        found = description.describe(reading.log_file(log), progress=progress)
    output.emit(document=found.to_dict, frame=frame, view=view)
