"""The roles of columns and keys (case, activity, timestamp, lifecycle), and the names that each usually has."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from declsat.errors import suggestion
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY


def folded(name: str) -> str:
    """The name without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


@dataclass(frozen=True)
class Role:
    option: str
    """The reading option that names the column."""
    standard: str
    usual: str
    """Other names, folded, the likeliest first."""

    def find(self, names: Iterable[str]) -> str | None:
        """The likeliest of `names` to have the role."""
        ranks = {name: rank for rank, name in enumerate([folded(self.standard), *self.usual.split()])}
        suited = (name for name in names if folded(name) in ranks)
        return min(suited, key=lambda name: (ranks[folded(name)], name != self.standard), default=None)


CASE = Role(
    "case",
    CASE_PREFIX + NAME_KEY,
    "caseid case casekey caseidentifier casename casenumber caseno casenr idcase traceid trace tracename"
    " processinstanceid processinstance instanceid",
)
ACTIVITY = Role(
    "activity",
    NAME_KEY,
    "activity activityname eventconceptname activitylabel activityen activitytype eventname taskname task event"
    " action activityid eventtype act",
)
TIMESTAMP = Role(
    "timestamp",
    TIME_KEY,
    "timestamp eventtimetimestamp completetimestamp completetime completiontime endtimestamp endtime eventtimestamp"
    " eventtime datetime timestamputc ts time enddate eventdate date starttimestamp starttime startdate",
)
TRANSITION = Role(
    "lifecycle_column",
    "lifecycle:transition",
    "eventlifecycletransition lifecycle transition lifecycleid lifecyclestate lifecyclestatus eventlifecycle",
)


def named(name: str, names: Iterable[str]) -> str | None:
    """The one of `names` that the user means by `name`: itself, or else the only one that folds alike."""
    listed = list(names)
    alike = [name] if name in listed else [other for other in listed if folded(other) == folded(name) != ""]
    return alike[0] if len(alike) == 1 else None


def listing(names: Iterable[str], wanted: str = "") -> str:
    """The first few names for a message, as a sentence's end, with the nearest to `wanted`."""
    listed = list(names)
    shown = ", ".join(repr(name[:40]) for name in listed[:12]) + (", ..." if len(listed) > 12 else "")
    return f"{shown or 'none'}.{suggestion(wanted, listed) if wanted else ''}"
