"""`declsat discover`"""

from typing import Annotated

from declsat.cli.options.inputs import LogOptions, LogPath
from declsat.cli.options.outputs import OutputOptions, emit_model
from declsat.cli.options.settings import ConfidenceOption, SupportOption
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar
from declsat.cli.streams import tell
from declsat.report.wording import counted


def discover(
    log: LogPath,
    *,
    support: SupportOption = 0.9,
    confidence: ConfidenceOption = 0.9,
    templates: Annotated[
        list[str] | None,
        Option("--templates", "--template", metavar="LIST", help="Only these, such as `Response,Absence2`."),
    ] = None,
    activities: Annotated[
        list[str] | None,
        Option("--activities", metavar="NAME", help="Only this activity; give it once for each."),
    ] = None,
    condition_keys: Annotated[
        list[str] | None,
        Option(
            "--condition-key", "--condition-keys", metavar="KEY", help="Try conditions on it; give it once for each."
        ),
    ] = None,
    min_activated: Annotated[int, Option(metavar="N", help="Least number of cases that activate it.")] = 1,
    prune: Annotated[bool, Option(help="Leave out what a stronger constraint implies.")] = True,
    output: OutputOptions,
    reading: LogOptions,
) -> None:
    """Mine the constraints that a log mostly satisfies.

    The model is written as .decl. With `--format`, its constraints are listed with their support and confidence.
    """
    from declsat.checking.alignment import align
    from declsat.log.reading import read_log
    from declsat.mining import discovery

    output.check(inputs=[log])
    with progress_bar("Discovering") as progress:
        read = read_log(reading.log_file(log))
        model = discovery.discover(
            read,
            support=support,
            confidence=confidence,
            templates=templates or None,
            activities=activities or None,
            condition_keys=condition_keys or (),
            min_activated=min_activated,
            prune=prune,
            progress=progress,
        )
    if output.asked_format is None:
        emit_model(output.path, model)
    else:
        rated = align(read, model, engine="relational", jobs=1)
        output.emit_rates(document=rated.to_dict, frame=lambda: rated.constraints)
    if not model.constraints:
        tell("note: no constraint reaches the thresholds; try a lower --support or --confidence")
    elif output.path:
        tell(f"wrote {counted(len(model), 'constraint')} to {output.path}")
