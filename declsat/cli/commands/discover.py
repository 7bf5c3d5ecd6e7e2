"""`declsat discover`"""

import math
from typing import TYPE_CHECKING, Annotated, Any

from declsat.cli.options.inputs import LogOptions, LogPath
from declsat.cli.options.outputs import OutputOptions, emit_text
from declsat.cli.options.settings import ConfidenceOption, SupportOption
from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar
from declsat.cli.streams import tell
from declsat.report.wording import counted, percent, printable, score
from declsat.runtime.progress import reporter

if TYPE_CHECKING:
    from declsat.mining.discovery import Mined, Reduction

_READABLE_RULES = 50
_FEW_FIT = 0.5


def _reducing(help: str, metavar: str | None, *flags: str) -> Any:
    return Option(*flags, metavar=metavar, help=help, section="A smaller model")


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
    fit: Annotated[
        float | None, _reducing("Give up the fewest rules so that this share of the cases obeys all others.", "SHARE")
    ] = None,
    max_rules: Annotated[int | None, _reducing("Keep only the N rules that say most about the process.", "N")] = None,
    minimal: Annotated[bool, _reducing("Leave out what the other rules together imply.", None, "--minimal")] = False,
    timeout: Annotated[float, _reducing("For --fit, and again for --minimal; or `inf`.", "SECONDS")] = 60,
    output: OutputOptions,
    reading: LogOptions,
) -> None:
    """Mine the constraints that a log mostly satisfies.

    The model is written as .decl, with each rule's support, confidence and meaning as a comment. With `--format`, the
    constraints are listed in a table.
    """
    from declsat.log.reading import read_log
    from declsat.mining.discovery import Reduction, mine
    from declsat.mining.search_space import SearchSpace, Thresholds

    output.check(inputs=[log])
    space = SearchSpace.of(templates or None, activities or None, condition_keys or (), prune)
    thresholds, reduction = Thresholds(support, confidence, min_activated), Reduction(fit, minimal, max_rules, timeout)
    with progress_bar("Discovering") as progress:
        read = read_log(reading.log_file(log))
        mined = mine(read, space, thresholds, reduction, reporter(progress))
    if output.asked_format is None:
        emit_text(output.path, _commented(mined))
    else:
        from declsat.checking.alignment import align

        rated = align(read, mined.model, engine="relational", jobs=1)
        output.emit_rates(document=rated.to_dict, frame=lambda: rated.constraints)
    if not mined.constraints:
        lower = "--support or --confidence" if fit is None else "--support, --confidence or --fit"
        tell(f"note: no constraint reaches the thresholds; try a lower {lower}")
        return
    if output.path:
        tell(f"wrote {counted(len(mined.constraints), 'constraint')} to {output.path}")
    _tell_fit(mined, reduction)


def _commented(mined: "Mined") -> str:
    """The figures come first, so that no activity's name can make a comment read as `# rule NAME`."""
    rates = zip(mined.constraints, mined.tally.support.tolist(), mined.tally.confidence.tolist(), strict=True)
    rules = (
        f"\n# Support {score(support)}, confidence {score(None if math.isnan(confidence) else confidence)}: "
        f"{printable(rule.sentence())}.\n{rule}\n"
        for rule, support, confidence in rates
    )
    return (mined.model[:0].to_decl() + "".join(rules)).lstrip("\n")


def _tell_fit(mined: "Mined", reduction: "Reduction") -> None:
    fitting, cases, rules = mined.fitting_cases(), mined.tally.cases, len(mined.constraints)
    tell(f"{fitting:,} of {counted(cases, 'case')} ({percent(fitting, cases)}) fit the whole model")
    if mined.proof:
        tell(mined.proof)
    if reduction.fit is None and fitting < _FEW_FIT * cases:
        tell("note: --fit 0.8 gives up the fewest rules so that 80% of the cases fit")
    if reduction.max_rules is None and rules > _READABLE_RULES:
        implied = "" if reduction.minimal else ", and --minimal drops those that the others imply"
        tell(f"note: --max-rules 20 keeps the rules that say most{implied}")
