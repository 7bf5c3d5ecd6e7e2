"""What the conditions of a model say of a log's events, whatever their order within ties."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from declsat.edits.lowering import Lowering
from declsat.edits.until_form import Form, Gap, Passes, forms_in
from declsat.log.columns import NO_TIME
from declsat.log.log import Log
from declsat.model.conditions import (
    SELF,
    Aggregate,
    Attribute,
    Test,
    aggregates_in,
    attributes_in,
    map_operands,
    tests_in,
)
from declsat.model.model import Model
from declsat.predicates.comparisons import Comparisons
from declsat.theory.atoms import TheoryAtom
from declsat.values import Missing, Vacuous


class TiedFacts:
    """Events go by their rows in the log. `rows` gives the row of SELF and of each bound event."""

    def __init__(self, log: Log, model: Model, missing: Missing, vacuous: Vacuous) -> None:
        self.log, self._order = log, model.value_order(missing)
        self._comparisons, self._aggregates = Comparisons(log, self._order), model.aggregates
        # No edit changes an aggregate here, so it is lowered as one more attribute of its event.
        self._stand_ins: dict[str, Aggregate] = {}
        self._model = model.with_aggregates(self._stand_in) if model.aggregates else model
        lowering = Lowering(self._order)
        self.form = cache(lambda rule: lowering.rule(self._model[rule], vacuous == "violated"))
        self.test = cache(self._test)
        self._column = cache(log.column)
        self._on_each_event = cache(self._decide_on_each_event)
        self.kinds_under = cache(self._kinds_under)

    @cached_property
    def _times(self) -> list[int | None]:
        return [None if time == NO_TIME else time for time in self.log.times.tolist()]

    def passes(self, atom: TheoryAtom, rows: Mapping[str, int]) -> bool:
        if all(read.event == SELF for read in atom.reads):
            return bool(self._on_each_event(atom)[rows[SELF]])
        if self.test(atom) is not atom.test:
            return _holds(self._comparisons, self.test(atom), rows)
        return atom.passes([self._column(read.key)[rows[read.event]] for read in atom.reads])

    def passes_in(self, case: Log, atom: TheoryAtom, rows: Mapping[str, int]) -> bool:
        """The same on one case, whose events may have another order."""
        return _holds(Comparisons(case, self._order), self.test(atom), rows)

    def in_window(self, gap: Gap, own: int, anchor: int) -> bool:
        return gap.holds_between(self._times[own], self._times[anchor])

    def ordered_aggregates(self, atom: TheoryAtom) -> list[Aggregate]:
        """Those that count the earlier or the later events, and so depend on the order."""
        return [each for each in aggregates_in(self.test(atom)) if each.scope != "all"] if self._aggregates else []

    def _kinds_under(self, rules: tuple[int, ...]) -> "Kinds":
        model = replace(self._model, constraints=tuple(self._model[rule] for rule in rules))
        forms: list[Form] = [part for rule in rules for part in forms_in(self.form(rule))]
        atoms = list(dict.fromkeys(form.atom for form in forms if isinstance(form, Passes)))
        own = [
            atom for atom in atoms if self.test(atom) is atom.test and all(each.event == SELF for each in atom.reads)
        ]
        others = [self.test(atom) for atom in atoms if atom not in own]
        aggregates = [each for test in others for each in aggregates_in(test)]
        keys = {read.key for part in (*others, *(each.where for each in aggregates)) for read in attributes_in(part)}
        keys |= {each.key for each in aggregates if each.key}
        return Kinds(
            {*model.constrained_activities, *(name for each in aggregates for name in each.activities)},
            [*map(self._on_each_event, own), *(self._column(key).codes for key in keys)],
            is_complete=not others and not any(isinstance(form, Gap) for form in forms),
        )

    def _stand_in(self, aggregate: Aggregate) -> Attribute:
        key = f"aggregate\0{len(self._stand_ins)}"
        self._stand_ins[key] = aggregate
        return Attribute(aggregate.event, key)

    def _test(self, atom: TheoryAtom) -> Test:
        def restored(read: Attribute | Aggregate) -> Attribute | Aggregate:
            aggregate = self._stand_ins.get(read.key or "")
            return read if aggregate is None else replace(aggregate, event=read.event)

        has_aggregates = any(read.key in self._stand_ins for read in atom.reads)
        return next(tests_in(map_operands(atom.test, restored))) if has_aggregates else atom.test

    def _decide_on_each_event(self, atom: TheoryAtom) -> np.ndarray:
        return self._comparisons.holds(self.test(atom), {SELF: np.arange(self.log.event_count)})


class Kinds:
    """Sorts events into kinds that some constraints cannot tell apart while they are tied."""

    def __init__(self, named: set[str], columns: Sequence[np.ndarray], is_complete: bool) -> None:
        self._named, self._columns = named, columns
        self.is_complete = is_complete
        """Whether the kinds and the ties of a case are all that its verdicts depend on."""

    def of(self, activities: Sequence[str], rows: slice) -> tuple[Hashable, ...]:
        features = zip(activities, *(column[rows].tolist() for column in self._columns), strict=True)
        return tuple(each if each[0] in self._named else None for each in features)


def _holds(comparisons: Comparisons, test: Test, rows: Mapping[str, int]) -> bool:
    return bool(comparisons.holds(test, {name: np.array([row]) for name, row in rows.items()})[0])
