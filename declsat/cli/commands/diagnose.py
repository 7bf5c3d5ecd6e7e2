"""`declsat diagnose`"""

from typing import TYPE_CHECKING, Annotated

from declsat.cli.options.inputs import ModelOptions, ModelPath
from declsat.cli.options.outputs import OutputOptions
from declsat.cli.options.settings import MeaningOptions
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import RenderableType

    from declsat.diagnosis.diagnose import Diagnosis


def diagnose(
    model: ModelPath,
    *,
    timeout: Annotated[float, Option(metavar="SECONDS", help="Or `inf`; then say what is known so far.")] = 60,
    output: OutputOptions,
    meaning: MeaningOptions,
    modelling: ModelOptions,
) -> None:
    """Find whether any trace satisfies a model, and if none does, which constraints conflict."""
    from declsat.diagnosis import diagnose as diagnosis

    def view() -> "RenderableType":
        from declsat.cli.views.diagnosis import diagnosis_view

        return diagnosis_view(found)

    output.check(inputs=[model])
    with progress_bar("Diagnosing"):
        found = diagnosis.diagnose(modelling.read(model), timeout=timeout, **vars(meaning))
    output.emit(document=found.to_dict, frame=lambda: _frame(found), view=view)


def _frame(found: "Diagnosis") -> "pd.DataFrame":
    import pandas as pd

    from declsat.diagnosis.diagnose import json_constraints

    frame = pd.DataFrame(json_constraints(found.model), columns=["constraint", "weight", "name", "description"])
    frame.insert(2, "in_conflict", frame.index.isin(found.conflict))
    frame.insert(3, "in_satisfiable_subset", frame.index.isin(found.satisfiable_subset))
    return frame
