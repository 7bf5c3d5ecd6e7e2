"""What a condition is read against: the model's declarations, and the place where it stands."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from declsat.errors import DeclsatError
from declsat.model.calendars import Calendar
from declsat.model.conditions import ACTIVATION, SELF, TARGET
from declsat.model.syntax.spans import Span, excerpt

PREFIXES = {"A": ACTIVATION, "T": TARGET, "B": TARGET}
NULL_WORDS = frozenset({"null", "none", "nan", "empty", "blank", "missing", "undefined"})


@dataclass(frozen=True)
class Declared:
    """The names that a model declares, which settle whether a bare word is a key or a value."""

    keys: frozenset[str] = frozenset()
    values: frozenset[str] = frozenset()
    calendar: Calendar | None = None
    doubtful_keys: dict[str, DeclsatError] = field(default_factory=dict)
    """Filled in while conditions are read; see `Model.doubtful_keys`."""

    def __contains__(self, name: str) -> bool:
        return name in self.keys or name in self.values


@dataclass(frozen=True)
class ConditionContext:
    """Where a condition stands. `events` maps the prefixes it may use to events, and `own` has the bare keys."""

    events: Mapping[str, str]
    own: str
    declared: Declared
    no_aggregate: str = ""
    """Why no aggregate can stand here, if none can."""

    @property
    def in_atom(self) -> bool:
        return self.own == SELF


def warn_if_null(value: Span, declared: Declared) -> None:
    is_empty = value.text in ('""', "''")
    if is_empty or (value.text.lower() in NULL_WORDS and value.text not in declared):
        value.warn(
            f"{value.text if is_empty else excerpt(value.text)} is read as text, and a missing value is neither equal "
            "to any text nor different from it. Test for one with 'not exist KEY', or 'exist KEY'."
            + ("" if is_empty else " Quote the word if the text is meant."),
            cause="null",
        )
