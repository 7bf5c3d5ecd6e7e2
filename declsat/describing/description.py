"""`describe`: what a log holds, and how it was read."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from declsat.describing.tallies import DISTINCT_VALUES_COUNTED, KeyTally, LogTally
from declsat.errors import collected_warnings
from declsat.log.events import CASE_PREFIX
from declsat.log.formats.read_options import ReadArguments
from declsat.log.reading import LogSource, read_batches
from declsat.runtime.progress import Progress, reporter
from declsat.values import from_microseconds

if TYPE_CHECKING:
    import pandas as pd

_EXAMPLES = 3
_VARIANTS_IN_JSON = 100
_COLUMNS = {
    "activities": ["activity", "events", "cases", "starts", "ends"],
    "keys": ["key", "type", "count", "distinct", "least", "greatest", "examples", "activities"],
    "variants": ["activities", "cases"],
    "lifecycles": ["transition", "events", "activities"],
}


@dataclass(frozen=True, repr=False, eq=False)
class Description:
    """What `describe` found. Each table has its commonest rows first."""

    _tally: LogTally
    warnings: tuple[str, ...]

    @property
    def source(self) -> str | None:
        return self._tally.source

    @property
    def read_as(self) -> dict[str, str]:
        """The format, and each reading option that applied, whether it was given or detected."""
        return self._tally.read_as

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Tied events are neighbours with one timestamp. Where their activities differ, a case's order is in doubt."""
        tally = self._tally
        lengths = np.repeat(list(tally.lengths), list(tally.lengths.values())) if tally.lengths else np.zeros(1)
        first, last = map(from_microseconds, tally.period) if tally.period else (None, None)
        return {
            "cases": tally.lengths.total(),
            "events": tally.events.total(),
            "activities": len(tally.events),
            "variants": tally.variant_count,
            "first": first,
            "last": last,
            "shortest": int(lengths.min()),
            "median_length": float(np.median(lengths)),
            "longest": int(lengths.max()),
            "empty_cases": tally.lengths[0],
            "untimed_events": tally.untimed,
            "tied_events": tally.tied_events,
            "tied_cases": tally.tied_cases,
            "cases_in_doubtful_order": tally.doubtful_cases,
        }

    @property
    def activities(self) -> "pd.DataFrame":
        """activity, events, cases, and the cases that it starts and ends."""
        return self._frame("activities")

    @property
    def keys(self) -> "pd.DataFrame":
        """key, type, count (of events, or for `case:` keys of cases), distinct, least, greatest, examples, activities.

        `distinct` is missing past 10,000. `activities` has the number of events of each that carry the key.
        """
        return self._frame("keys")

    @property
    def variants(self) -> "pd.DataFrame":
        """activities, cases."""
        return self._frame("variants")

    @property
    def lifecycles(self) -> "pd.DataFrame":
        """transition, events, and those by activity."""
        return self._frame("lifecycles")

    def to_dict(self) -> dict[str, Any]:
        """In JSON's types, with the 100 commonest variants."""
        tables = {name: self.rows(name, _VARIANTS_IN_JSON if name == "variants" else None) for name in _COLUMNS}
        document: dict[str, Any] = _as_json({"summary": self.summary, "read_as": self.read_as, **tables})
        return document | {"warnings": list(self.warnings)}

    def rows(self, table: str, most: int | None = None) -> list[dict[str, Any]]:
        """The first rows of one of the tables, as dicts."""
        tally = self._tally
        rows: dict[str, Any] = {
            "activities": lambda: [
                (name, events, tally.cases[name], tally.starts[name], tally.ends[name])
                for name, events in tally.events.most_common()
            ],
            "keys": lambda: [_key_row(*item) for item in sorted(tally.keys.items(), key=_key_order) if item[1].types],
            "variants": lambda: tally.variants(most),
            "lifecycles": lambda: [
                (name, counts.total(), dict(counts.most_common()))
                for name, counts in sorted(tally.transitions.items(), key=lambda item: -item[1].total())
            ],
        }
        return [dict(zip(_COLUMNS[table], row, strict=True)) for row in rows[table]()[:most]]

    def _frame(self, table: str) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows(table), columns=_COLUMNS[table])

    def __repr__(self) -> str:
        from declsat.describing.outline import headline

        return f"<Description: {headline(self)}>"

    def _repr_html_(self) -> str:
        from declsat.describing.outline import as_html

        return as_html(self)


def describe(log: LogSource, *, progress: Progress | None = None, **options: Unpack[ReadArguments]) -> Description:
    """What a log holds, and which column was taken for what. A file is streamed.

    `progress` gets the number of cases read. The other options are those of `read_log`.
    """
    tally, report = LogTally(), reporter(progress)
    with collected_warnings() as warned:
        for batch in read_batches(log, **options):
            tally.add(batch)
            report(tally.lengths.total(), None)
    return Description(tally, tuple(warned))


def _key_order(item: tuple[str, KeyTally]) -> tuple[bool, int, str]:
    return item[0].startswith(CASE_PREFIX), -item[1].types.total(), item[0].casefold()


def _key_row(key: str, tally: KeyTally) -> tuple[Any, ...]:
    types = [name for name, _ in tally.types.most_common()]
    distinct = len(tally.values) if len(tally.values) <= DISTINCT_VALUES_COUNTED else None
    examples = [value for value, _ in tally.values.most_common(_EXAMPLES)]
    least, greatest = tally.ranges.get(types[0], (None, None))
    activities = dict(tally.activities.most_common())
    return key, ", ".join(types), tally.types.total(), distinct, least, greatest, examples, activities


def _as_json(thing: Any) -> Any:
    match thing:
        case dict():
            return {key: _as_json(value) for key, value in thing.items()}
        case list():
            return list(map(_as_json, thing))
        case datetime():
            return thing.isoformat()
        case float() if not np.isfinite(thing):
            return str(thing)
    return thing
