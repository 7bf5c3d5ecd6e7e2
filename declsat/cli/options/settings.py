"""The options that say what a verdict means, and what computes it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from declsat.cli.parameters import Option
from declsat.cli.progress_bar import progress_bar

MEANING_PANEL = "Meaning"
SOLVING_PANEL = "Solving"

MissingOption = Annotated[
    Literal["false", "bottom"],
    Option(help="A missing value fails every comparison, or is the least of all values.", section=MEANING_PANEL),
]
SupportOption = Annotated[float, Option(metavar="SHARE", help="Least share of the cases that satisfy it.")]
ConfidenceOption = Annotated[float, Option(metavar="SHARE", help="The same, among the cases that activate it.")]


@dataclass(frozen=True)
class MeaningOptions:
    """The fields are keyword arguments of the library's calls."""

    vacuous: Annotated[
        Literal["satisfied", "violated"],
        Option(help="How a constraint counts in a case that never activates it.", section=MEANING_PANEL),
    ] = "satisfied"
    missing: MissingOption = "false"


@dataclass(frozen=True)
class SolvingOptions:
    solver: Annotated[
        str,
        Option(
            metavar="NAME",
            help="rc2, rc2-stratified, fm, lsu, or `external:COMMAND`.",
            section=SOLVING_PANEL,
        ),
    ] = "rc2"
    jobs: Annotated[
        int | None,
        Option(
            "--jobs",
            "-j",
            metavar="N",
            help="Processes to use. By default all cores, for long work.",
            section=SOLVING_PANEL,
        ),
    ] = None
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on this Dask cluster.", section=SOLVING_PANEL),
    ] = None

    @contextmanager
    def running(self, label: str) -> Iterator[dict[str, Any]]:
        """Yield the keyword arguments that `align` and `repair` share."""
        from declsat.runtime.cluster import dask_executor

        with dask_executor(self.scheduler) as executor, progress_bar(label) as progress:
            yield {"solver": self.solver, "jobs": self.jobs, "executor": executor, "progress": progress}
