"""Which constraints the ties of a case could affect, judged by activities alone. It is cheap, and errs on one side."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from declsat.log.columns import NO_TIME, Mask, Rows
from declsat.log.log import Log
from declsat.model.conditions import aggregates_in
from declsat.model.constraints import Constraint, FormulaConstraint
from declsat.model.formulas import atoms_in
from declsat.model.model import Model
from declsat.model.templates import Direction, Kind, Scope
from declsat.model.translation import translate

_ANY = None
_Pair = tuple[str, str | None]


def starts_of_ties(log: Log) -> Mask:
    """For each event, whether it is not tied with the one before it."""
    starts = np.ones(log.event_count, dtype=np.bool_)
    starts[1:] = (log.times[1:] != log.times[:-1]) | (log.times[1:] == NO_TIME)
    starts[log.offsets[:-1][log.lengths > 0]] = True
    return starts


class Exposure:
    def __init__(self, model: Model) -> None:
        self._model = model

    def count_cases(self, log: Log) -> int:
        """The cases in which the order of some tied events may change some verdict."""
        traces, pairs, names = _tied_pairs(log)
        matters = np.array(
            [any(self._rules_by_pair.get(key) for key in _keys(*pair)) for pair in names], dtype=np.bool_
        )
        return int(np.count_nonzero(np.bincount(traces[matters[pairs]])))

    def rules_by_case(self, log: Log) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Those cases, each with the constraints that are at stake."""
        traces, pairs, names = _tied_pairs(log)
        rules = [{rule for key in _keys(*pair) for rule in self._rules_by_pair.get(key, ())} for pair in names]
        order = np.argsort(traces, kind="stable")
        cases, starts = np.unique(traces[order], return_index=True)
        listed, known = pairs[order].tolist(), dict[frozenset[int], tuple[int, ...]]()
        for trace, (start, stop) in zip(cases.tolist(), pairwise([*starts.tolist(), len(listed)]), strict=True):
            if (tied := frozenset(listed[start:stop])) not in known:
                known[tied] = tuple(sorted({rule for pair in tied for rule in rules[pair]}))
            if known[tied]:
                yield trace, known[tied]

    @cached_property
    def _rules_by_pair(self) -> dict[_Pair, list[int]]:
        rules = defaultdict[_Pair, list[int]](list)
        for position, constraint in enumerate(self._model):
            for pair in _ordered_pairs(constraint):
                rules[pair].append(position)
        return rules


def _keys(one: str, other: str) -> list[_Pair]:
    return [(one, other)] if one == other else [(one, other), (other, one), (one, _ANY), (other, _ANY)]


def _ordered_pairs(constraint: Constraint) -> Iterator[_Pair]:
    """The activities whose order the constraint may read. Two events of one activity differ only by their data."""
    if isinstance(constraint, FormulaConstraint) or not constraint.is_plain:
        atoms = list(atoms_in(translate(constraint)))
        counted = [each for atom in atoms for each in aggregates_in(atom.condition) if each.scope != "all"]
        if counted or isinstance(constraint, FormulaConstraint):
            for name in {name for part in (*atoms, *counted) for name in part.activities}:  # type: ignore[attr-defined]
                yield from ((name, _ANY), (name, name))
            return
    row, names = constraint.template, constraint.first + constraint.second
    is_directed = row.kind is Kind.RELATION and row.direction is not Direction.ANYWHERE
    if row.kind in (Kind.INIT, Kind.END) or (is_directed and row.scope is Scope.CHAIN):
        yield from product(names, [_ANY])
    elif not is_directed:
        return
    if row.kind is Kind.RELATION and row.scope is Scope.TRACE:
        pairs = product(constraint.first, constraint.second)
    else:
        pairs = product(names, names)
    yield from (pair for pair in pairs if pair[0] != pair[1] or not constraint.is_plain)


def _tied_pairs(log: Log) -> tuple[Rows, Rows, list[tuple[str, str]]]:
    """Traces, each with the number of a pair of activities that are tied in it; and the pairs by their numbers."""
    starts, width = starts_of_ties(log), max(1, len(log.activities))
    rows = np.flatnonzero(~(starts & np.append(starts[1:], True)))
    members, firsts, counts = np.unique(
        np.cumsum(starts[rows]) * width + log.activity_codes[rows], return_index=True, return_counts=True
    )
    (ties, activities), traces = np.divmod(members, width), log.trace_of[rows[firsts]]
    found = [(traces[counts > 1], activities[counts > 1] * (width + 1))]
    at, distance = np.arange(len(members)), 1
    while len(at := at[at + distance < len(members)]) and len(at := at[ties[at] == ties[at + distance]]):
        found.append((traces[at], activities[at] * width + activities[at + distance]))
        distance += 1
    codes, pairs = np.unique(np.concatenate([part for _, part in found]), return_inverse=True)
    names = [(log.activities[code // width], log.activities[code % width]) for code in codes.tolist()]
    return np.concatenate([part for part, _ in found]), pairs, names
