"""Which traces can share one plan: those that differ only in values that no condition tells apart."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from declsat.edits.survey import LogSurvey, has_one_spelling, pattern
from declsat.log.columns import ABSENT, Column
from declsat.log.events import TIME_KEY
from declsat.log.log import NO_TIME
from declsat.theory.atoms import TheoryAtom
from declsat.theory.domains import ValueDomain

_Marks = NDArray[np.int64]


def equivalent_traces(survey: LogSurvey, traces: Sequence[int]) -> list[list[int]]:
    """The traces in groups, each in log order."""
    log = survey.log
    of_events = np.column_stack([log.activity_codes, *_event_marks(survey)])
    of_cases = np.column_stack([np.zeros(len(log), dtype=np.int64), *_case_marks(survey)])
    offsets = log.offsets.tolist()
    groups: dict[tuple[bytes, bytes], list[int]] = {}
    for trace in traces:
        marks = of_cases[trace].tobytes(), of_events[offsets[trace] : offsets[trace + 1]].tobytes()
        groups.setdefault(marks, []).append(trace)
    return list(groups.values())


def _event_marks(survey: LogSurvey) -> Iterator[_Marks]:
    log = survey.log
    if TIME_KEY in survey.atoms:
        yield log.times
    elif survey.reads_times:
        timed = log.times != NO_TIME
        traces, first = np.unique(log.trace_of[timed], return_index=True)
        starts = np.zeros(len(log), dtype=np.int64)
        starts[traces] = log.times[timed][first]
        yield np.where(timed, log.times - starts[log.trace_of], NO_TIME)
    for key, column in survey.own.items():
        yield _value_marks(survey, key, column)


def _case_marks(survey: LogSurvey) -> Iterator[_Marks]:
    for key, column in survey.of_case.items():
        atoms = list(survey.atoms[key])
        linked = survey.model.aggregates or any(len(atom.reads) > 1 for atom in atoms)
        classes = _classes(atoms, column, None) if not linked else np.arange(len(column.values) + 1)
        yield classes[column.codes] * 2 + (column.codes == ABSENT)


def _value_marks(survey: LogSurvey, key: str, column: Column) -> _Marks:
    log, atoms = survey.log, survey.atoms[key]
    if survey.model.aggregates:
        return column.codes.astype(np.int64)
    links = [atom for atom in atoms if len(atom.reads) > 1]
    marks = np.zeros(log.event_count, dtype=np.int64)
    if not links:
        for code, name in enumerate(log.activities):
            if here := [atom for atom, readers in atoms.items() if name in readers]:
                rows = log.activity_codes == code
                marks[rows] = _classes(here, column, None)[column.codes[rows]]
        return marks * 2 + (column.codes == ABSENT) if key in survey.of_case else marks
    readers = set().union(*atoms.values())
    rows = np.flatnonzero(np.array([name in readers for name in log.activities], dtype=np.bool_)[log.activity_codes])
    codes = column.codes[rows].astype(np.int64)
    if key in survey.of_case or not _only_equality_matters(key, links, column):
        marks[rows] = codes
        return marks
    # A value is known by what it passes and by where the trace first has it.
    declared = survey.model.domains.get(key)
    domain = None if declared is None else ValueDomain(survey.order, declared, frozenset())
    classes = _classes([atom for atom in atoms if atom not in links], column, domain)
    _, first, same = np.unique(
        log.trace_of[rows] * (len(column.values) + 1) + codes + 1, return_index=True, return_inverse=True
    )
    first_positions = rows[first][same] - log.offsets[log.trace_of[rows]]
    marks[rows] = (first_positions * len(classes) + classes[codes]) * 2 + (codes == ABSENT)
    return marks


def _only_equality_matters(key: str, links: Sequence[TheoryAtom], column: Column) -> bool:
    if any(atom.orders or any(read.key != key for read in atom.reads) for atom in links):
        return False
    return has_one_spelling(column.values)


def _classes(atoms: Sequence[TheoryAtom], column: Column, domain: ValueDomain | None) -> _Marks:
    """By code, a number for each way to pass the atoms and to lie in the domain. The last entry serves ABSENT."""
    numbers: dict[object, int] = {}
    ways = ((pattern(atoms, value), domain and domain.admits(value)) for value in (*column.values, None))
    return np.array([numbers.setdefault(way, len(numbers)) for way in ways], dtype=np.int64)
