"""How a log was read, and the warnings about it, gathered over all its batches so that each is given once."""

from declsat.errors import warn


class Notes:
    def __init__(self, source: str | None) -> None:
        self.source = source
        self.read_as: dict[str, str] = {}
        """The format, and each reading option that applied, whether it was given or detected."""
        self._tallies: dict[str, tuple[int, str, str]] = {}
        self._given: set[str] = set()

    def record(self, option: str, value: object) -> None:
        """Note that the option applied with this value. The first value stays."""
        if option not in self.read_as:
            self.read_as[option] = str(value)

    def add(self, message: str) -> None:
        self._tallies.setdefault(message, (0, "", ""))

    def count(self, message: str, count: int, unit: str, first: str) -> None:
        """Note that the message is true of `count` more of `unit`. `first` says where the first of them is."""
        earlier, _, first = self._tallies.get(message, (0, unit, first))
        self._tallies[message] = (earlier + count, unit, first)

    def give(self) -> None:
        """Warn of all that was noted, and has not been warned of before."""
        prefix = f"{self.source}: " if self.source else ""
        for message, (count, unit, first) in self._tallies.items():
            tally = f" (1 {unit}, {first})" if count == 1 else f" ({count:,} {unit}s, the first {first})"
            if message not in self._given:
                warn(prefix + message + (tally if count else ""))
        self._given.update(self._tallies)
        self._tallies.clear()
