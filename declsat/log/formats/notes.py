"""How a log was read, and the warnings about it, gathered over all its batches so that each is given once."""

from dataclasses import dataclass, field

from declsat.errors import warn

_KEYS_NAMED = 4


@dataclass
class _Tally:
    unit: str = ""
    first: str = ""
    remedy: str = ""
    count: int = 0
    keys: dict[str, None] = field(default_factory=dict)

    def __str__(self) -> str:
        if not self.count:
            return ""
        count = f"1 {self.unit}," if self.count == 1 else f"{self.count:,} {self.unit}s, the first"
        keys, others = ", ".join(map(repr, list(self.keys)[:_KEYS_NAMED])), len(self.keys) - _KEYS_NAMED
        under = f"under {keys}{f' and {others:,} more' if others > 0 else ''}: " if keys else ""
        return f" ({under}{count} {self.first}){self.remedy and '. '}{self.remedy}"


class Notes:
    def __init__(self, source: str | None) -> None:
        self.source = source
        self.read_as: dict[str, str] = {}
        """The format, and each reading option that applied, whether it was given or detected."""
        self._tallies: dict[str, _Tally] = {}
        self._given: set[str] = set()

    def record(self, option: str, value: object) -> None:
        """Note that the option applied with this value. The first value stays."""
        if option not in self.read_as:
            self.read_as[option] = str(value)

    def add(self, message: str) -> None:
        self._tallies.setdefault(message, _Tally())

    def count(self, message: str, count: int, unit: str, first: str, *, key: str = "", remedy: str = "") -> None:
        """Note that the message is true of `count` more of `unit`. `first` says where the first of them is.

        With the column or key given apart from the message, all that have the same fault share one warning.
        """
        tally = self._tallies.setdefault(message, _Tally(unit, first, remedy))
        tally.count += count
        tally.keys |= {key: None} if key else {}

    def give(self) -> None:
        """Warn of all that was noted, and has not been warned of before."""
        prefix = f"{self.source}: " if self.source else ""
        for message, tally in self._tallies.items():
            if message not in self._given:
                warn(f"{prefix}{message}{tally}")
        self._given.update(self._tallies)
        self._tallies.clear()
