"""The selections that all constraints of a model share, each computed once."""

import numpy as np

from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.model import conditions as c
from declsat.model.conditions import ALWAYS, SELF, Condition, Test
from declsat.model.formulas import Atom
from declsat.predicates.comparisons import Comparisons, combine
from declsat.predicates.comparisons import passes as passes
from declsat.predicates.sorted_values import constant_test_key
from declsat.relational.tables import Occurrences, Tables
from declsat.values import ValueOrder


class Selections:
    """Answers which events an atom selects. The arrays that it returns are shared, and must not be changed."""

    def __init__(self, log: Log, order: ValueOrder, logged: Log | None = None) -> None:
        self.log = log
        self.comparisons = Comparisons(log, order, logged)
        self.tables = Tables(self.comparisons)
        self._tests: dict[tuple[str, Test], Mask] = {}
        self._selections: dict[Atom, Occurrences] = {}

    def select(self, atom: Atom) -> Occurrences:
        """The events that pass an atom which reads only its own event."""
        found = self._selections.get(atom)
        if found is None:
            parts = [self._filter(activity, atom.condition) for activity in set(atom.activities)]
            found = parts[0]
            if len(parts) > 1:
                found = Occurrences(self.log, np.sort(np.concatenate([part.events for part in parts]), kind="stable"))
            self._selections[atom] = found
        return found

    def _filter(self, activity: str, condition: Condition) -> Occurrences:
        every = self.tables.occurrences(activity)
        if condition == ALWAYS or not len(every.events):
            return every
        passed = combine(condition, lambda test: self._test(activity, test), len(every.events)).nonzero()[0]
        return every if len(passed) == len(every.events) else Occurrences(self.log, every.events.take(passed))

    def _test(self, activity: str, test: Test) -> Mask:
        found = self._tests.get((activity, test))
        if found is None:
            if isinstance(test, c.Within) or (key := constant_test_key(test)) is None:
                found = self.comparisons.holds(test, {SELF: self.tables.occurrences(activity).events})
            else:
                found = self.tables.attribute(key, activity).select(self.comparisons.passing_ranks(test, key))
            self._tests[activity, test] = found
        return found
