"""`declsat query`"""

from typing import Annotated, Any

from declsat.cli.options.inputs import LogOptions, LogPath
from declsat.cli.options.outputs import OutputOptions
from declsat.cli.options.settings import ConfidenceOption, MissingOption, SupportOption
from declsat.cli.parameters import Argument
from declsat.cli.progress_bar import progress_bar


def query(
    log: LogPath,
    pattern: Annotated[
        str, Argument(metavar="PATTERN", help="A constraint with placeholders, such as `'Response[?x, Ship]'`.")
    ],
    *,
    support: SupportOption = 0.0,
    confidence: ConfidenceOption = 0.0,
    missing: MissingOption = "false",
    output: OutputOptions,
    reading: LogOptions,
) -> None:
    """Find the activities that make a constraint hold."""
    from declsat.mining import querying
    from declsat.report.json_types import records

    def document() -> dict[str, Any]:
        constraints = records({name: answers[name].tolist() for name in answers.columns})
        return {"summary": {"pattern": pattern, "constraints": len(constraints)}, "constraints": constraints}

    output.check(inputs=[log])
    with progress_bar("Querying") as progress:
        answers = querying.query(
            reading.log_file(log), pattern, support=support, confidence=confidence, missing=missing, progress=progress
        )
    output.emit_rates(document=document, frame=lambda: answers)
