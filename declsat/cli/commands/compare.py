"""`declsat compare`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from declsat.cli.options.inputs import ModelOptions
from declsat.cli.options.outputs import OutputOptions
from declsat.cli.options.settings import MeaningOptions
from declsat.cli.parameters import Argument, Option
from declsat.cli.progress_bar import progress_bar

if TYPE_CHECKING:
    import pandas as pd

    from declsat.diagnosis.compare import ModelComparison


def compare(
    first: Annotated[Path, Argument(metavar="FIRST", help="A Declare model.")],
    second: Annotated[Path, Argument(metavar="SECOND", help="The model to compare it with.")],
    *,
    timeout: Annotated[float, Option(metavar="SECONDS", help="Or `inf`; then say what is known so far.")] = 60,
    output: OutputOptions,
    meaning: MeaningOptions,
    modelling: ModelOptions,
) -> None:
    """Find whether one model is stricter than another, with a trace for each difference."""
    from declsat.cli.views.diagnosis import model_comparison_view
    from declsat.diagnosis import compare as comparing

    output.check(inputs=[first, second])
    with progress_bar("Comparing"):
        found = comparing.compare(modelling.read(first), modelling.read(second), timeout=timeout, **vars(meaning))
    output.emit(document=found.to_dict, frame=lambda: _frame(found), view=lambda: model_comparison_view(found))


def _frame(found: "ModelComparison") -> "pd.DataFrame":
    """One row, in which each trace is a JSON list of its events."""
    import json

    import pandas as pd

    cells = found.to_dict() | {"notes": " ".join(found.notes)}
    del cells["first"], cells["second"], cells["warnings"]
    for key in ("only_first", "only_second"):
        cells[key] = None if cells[key] is None else json.dumps(cells[key], ensure_ascii=False)
    return pd.DataFrame([cells])
