"""Rows that cannot be read. Each is an error, or with `skip_bad_rows` they are dropped and get one warning."""

from collections.abc import Iterable

from declsat.errors import DeclsatError, LogError
from declsat.log.formats.notes import Notes
from declsat.log.formats.read_options import ReadOptions, flag

_PLACES_LISTED = 20


class RowFaults:
    """A row's place is its number, counted in `unit`s. `part` is the part of the source that has the rows."""

    def __init__(self, options: ReadOptions, notes: Notes, unit: str = "line", part: str | None = None) -> None:
        self.skips, self._notes, self._unit, self._part = options.skip_bad_rows, notes, unit, part
        self.skipped: list[tuple[int, str]] = []
        """The place of each row that was dropped, with the cause."""
        self.short: list[int] = []
        """The places of rows that have fewer cells than the header."""
        if self.skips:
            notes.record("skip_bad_rows", True)

    def error(self, place: int, cause: str) -> LogError:
        if self._unit == "line":
            return LogError(cause, self._notes.source, place)
        return LogError(cause, ", ".join(filter(None, [self._notes.source, self._part, f"{self._unit} {place}"])))

    def refusal(self, place: int, cause: str) -> LogError:
        """The error for a row that could be skipped."""
        advice = "" if self.skips else f" To drop such rows, give {flag('skip_bad_rows')}."
        return self.error(place, f"{_sentence(cause)}{advice}")

    def reject(self, places: Iterable[int], cause: str, error: type[DeclsatError] = LogError) -> None:
        for place in places:
            if not self.skips:
                raise error(*self.refusal(place, cause).args) from None
            self.skipped.append((place, cause))

    def check_some_are_left(self, count: int) -> None:
        """If every row is bad, the fault lies with an option or the header, and an empty log would hide it."""
        if self.skipped and not count:
            place, cause = min(self.skipped)
            raise self.error(place, f"no row can be read. In this one, {cause}")

    def report(self) -> None:
        """Note the faults found since the last report."""
        places = sorted({place for place, _ in self.skipped})
        if short := sorted(set(self.short).difference(places)):
            message = "a row has fewer cells than the header, so its last columns are read as empty"
            self._notes.count(
                message, len(short), "row", f"on {self._unit} {short[0]}", remedy="Is a cell left out before them?"
            )
        if len(self.skipped) == 1:
            self._notes.add(f"skipped 1 row, on {self._unit} {places[0]}: {self.skipped[0][1]}")
        elif self.skipped:
            listed = ", ".join(map(str, places[:_PLACES_LISTED])) + (", ..." if places[_PLACES_LISTED:] else "")
            skipped = f"skipped {len(self.skipped):,} rows that cannot be read, on {self._unit}s {listed}"
            self._notes.add(f"{_sentence(skipped)} In the first, {min(self.skipped)[1]}")
        self.skipped, self.short = [], []


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."
