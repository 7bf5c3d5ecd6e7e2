"""What the conditions of a model say of a log's events, whatever their order within ties."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cache, cached_property

import numpy as np

from declsat.edits.lowering import Lowering
from declsat.edits.until_form import Aggregated, Gap, Passes, forms_in
from declsat.log.columns import NO_TIME, Mask
from declsat.log.log import Log
from declsat.model.conditions import (
    SELF,
    Test,
    attributes_in,
)
from declsat.model.model import Model
from declsat.predicates.comparisons import Comparisons
from declsat.values import Missing, Vacuous


class TiedFacts:
    """Events go by their rows in the log. `rows` gives the row of SELF and of each bound event."""

    def __init__(self, log: Log, model: Model, missing: Missing, vacuous: Vacuous) -> None:
        self.log, self._model, self._order = log, model, model.value_order(missing)
        self._comparisons, lowering = Comparisons(log, self._order), Lowering(self._order)
        self.form = cache(lambda rule: lowering.rule(model[rule], vacuous == "violated"))
        self.kinds_under = cache(self._kinds_under)
        self._column = cache(log.column)
        self._on_each_event = cache(self._decide_on_each_event)

    @cached_property
    def _times(self) -> list[int | None]:
        return [None if time == NO_TIME else time for time in self.log.times.tolist()]

    def passes(self, form: Passes | Aggregated, rows: Mapping[str, int]) -> bool:
        """Whether the form's test holds in the logged order, whatever the form's sign."""
        if not form.names:
            return bool(self._on_each_event(form)[rows[SELF]])
        if isinstance(form, Aggregated):
            return _holds(self._comparisons, form.test, rows)
        return form.atom.passes([self._column(read.key)[rows[read.event]] for read in form.atom.reads])

    def passes_in(self, case: Log, test: Test, rows: Mapping[str, int]) -> bool:
        """The same on one case, whose events may have another order."""
        return _holds(Comparisons(case, self._order), test, rows)

    def in_window(self, gap: Gap, own: int, anchor: int) -> bool:
        return gap.holds_between(self._times[own], self._times[anchor])

    def _kinds_under(self, rules: tuple[int, ...]) -> "Kinds":
        forms = dict.fromkeys(part for rule in rules for part in forms_in(self.form(rule)))
        totals = [form for form in forms if isinstance(form, Aggregated)]
        comparisons = [form for form in forms if isinstance(form, Passes)]
        # A test of one event matters only by its truth. In any other, each value may.
        keys = {read.key for form in comparisons if form.names for read in form.atom.reads}
        keys |= {read.key for form in totals for read in attributes_in(form.test)}
        keys |= {each.key for form in totals for each in form.counted if each.key}
        truths = [self._on_each_event(form) for form in comparisons if not form.names]
        return Kinds(
            set(Model(tuple(self._model[rule] for rule in rules)).constrained_activities),
            [*truths, *(self._column(key).codes for key in keys)],
            is_complete=not totals and not any(isinstance(form, Gap | Passes) and form.names for form in forms),
        )

    def _decide_on_each_event(self, form: Passes | Aggregated) -> Mask:
        test = form.test if isinstance(form, Aggregated) else form.atom.test
        return self._comparisons.holds(test, {SELF: np.arange(self.log.event_count)})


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
