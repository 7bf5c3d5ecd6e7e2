"""Which of the equally cheap repairs reads best, as further objectives that each settle the ties of the one before.

They apply where events may shift. A repair should shift rather than edit otherwise; shift a target rather than its
activation; neither change a logged value nor add an event before the case began; keep the activations; and fill in a
value rather than add an event.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from declsat.edits.cases import Plan
from declsat.edits.until_form import FALSE, All, Form, StrictUntil, activities_in
from declsat.encoder.repair.definitions import YES
from declsat.encoder.repair.slots import Slot, Slots
from declsat.encoder.repair.time_literals import TimeLiterals
from declsat.encoder.repair.value_literals import ValueLiterals
from declsat.theory.atoms import Cell
from declsat.theory.difference_logic import ZERO


class Preference(NamedTuple):
    is_met_by: Callable[[Plan], bool]
    unwanted: Callable[[], list[int]]
    """Literals of which as few as possible should be true."""


class Preferences:
    def __init__(self, slots: Slots, times: TimeLiterals, payloads: ValueLiterals) -> None:
        self._slots, self._times, self._payloads, self._case = slots, times, payloads, slots.case

    def in_order(self, violated: Iterable[Form]) -> list[Preference]:
        """`violated` are the forms that the case breaks as it is."""
        shifts = [slot for slot in self._slots.all if slot.source is not None]
        if not shifts:
            return []
        names, deletions = self._case.activities, self._slots.deletions
        targets = frozenset[str]().union(*map(_targets, violated))
        return [
            Preference(
                lambda plan: not (plan.deleted or plan.modified) and len(plan.shifted) == len(plan.inserted),
                lambda: [*deletions, *self._modifications().values(), *(slot.present for slot in self._witnesses())],
            ),
            Preference(
                lambda plan: all(new.source is None or new.activity in targets for new in plan.inserted),
                lambda: [slot.present for slot in shifts if slot.activities[0] not in targets],
            ),
            Preference(self._is_faithful, self._unfaithful),
            Preference(
                lambda plan: all(names[position] in targets for position in plan.deleted),
                lambda: [deleted for deleted, name in zip(deletions, names, strict=True) if name not in targets],
            ),
            Preference(
                lambda plan: len(plan.shifted) == len(plan.inserted),
                lambda: [slot.present for slot in self._witnesses()],
            ),
        ]

    def _is_faithful(self, plan: Plan) -> bool:
        first_stays = 0 not in (*plan.deleted, *plan.shifted)
        inserted = (new for new in plan.inserted if new.source is None and len(self._case))
        overwrites = any(self._case.value(cell) is not None for cell in plan.modified)
        return not overwrites and not any((new.offset or 0) < 0 or (first_stays and not new.gap) for new in inserted)

    def _unfaithful(self) -> list[int]:
        overwrites = (change for cell, change in self._modifications().items() if self._case.value(cell) is not None)
        return [*overwrites, *map(self._early, self._witnesses())]

    def _modifications(self) -> dict[Cell, int]:
        return {cell: change for cell, change in self._payloads.changes.items() if 0 <= cell.event < len(self._case)}

    def _witnesses(self) -> list[Slot]:
        return [slot for slot in self._slots.all if slot.parent is not None]

    def _early(self, slot: Slot) -> int:
        """A literal that has to be true if the witness is inserted before the case began."""
        slots, clauses = self._slots, self._slots.clauses
        early, first = clauses.new(), slots.all[0]
        clauses.define(YES, [-slot.present, -first.present, slots.precedes(first, slot), early])
        if slots.compiled.reads_times:
            clauses.define(YES, [-slot.present, self._times.at_most(ZERO, slot.id, -self._case.start), early])
        return early


def _targets(form: Form) -> frozenset[str]:
    """The activities that a constraint names and that do not activate it. Of two sides, the first decides."""
    first = form.parts[0] if isinstance(form, All) and form.parts else form
    if isinstance(first, StrictUntil) and first.goal is FALSE and first.hold.temporal:
        return activities_in(form) - (first.hold.may_fail or frozenset())
    return activities_in(form)
