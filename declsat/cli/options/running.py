"""The options that say when it is, and which cases have ended."""

from dataclasses import dataclass
from typing import Annotated, Any

from declsat.cli.options.inputs import LogOptions
from declsat.cli.parameters import Option

RUNNING_PANEL = "Running cases"


@dataclass(frozen=True)
class RunningOptions:
    as_of: Annotated[
        str | None,
        Option(
            metavar="TIME", help="Now; later events are not yet known. Default: the log's last.", section=RUNNING_PANEL
        ),
    ] = None
    finished: Annotated[
        list[str] | None,
        Option(metavar="ACTIVITY", help="A case is over after this activity. Repeatable.", section=RUNNING_PANEL),
    ] = None

    @property
    def given(self) -> bool:
        return self.as_of is not None or bool(self.finished)

    def arguments(self, reading: LogOptions) -> dict[str, Any]:
        """For `monitor`. The time is read as those of the log are."""
        from declsat.monitoring.prefixes import moment_of

        as_of = None if self.as_of is None else moment_of(self.as_of, "--as-of", reading.timezone, reading.day_first)
        return {"as_of": as_of, "finished": self.finished or ()}
