"""Constraints that differ in their activities only, projected together. Mined models have thousands to a template.

A member sees a trace as the pattern does with its two activities filled in. Where the trace lacks one of them, that
view is the same for all members that have the other, and is projected once for all of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.encoder.atom_facts import AtomFacts
from declsat.encoder.projection.projector import InReach, Projection, Projector
from declsat.encoder.projection.regions import Reach, Region
from declsat.encoder.projection.selection import Selection
from declsat.log.columns import Mask
from declsat.model.constraints import Constraint, TemplateConstraint

_PLACEHOLDERS = ("first", "second")
_VERDICTS_AT_ONCE = 4_000_000


class Family(NamedTuple):
    pattern: Constraint
    """With placeholders for the activities, if there are several members."""
    positions: list[int]
    """Of the members, in the model."""
    members: Sequence[Constraint]


def families(constraints: Sequence[Constraint], trace_count: int) -> Iterator[Family]:
    groups: dict[object, list[int]] = {}
    for position, each in enumerate(constraints):
        key: object = position
        if isinstance(each, TemplateConstraint) and len(each.first) + len(each.second) == each.template.arity:
            key = (each.template.name, each.count, each.activation, each.correlation, each.window)
        groups.setdefault(key, []).append(position)
    size = max(1, _VERDICTS_AT_ONCE // max(trace_count, 1))
    for group in groups.values():
        for positions in (group[start : start + size] for start in range(0, len(group), size)):
            pattern = constraints[positions[0]]
            if positions[1:] and isinstance(pattern, TemplateConstraint):
                pattern = replace(pattern, first=_PLACEHOLDERS[:1], second=_PLACEHOLDERS[1 : pattern.template.arity])
            yield Family(pattern, positions, [constraints[position] for position in positions])


class _Argument:
    """The activities that the members have in one place, numbered from 1. The number 0 is one that never occurs.

    A cell is one of these numbers and a trace, as `number * traces + trace`.
    """

    def __init__(self, names: Sequence[tuple[str, ...]], selection: Selection) -> None:
        numbers: dict[tuple[str, ...], int] = {(): 0}
        self.of_members = np.array([numbers.setdefault(name, len(numbers)) for name in names])
        self._names, self._selection = tuple(name for each in numbers for name in each), selection
        self._of_codes = np.array([numbers.get((name,), 0) for name in selection.log.activities], dtype=np.int64)
        self.occurs: Mask = np.zeros((len(numbers), len(selection.log)), dtype=np.bool_)

    def index(self, atom_facts: AtomFacts, reach: Reach) -> InReach:
        """The atom's candidates in each cell. The cells that have any are noted in `occurs`."""
        log = self._selection.log
        traces, rows = self._selection.in_traces(atom_facts, reach, self._names)
        numbers = self._of_codes.take(log.activity_codes.take(rows))
        order = np.argsort(numbers.astype(np.min_scalar_type(len(self.occurs))), kind="stable")
        self.occurs.ravel()[cells := numbers * len(log) + traces] = True
        counts = np.bincount(cells, minlength=self.occurs.size)
        return InReach(rows.take(order), np.cumsum(counts) - counts, counts)


class FamilyProjection:
    """The views of all members on all traces, for a pattern without joins."""

    def __init__(self, family: Family, projector: Projector, region: Region, selection: Selection) -> None:
        members = [member for member in family.members if isinstance(member, TemplateConstraint)]
        self._first = first = _Argument([member.first for member in members], selection)
        self._second = second = _Argument([member.second for member in members], selection)
        sides = {atom: _PLACEHOLDERS.index(atom.atom.activities[0]) for atom, _ in projector.atoms(region)}
        indexes = {atom: (first, second)[sides[atom]].index(atom, reach) for atom, reach in projector.atoms(region)}
        self._width = width = len(selection.log)
        self._has_first = first.occurs.take(first.of_members, axis=0)
        self._has_both = np.flatnonzero(self._has_first & second.occurs.take(second.of_members, axis=0))
        self._alone = np.flatnonzero(first.occurs), np.flatnonzero(second.occurs)

        # The stretches: each trace with neither activity, with a first alone, with a second alone, and with both.
        joint = self._has_both // width
        traces = [np.arange(width), self._alone[0] % width, self._alone[1] % width, self._has_both - joint * width]
        self._cells = (
            np.concatenate([traces[0], self._alone[0], traces[2], first.of_members.take(joint) * width + traces[3]]),
            np.concatenate([traces[0], traces[1], self._alone[1], second.of_members.take(joint) * width + traces[3]]),
        )
        self._traces = np.concatenate(traces)
        in_reach = {atom: index.take(self._cells[sides[atom]]) for atom, index in indexes.items()}
        self.projection: Projection = projector.traces_with(region, self._traces, in_reach)

    def spread(self, of_views: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Members by traces, from a value for each view."""
        first, second = self._first, self._second
        ends = np.cumsum([self._width, *map(len, self._alone)])
        neither, with_first, with_second, with_both = np.split(of_views.take(self.projection.view_of), ends)
        firsts, seconds = np.zeros(first.occurs.shape, dtype=np.uint8), np.tile(neither, (len(second.occurs), 1))
        firsts.ravel()[self._alone[0]], seconds.ravel()[self._alone[1]] = with_first, with_second
        values = seconds.take(second.of_members, axis=0) * ~self._has_first + firsts.take(first.of_members, axis=0)
        values.ravel()[self._has_both] = with_both
        return values

    def origin(self, stretch: int) -> tuple[int, int]:
        """A member and a trace that the stretch stands for."""
        fits = np.ones(len(self._has_first), dtype=np.bool_)
        for argument, cells in zip((self._first, self._second), self._cells, strict=True):
            if number := cells[stretch] // self._width:
                fits &= argument.of_members == number
        return int(fits.argmax()), int(self._traces[stretch])
