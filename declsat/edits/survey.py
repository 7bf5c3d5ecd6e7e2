"""What repair needs to know of a log: how it uses the model's keys, and its cases with only those keys."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from declsat.edits.cases import Case
from declsat.edits.costs import Costs
from declsat.edits.footprint import reads_of, reads_times
from declsat.edits.problem import KeyUse, RepairProblem
from declsat.log.columns import ABSENT, Column
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.log import NO_TIME, Log
from declsat.model.model import Model
from declsat.theory.atoms import TheoryAtom
from declsat.theory.domains import meant, meant_kind
from declsat.values import Vacuous, Value, ValueOrder

_COMMONEST = 8


class LogSurvey:
    def __init__(self, log: Log, model: Model, order: ValueOrder) -> None:
        self.log, self.model, self.order = log, model, order
        self.reads_times = reads_times(model)
        self.atoms: dict[str, dict[TheoryAtom, set[str]]] = {key: {} for key in model.condition_keys}
        """By key, with the activities that each atom reads the key on."""
        self.reads_data = self.reads_times or bool(self.atoms)
        reads = reads_of(model)
        compiled = {test: TheoryAtom(test, order) for _, _, test in reads}
        for activity, key, test in reads:
            self.atoms[key].setdefault(compiled[test], set()).add(activity)
        plain = [key for key in self.atoms if key not in (NAME_KEY, TIME_KEY)]
        self.own = {
            key: log.event_columns[key] for key in plain if key in log.event_columns and not key.startswith(CASE_PREFIX)
        }
        self.of_case = {key: column for key in plain if (column := self._case_column(key)) is not None}

    def problem(self, costs: Costs, vacuous: Vacuous = "satisfied") -> RepairProblem:
        bound = (key for keys in self.model.bindings.values() for key in keys)
        uses = {key: self._use(key) for key in dict.fromkeys((*self.atoms, *bound)) if key not in (NAME_KEY, TIME_KEY)}
        activities = tuple(dict.fromkeys((*self.model.activities, *self.log.activities)))
        return RepairProblem(self.model, costs, activities, uses, self.order.missing, vacuous)

    def case(self, trace: int) -> Case:
        log = self.log
        rows = slice(*log.offsets[trace : trace + 2].tolist())
        names = log.activities
        times = [None if time == NO_TIME else time for time in log.times[rows].tolist()] if self.reads_times else ()
        return Case(
            [names[code] for code in log.activity_codes[rows].tolist()],
            times,
            {key: column.take(rows).to_list() for key, column in self.own.items()},
            {key: value for key, column in self.of_case.items() if (value := column[trace]) is not None},
        )

    def could_be_inserted(self, model: Model) -> bool:
        """Whether the log's events, as far as this model reads them, are such as a repair could make up."""
        log = self.log
        if model.aggregates:
            return False
        if reads_times(model):
            backwards = (log.times[1:] < log.times[:-1]) & (log.trace_of[1:] == log.trace_of[:-1])
            if backwards.any() or (log.times == NO_TIME).any():
                return False
        links = [TheoryAtom(test, self.order) for test in dict.fromkeys(read.test for read in reads_of(model))]
        links = [atom for atom in links if len(atom.reads) > 1]
        keys = {read.key for atom in links for read in atom.reads}
        columns = (found[key] for found in (self.own, self.of_case) for key in keys if key in found)
        values = Column.of(value for column in columns for value in column.values).values
        # Two texts that spell numbers compare as text, which new values do not imitate.
        as_meant = all(meant(value) == value for value in values)
        return as_meant or (has_one_spelling(values) and not any(atom.orders for atom in links))

    def _case_column(self, key: str) -> Column | None:
        if key == CASE_PREFIX + NAME_KEY:
            return Column.of(self.log.cases)
        return self.log.case_columns.get(key.removeprefix(CASE_PREFIX))

    def _use(self, key: str) -> KeyUse:
        own, of_case = self.log.event_columns.get(key), self._case_column(key)
        own_values, case_values = _used(own), _used(of_case)
        seen: dict[str | None, Sequence[Value]] = {}
        rare_on = set()
        if own is not None and own_values:
            seen[None] = _commonest(own.codes, own.values)
            for code, name in enumerate(self.log.activities):
                codes = own.codes[self.log.activity_codes == code]
                if values := _commonest(codes, own.values):
                    seen[name] = values
                if np.count_nonzero(codes == ABSENT) * 2 > len(codes):
                    rare_on.add(name)
        atoms = [atom for atom in self.atoms.get(key, ()) if len(atom.reads) == 1]
        samples = {pattern(atoms, value): value for value in (*own_values, *case_values)}
        kinds = frozenset(map(meant_kind, (*own_values, *case_values)))
        return KeyUse(bool(own_values), bool(case_values), kinds, seen, frozenset(rare_on), list(samples.values()))


def pattern(atoms: Iterable[TheoryAtom], value: Value | None) -> tuple[bool, ...]:
    """Which of the atoms the value passes. Each reads one attribute."""
    return tuple(atom.passes((value,)) for atom in atoms)


def has_one_spelling(values: Sequence[Value]) -> bool:
    """Whether no two of these distinct values mean the same."""
    return len(set(map(meant, values))) == len(values)


def _used(column: Column | None) -> Sequence[Value]:
    return () if column is None else column.compact().values


def _commonest(codes: NDArray[np.int32], values: Sequence[Value]) -> list[Value]:
    used, first, counts = np.unique(codes[codes != ABSENT], return_index=True, return_counts=True)
    return [values[code] for code in used[np.lexsort((first, -counts))[:_COMMONEST]].tolist()]
