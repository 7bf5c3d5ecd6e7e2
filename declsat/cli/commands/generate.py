"""`declsat generate`"""

from pathlib import Path
from typing import Annotated

from declsat.cli.options.inputs import ModelOptions, ModelPath
from declsat.cli.options.outputs import check_writable
from declsat.cli.options.settings import MeaningOptions
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar
from declsat.cli.streams import print_result, tell
from declsat.errors import OptionError
from declsat.report.wording import counted


def generate(
    model: ModelPath,
    *,
    cases: Annotated[int, Option(metavar="N", min=1, help="The number of cases.")] = 100,
    length: Annotated[
        str | None,
        Option(metavar="MIN..MAX", help="Events per case. By default from the fewest possible to 20 more."),
    ] = None,
    violate: Annotated[
        list[str] | None,
        Option(
            metavar="RULE=SHARE",
            help="This share breaks that rule and no other. RULE is its name, number or text.",
        ),
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The same seed gives the same log.")] = 0,
    timeout: Annotated[float, Option(metavar="SECONDS", help="For each case that needs the solver.")] = 60,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A log file, such as .xes. Without one, CSV is printed."),
    ] = None,
    meaning: MeaningOptions,
    modelling: ModelOptions,
) -> None:
    """Make a log of random cases that obey a model, or that break one rule on request."""
    from declsat.generation import generate as generation
    from declsat.log import writing
    from declsat.log.formats.tabular.writers import delimited_text

    path = None if output == Path("-") else output
    check_writable(path, inputs=[model])
    if path:
        writing.check_writable(path)
    shares, rules = _shares(violate or []), modelling.read(model)
    with progress_bar("Generating") as progress:
        options = {"length": length, "violate": shares, "seed": seed, "timeout": timeout, **vars(meaning)}
        log = generation.generate(rules, cases, progress=progress, **options)
    if path is None:
        print_result(delimited_text(log, "standard output", separator=","))
    else:
        log.write(path)
        tell(f"wrote {counted(len(log), 'case')} with {counted(log.event_count, 'event')} to {path}")


def _shares(given: list[str]) -> dict[str, float]:
    shares = {}
    for each in given:
        rule, _, share = (part.strip() for part in each.rpartition("="))
        if rule in shares:
            raise OptionError(f"--violate names {rule!r} twice")
        try:
            shares[rule] = float(share if rule else "")
        except ValueError:
            raise OptionError(f"--violate takes a rule and a share, as in ship=0.2 or 3=0.2; not {each!r}") from None
    return shares
