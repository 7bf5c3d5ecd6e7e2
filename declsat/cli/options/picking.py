"""Picks one case of a log."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from declsat.cli.parameters import Option
from declsat.errors import OptionError, suggestion, warn
from declsat.report.wording import counted

if TYPE_CHECKING:
    from declsat.log.log import Log


@dataclass(frozen=True)
class CaseOptions:
    name: Annotated[str | None, Option("--case", metavar="ID", help="The name of the case.")] = None
    index: Annotated[int | None, Option(metavar="N", min=0, help="Or its position in the log, counted from 0.")] = None

    @property
    def given(self) -> bool:
        return self.name is not None or self.index is not None

    def pick(self, log: "Log") -> "Log":
        """The log of that case alone. In a log of one case, it need not be named."""
        if self.name is not None and self.index is not None:
            raise OptionError("give either --case or --index, not both")
        if self.name is not None:
            return log.select([_position_of(self.name, log)])
        size = f"the log has {counted(len(log), 'case')}"
        if self.index is None and len(log) > 1:
            raise OptionError(f"{size}; choose one with --case, such as --case {log.cases[0]!r}", log.source)
        if (self.index or 0) >= len(log):
            raise OptionError(f"{size}, so there is none at position {self.index or 0}", log.source)
        return log.select([self.index or 0])


def _position_of(name: str, log: "Log") -> int:
    positions = [position for position, case in enumerate(log.cases) if case == name]
    if not positions:
        first = f" The first is {log.cases[0]!r}." if len(log) else ""
        raise OptionError(f"there is no case {name!r}.{suggestion(name, log.cases) or first}", log.source)
    if positions[1:]:
        warn(f"{len(positions):,} cases are named {name!r}; this is the first, and --index {positions[1]} is the next")
    return positions[0]
