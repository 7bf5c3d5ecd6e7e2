"""Stutter invariance: how many of a run of equal events a formula without joins needs, judged by its shape.

Cutting a run to that length never changes the value of the formula. Many formulas need no blanks at all: events of
which every fact is false.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias, assert_never

from declsat.encoder.circuit import (
    FORWARD,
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

Nodes: TypeAlias = Mapping[int, CircuitNode]
"""By number, in ascending order. A Let is a leaf here."""


class _Way(NamedTuple):
    direction: int
    beyond: bool


class Run:
    """A run of events that have just the `true` facts, and that bind an event for just the `binding` Lets.

    `read_first` are the nodes that are read at the first position. Any node may be read at an event outside the run.
    """

    def __init__(self, nodes: Nodes, read_first: Sequence[int], true: set[int], binding: set[Let]) -> None:
        self._nodes, self._read_first = nodes, read_first
        self._known: dict[int, bool] = {}
        """The nodes whose value on the run does not depend on other events."""
        for number, node in nodes.items():
            if (value := self._value(node, true, binding)) is not None:
                self._known[number] = value

    def can_be_dropped(self) -> bool:
        """Whether the whole run can go.

        A node that passes over the run has the same values elsewhere without it, and so has a step onto such a node.
        The run may come first in the trace, so what is read there must be built of nodes that pass forward.
        """
        looks_ahead: dict[int, bool] = {}
        for number, node in self._nodes.items():
            way = self._way_over(node)
            if isinstance(node, Fixpoint | Count | NextStep) and way is None and not self._steps_over(node):
                return False
            if isinstance(node, TruthValue | Junction):
                looks_ahead[number] = all(looks_ahead[operand] for operand in operands_of(node))
            else:
                looks_ahead[number] = way is not None and way.direction == FORWARD
        return all(looks_ahead[number] for number in self._read_first)

    def needed_length(self) -> int:
        """A length, 1 or more, to which the run can be cut.

        A node has one value all along the run, but for margins at its start and end. A step widens a margin by one,
        and a counter by its count less one. Fixpoints do not, since unfolding them twice on equal operands is
        the same as once. The run must hold both margins and one event between, for each node read from outside it.
        """
        margins: dict[int, tuple[int, int]] = {}
        read_from_outside = list(self._read_first)
        for number, node in self._nodes.items():
            if isinstance(node, NextStep):
                read_from_outside.append(node.operand)
            elif isinstance(node, Fixpoint | Count):
                read_from_outside.append(number)
            is_level = number in self._known or isinstance(node, Let) or self._way_over(node) or self._steps_over(node)
            margins[number] = (0, 0) if is_level else _margins(node, [margins[each] for each in operands_of(node)])
        return 1 + max((sum(margins[number]) for number in read_from_outside), default=0)

    def _value(self, node: CircuitNode, true: set[int], binding: set[Let]) -> bool | None:
        match node:
            case TruthValue(value):
                return value
            case Literal(fact, positive):
                return (fact in true) == positive
            case Let():
                return None if node in binding else False
            case Junction(_, operands):
                deciding, found = not node.is_conjunction, {self._known.get(operand) for operand in operands}
                return deciding if deciding in found else None if None in found else not deciding
            case NextStep() | Fixpoint() | Count():
                return None
            case _:
                assert_never(node)

    def _way_over(self, node: CircuitNode) -> _Way | None:
        """A node passes over the run if its unfolding there comes down to "the same again at the next position"."""
        known = self._known.get
        match node:
            case Fixpoint(until, direction, beyond, left, right) if (known(left), known(right)) == (until, not until):
                return _Way(direction, beyond)
            case Count(at_least, _, operand) if known(operand) == (not at_least):
                return _Way(FORWARD, not at_least)
            case _:
                return None

    def _steps_over(self, node: CircuitNode) -> bool:
        """Whether it is a step onto a node that passes over the run the same way, and agrees about the end."""
        return isinstance(node, NextStep) and self._way_over(self._nodes[node.operand]) == (node.direction, node.beyond)


def _margins(node: CircuitNode, of_operands: Sequence[tuple[int, int]]) -> tuple[int, int]:
    start, end = map(max, zip(*of_operands, strict=True))
    if isinstance(node, NextStep):
        return (start, end + 1) if node.direction == FORWARD else (start + 1, end)
    return start, end + node.count - 1 if isinstance(node, Count) else end
