"""Many templates without conditions at once, as a mined model has them.

Such a verdict follows from how often each activity occurs in a trace, where first and last, and how often directly
after another. So all constraints of one template are decided together, as rows of matrices.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.model.templates import Direction, Kind, Scope, Template
from declsat.predicates.ranges import expand
from declsat.relational.templates import CHOICES, COUNT_TESTS, edge_rows

_CELLS_AT_ONCE = 2**20
_FEWEST_CONSTRAINTS = 8  # Fewer are decided as quickly one by one.


def plain_verdicts(log: Log, model: Model) -> Iterator[tuple[list[int], Mask, Mask]]:
    """The positions of some constraints, and for each of them and each trace whether it holds and is activated."""
    plain = {at: each for at, each in enumerate(model) if isinstance(each, TemplateConstraint) and _is_simple(each)}
    if len(plain) < _FEWEST_CONSTRAINTS:
        return
    names = dict.fromkeys(name for each in plain.values() for name in each.first + each.second)
    number_of = {name: number for number, name in enumerate(names)}
    positions = _Positions(log, number_of)
    groups: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    for at, constraint in plain.items():
        groups[constraint.template.name, constraint.count].append(at)
    step = max(_CELLS_AT_ONCE // max(len(log), 1), 1)
    for group in groups.values():
        sample = plain[group[0]]
        for chunk in (group[start : start + step] for start in range(0, len(group), step)):
            a = np.array([number_of[plain[at].first[0]] for at in chunk])
            b = np.array([number_of[(plain[at].second or plain[at].first)[0]] for at in chunk])
            yield chunk, *positions.verdicts(sample.template, sample.count, a, b)


def _is_simple(constraint: TemplateConstraint) -> bool:
    is_unbranched = len(constraint.first) == 1 >= len(constraint.second) and constraint.first != constraint.second
    row = constraint.template
    # Counts of neighbouring pairs cannot tell whether one event has a match on either side.
    has_simple_scope = row.scope is Scope.TRACE or (
        row.scope is Scope.CHAIN and row.direction is not Direction.ANYWHERE
    )
    return is_unbranched and has_simple_scope and constraint.is_plain


class _Positions:
    """Matrices of activities by traces. An absent activity is first after all events, and last before them."""

    def __init__(self, log: Log, number_of: dict[str, int]) -> None:
        self._log, shape = log, (len(number_of), len(log))
        self._numbers = np.array([number_of.get(name, -1) for name in log.activities], dtype=np.int64)[
            log.activity_codes
        ]
        rows = (self._numbers >= 0).nonzero()[0].astype(np.int32)
        cells = self._numbers.take(rows) * len(log) + log.trace_of.take(rows)
        self._counts = np.bincount(cells, minlength=shape[0] * shape[1]).astype(np.int32).reshape(shape)
        self._present = self._counts > 0
        self._first, self._last = np.full(shape, log.event_count, np.int32), np.full(shape, -1, np.int32)
        np.minimum.at(self._first.reshape(-1), cells, rows)
        np.maximum.at(self._last.reshape(-1), cells, rows)

    def verdicts(self, template: Template, count: int, a: Rows, b: Rows) -> tuple[Mask, Mask]:
        kind, present = template.kind, self._present
        if kind is Kind.RELATION:
            trigger, target = (b, a) if template.direction is Direction.EARLIER else (a, b)
            holds = self._side(template, template.direction, trigger, target)
            if not template.two_sided:
                return holds, present[trigger]
            back = Direction.EARLIER if template.direction is Direction.LATER else template.direction
            return holds & self._side(replace(template, forbids=False), back, target, trigger), present[a] | present[b]
        if kind in COUNT_TESTS:
            holds = COUNT_TESTS[kind](self._counts[a], count)
        elif kind in CHOICES:
            holds = CHOICES[kind](present[a], present[b])
        else:
            holds = present[a] & ((self._first if kind is Kind.INIT else self._last)[a] == edge_rows(self._log, kind))
        return holds, np.ones_like(holds)

    def _side(self, template: Template, direction: Direction, trigger: Rows, target: Rows) -> Mask:
        first, last, present = self._first, self._last, self._present
        holds: Mask
        if template.scope is Scope.CHAIN:
            matched = self._steps(trigger, target) if direction is Direction.LATER else self._steps(target, trigger)
            holds = matched == (0 if template.forbids else self._counts[trigger])
        elif direction is Direction.ANYWHERE:
            holds = ~present[trigger] | (present[target] != template.forbids)
        elif direction is Direction.LATER:
            holds = first[trigger] > last[target] if template.forbids else last[trigger] <= last[target]
        else:
            holds = last[trigger] < first[target] if template.forbids else first[trigger] >= first[target]
        return holds

    def _steps(self, before: Rows, after: Rows) -> NDArray[np.int32]:
        """How often in each trace the one activity comes directly before the other."""
        labels, traces = self._neighbours
        wanted = before * len(self._counts) + after
        starts = labels.searchsorted(wanted)
        pairs, found = expand(starts, labels.searchsorted(wanted, "right") - starts)
        steps = np.zeros((len(wanted), len(self._log)), dtype=np.int32)
        np.add.at(steps.reshape(-1), pairs * len(self._log) + traces.take(found), np.int32(1))
        return steps

    @cached_property
    def _neighbours(self) -> tuple[Rows, Rows]:
        """Each pair of neighbouring events, sorted by a label for their two activities, with its trace."""
        numbers, traces = self._numbers, self._log.trace_of
        rows = ((numbers[:-1] >= 0) & (numbers[1:] >= 0) & (traces[:-1] == traces[1:])).nonzero()[0]
        labels = numbers.take(rows) * len(self._counts) + numbers.take(rows + 1)
        # A narrow type makes the stable sort a radix sort.
        order = labels.astype(np.min_scalar_type(len(self._counts) ** 2)).argsort(kind="stable")
        return labels.take(order), traces.take(rows.take(order))
