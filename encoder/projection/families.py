"""Constraints without conditions that differ in their activities only, projected together.

Mined models have thousands to a template. Such a constraint sees a trace as the positions of its two activities, and
most pairs of a constraint and a trace have the same positions as many others.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.encoder.projection.deduplication import find_representatives
from declsat.encoder.projection.projector import InReach, Projector
from declsat.encoder.projection.regions import Region
from declsat.log.columns import Rows, equal_rows, numbered
from declsat.log.log import Log
from declsat.model.constraints import Constraint, TemplateConstraint

_PLACEHOLDERS = ("first", "second")
_VERDICTS_AT_ONCE = 4_000_000


class Family(NamedTuple):
    pattern: TemplateConstraint
    """With placeholders for the activities."""
    positions: list[int]
    """Of the members, in the model."""
    members: list[TemplateConstraint]


def families(constraints: Sequence[Constraint], trace_count: int) -> Iterator[Family]:
    """Of the templates on single activities that have no condition."""
    groups: dict[tuple[str, int], dict[int, TemplateConstraint]] = {}
    for position, each in enumerate(constraints):
        if (
            isinstance(each, TemplateConstraint)
            and each.is_plain
            and len(each.first + each.second) == each.template.arity
        ):
            groups.setdefault((each.template.name, each.count), {})[position] = each
    size = max(1, _VERDICTS_AT_ONCE // max(trace_count, 1))
    for group in groups.values():
        positions, members = list(group), list(group.values())
        pattern = replace(members[0], first=_PLACEHOLDERS[:1], second=_PLACEHOLDERS[1 : members[0].template.arity])
        for start in range(0, len(group), size):
            yield Family(pattern, positions[start : start + size], members[start : start + size])


class Variants:
    """One trace for each sequence of activities in a log, with an inverted index.

    A posting list holds the events of one activity in one trace. They are numbered from 1, and list 0 is empty.
    """

    def __init__(self, whole: Log) -> None:
        sequences = find_representatives(whole.lengths, whole.trace_of, [whole.activity_codes.astype(np.int64)])
        self.of_traces, kept = numbered(sequences)
        bare = Log(whole.cases, whole.offsets, whole.activities, whole.activity_codes, whole.times, {}, {})
        self.log = log = bare.select(kept)
        self._code_of: dict[tuple[str, ...], int] = {(name,): code for code, name in enumerate(log.activities)}
        self.rows = log.activity_codes.astype(np.min_scalar_type(len(log.activities))).argsort(kind="stable")
        codes, traces = log.activity_codes.take(self.rows), log.trace_of.take(self.rows)
        opens = (np.diff(codes, prepend=-1) | np.diff(traces, prepend=-1)) != 0
        self._codes, self._traces = codes[opens], traces[opens]
        self.firsts = np.append(0, np.flatnonzero(opens))
        self.counts = np.diff(self.firsts, append=len(self.rows))
        self.alike = find_representatives(self.counts, np.cumsum(opens), [self.rows - log.offsets.take(traces)])
        """For each list, one that has the same positions."""

    def lists(self, arguments: Sequence[tuple[str, ...]]) -> tuple[Rows, Rows]:
        """The number of each argument among the distinct ones, and their lists, by number and trace."""
        given = np.array([self._code_of.get(argument, -1) for argument in arguments])
        codes, numbers = np.unique(given, return_inverse=True)
        chosen = np.flatnonzero(np.isin(self._codes, codes))
        table = np.zeros((len(codes), len(self.log)), dtype=np.int64)
        table[np.searchsorted(codes, self._codes.take(chosen)), self._traces.take(chosen)] = chosen + 1
        return numbers, table


class FamilyProjection:
    """The views of all members on all variants. Where a trace lacks one of a member's activities, the view is the
    same for all members that have the other."""

    def __init__(self, family: Family, variants: Variants, projector: Projector, region: Region) -> None:
        self._width = width = len(variants.log)
        self._first, firsts = variants.lists([member.first for member in family.members])
        self._second, seconds = variants.lists([member.second for member in family.members])
        self._shapes, self._has_first = (firsts.shape, seconds.shape), (firsts > 0).take(self._first, axis=0)
        self._alone = np.flatnonzero(firsts), np.flatnonzero(seconds)
        self._both = np.flatnonzero(self._has_first & (seconds > 0).take(self._second, axis=0))

        # The stretches: each trace with neither activity, with a first alone, with a second alone, and with both.
        members = self._both // width
        parts = [np.arange(width), *(cells % width for cells in self._alone), self._both - members * width]
        traces, self._ends = np.concatenate(parts), np.cumsum(list(map(len, parts)))[:-1]
        lists = np.zeros((2, len(traces)), dtype=np.int64)
        for side, (table, numbers) in enumerate([(firsts, self._first), (seconds, self._second)]):
            lists[side, self._ends[side] : self._ends[side + 1]] = table.take(self._alone[side])
            lists[side, self._ends[-1] :] = table.take(numbers.take(members) * width + parts[-1])

        keys = variants.alike.take(lists[0]) * len(variants.alike) + variants.alike.take(lists[1])
        columns = [keys, variants.log.lengths.take(traces)] if region.needed_run([0] * len(region.facts)) else [keys]
        self._kept_of, kept = numbered(equal_rows(np.column_stack(columns).view(np.uint64)))
        kept_traces, in_reach = traces.take(kept), {}
        for atom_facts, _ in projector.atoms(region):
            own = lists[_PLACEHOLDERS.index(atom_facts.atom.activities[0])].take(kept)
            in_reach[atom_facts] = InReach(variants.rows, variants.firsts.take(own), variants.counts.take(own))
        self.projection = projector.traces_with(region, kept_traces, in_reach)

    def spread(self, of_views: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Members by variants, from a value for each view."""
        neither, *alone, both = np.split(of_views.take(self.projection.view_of).take(self._kept_of), self._ends)
        firsts, seconds = np.zeros(self._shapes[0], dtype=np.uint8), np.tile(neither, (self._shapes[1][0], 1))
        firsts.ravel()[self._alone[0]], seconds.ravel()[self._alone[1]] = alone
        values = seconds.take(self._second, axis=0) * ~self._has_first + firsts.take(self._first, axis=0)
        values.ravel()[self._both] = both
        return values
