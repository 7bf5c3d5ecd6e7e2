"""How a file wrote a log. No verdict depends on it; it is kept so that written XES can say the same."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

from declsat.log.columns import Column, Moments, Rows, concat_columns
from declsat.values import Value

Entry: TypeAlias = tuple[str, Value | None]

ID = "id"

_OFFSET = re.compile(r"([+-])([01]\d|2[0-3]):([0-5]\d)")


def zone_offsets(stamps: Column) -> Column:
    """The forms of timestamps that are text and end in an offset such as `+02:00`, or in `Z`."""
    if isinstance(stamps.values, Moments):
        return Column.absent(len(stamps.codes))

    def minutes(ending: Value) -> int | None:
        if str(ending).endswith("Z"):
            return 0
        match = _OFFSET.fullmatch(str(ending))
        return int(match[1] + "1") * (int(match[2]) * 60 + int(match[3])) if match else None

    endings = Column.of(value[-6:] if isinstance(value, str) else None for value in stamps.values)
    return endings.mapped(minutes).or_absent(stamps.codes)


class Notation(NamedTuple):
    """A form is the zone offset of a date in minutes, ID for text of that type, or the XML of a nested attribute."""

    header: tuple[bytes, ...] = ()
    """The XML of the extensions, globals, classifiers and attributes of the log."""
    defaults: Mapping[tuple[str, str], Value] = {}
    """By scope and key, what the globals fill in where an attribute is left out."""
    event_forms: Mapping[str, Column] = {}
    case_forms: Mapping[str, Column] = {}
    nested: Mapping[str, tuple[Entry, ...]] = {}
    """What the XML of each nested attribute was read as. It is written only where the log still has these values."""

    @classmethod
    def concat(cls, parts: Sequence[tuple["Notation", int, int]]) -> "Notation":
        """Each part comes with its numbers of events and of cases."""
        return cls(
            header=tuple(dict.fromkeys(chain.from_iterable(part.header for part, _, _ in parts))),
            defaults={key: value for part, _, _ in parts for key, value in part.defaults.items()},
            event_forms=concat_columns([(part.event_forms, events) for part, events, _ in parts]),
            case_forms=concat_columns([(part.case_forms, cases) for part, _, cases in parts]),
            nested={xml: entries for part, _, _ in parts for xml, entries in part.nested.items()},
        )

    def fitting(self, events: int, cases: int) -> "Notation":
        """Without the forms of other rows, which a copy of a log with events or cases replaced would still have."""
        return self._replace(
            event_forms={key: forms for key, forms in self.event_forms.items() if len(forms.codes) == events},
            case_forms={key: forms for key, forms in self.case_forms.items() if len(forms.codes) == cases},
        )

    def of_events(self, rows: Rows) -> "Notation":
        """For a log whose events are those of these rows. ABSENT stands for a new event."""
        return self._replace(event_forms={key: forms.or_absent(rows) for key, forms in self.event_forms.items()})

    def of_cases(self, traces: Rows) -> "Notation":
        return self._replace(case_forms={key: forms.take(traces) for key, forms in self.case_forms.items()})
