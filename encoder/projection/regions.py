"""A circuit cut at its binders.

Once an event is bound, the body of its binder is a formula without joins, read at that event. So is the whole formula,
if each binder in it counts as one more property of an event. Each such region can be projected on its own.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import NamedTuple, assert_never

from declsat.encoder.circuit import (
    FORWARD,
    Circuit,
    CircuitNode,
    Count,
    Fixpoint,
    Junction,
    Let,
    Literal,
    NextStep,
    TruthValue,
    operands_of,
)
from declsat.encoder.projection.local_testing import window_width
from declsat.encoder.projection.stuttering import Nodes, Run

_ANY_DISTANCE = 2**40


class Reach(NamedTuple):
    """Bounds on how many positions after the start of its region a node is read. Negative is before it."""

    least: int = 0
    most: int = 0

    @property
    def is_bounded(self) -> bool:
        return self.most - self.least < _ANY_DISTANCE // 2

    def hull(self, other: Reach) -> Reach:
        return Reach(min(self.least, other.least), max(self.most, other.most))


@dataclass(frozen=True, eq=False)
class Region:
    roots: tuple[int, ...]
    facts: Mapping[int, Reach]
    lets: Mapping[Let, Region]
    extent: Reach
    """Nothing outside it is ever read."""
    nodes: Nodes
    at_bound_event: bool
    """Whether it is read at an event that is always kept, rather than at the first position."""
    _needed_runs: dict[tuple[bool, ...], int] = field(default_factory=dict)

    @cached_property
    def window_width(self) -> int | None:
        """1 if only the set of events matters, and 2 if only the set of pairs of neighbours does."""
        return None if self.at_bound_event else window_width(self.nodes, self.roots)

    def needed_run(self, labels: Sequence[int]) -> int:
        """How many events to keep of a run of equal ones. `labels` has one for each fact, then for each Let."""
        marks = tuple(map(bool, labels))
        if marks not in self._needed_runs:
            true = set(compress(self.facts, marks))
            binding = set(compress(self.lets, marks[len(self.facts) :]))
            run = Run(self.nodes, () if self.at_bound_event else self.roots, true, binding)
            self._needed_runs[marks] = 0 if not any(marks) and run.can_be_dropped() else run.needed_length()
        return self._needed_runs[marks]


def split_at_binders(circuit: Circuit) -> Region:
    bodies: dict[Let, Region] = {}
    for node in circuit.nodes:
        if isinstance(node, Let):
            bodies[node] = _region(circuit, (node.body,), bodies, at_bound_event=True)
    return _region(circuit, circuit.roots, bodies, at_bound_event=False)


def _region(circuit: Circuit, roots: tuple[int, ...], bodies: Mapping[Let, Region], at_bound_event: bool) -> Region:
    reaches = dict.fromkeys(roots, Reach())
    facts: dict[int, Reach] = {}
    lets: dict[Let, Region] = {}
    extent = Reach()
    for number in range(max(roots), -1, -1):
        if (reach := reaches.get(number)) is None:
            continue
        extent = extent.hull(reach)
        match node := circuit.nodes[number]:
            case Literal(fact):
                facts[fact] = reach.hull(facts.get(fact, reach))
            case Let():
                lets[node] = bodies[node]
            case _:
                onward = _onward(node, reach)
                for operand in operands_of(node):
                    reaches[operand] = onward.hull(reaches.get(operand, onward))
    nodes = {number: circuit.nodes[number] for number in sorted(reaches)}
    return Region(roots, facts, lets, extent, nodes, at_bound_event)


def _onward(node: CircuitNode, reach: Reach) -> Reach:
    """Where the operands of a node are read."""
    match node:
        case NextStep(direction):
            return Reach(reach.least + direction, reach.most + direction)
        case Fixpoint(_, direction) if direction != FORWARD:
            return Reach(-_ANY_DISTANCE, reach.most)
        case Fixpoint() | Count():
            return Reach(reach.least, _ANY_DISTANCE)
        case TruthValue() | Literal() | Junction() | Let():
            return reach
        case _:
            assert_never(node)
