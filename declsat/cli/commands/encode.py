"""`declsat encode`"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from declsat.cli.options.inputs import LogOptionsBesideCase, LogPath, ModelOptions
from declsat.cli.options.outputs import OutputPath, check_writable, emit_text
from declsat.cli.options.picking import CaseOptions
from declsat.cli.options.settings import MeaningOptions
from declsat.cli.parameters import Argument, Option
from declsat.cli.progress_bar import progress_bar
from declsat.errors import OptionError
from declsat.values import Missing

if TYPE_CHECKING:
    from declsat.log.log import Log
    from declsat.model.model import Model


def encode(
    log: LogPath,
    model: Annotated[
        Path | None, Argument(metavar="MODEL", help="A Declare model. `--facts` can do without one.")
    ] = None,
    *,
    picking: CaseOptions,
    facts: Annotated[
        bool, Option("--facts", help="List the universe, ground facts and order of the log or a case.")
    ] = False,
    header: Annotated[bool, Option("--header", help="Use the `p wcnf` form that older solvers read.")] = False,
    output: OutputPath = None,
    meaning: MeaningOptions,
    reading: LogOptionsBesideCase,
    modelling: ModelOptions,
) -> None:
    """Write one case and a model as weighted CNF, for any MaxSAT solver."""
    from declsat.checking import encoding
    from declsat.inputs.fitting import fitted_once
    from declsat.log.reading import read_log

    if model is None and not facts:
        raise OptionError("encode needs a MODEL after the LOG, unless --facts is given")
    check_writable(output, inputs=[log, model] if model else [log])
    with progress_bar("Encoding"):
        rules = modelling.read(model) if model else None
        whole = read_log(reading.log_file(log))
        if rules is None or facts:
            lines = _fact_lines(picking.pick(whole) if picking.given else whole, rules, meaning.missing)
        else:
            with fitted_once(rules, whole, meaning.missing) as rules:
                lines = encoding.encode(picking.pick(whole), rules, **vars(meaning)).lines(header=header)
    emit_text(output, lines)


def _fact_lines(log: "Log", model: "Model | None", missing: Missing) -> Iterator[str]:
    from declsat.checking.facts import constant_text, ground_facts, herbrand_universe

    for constant in herbrand_universe(log, model, missing=missing):
        yield f"constant {constant_text(constant)}\n"
    for fact in ground_facts(log, model, missing=missing):
        yield f"{fact}\n"
