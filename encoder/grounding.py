"""Grounding: a variable for each subformula at each position that matters, and clauses for what it implies there
(the Plaisted-Greenbaum encoding).

Temporal operators unfold by one step, as in `F p → p or X F p`, so each costs a clause or two per position. Nothing
here looks at the truth of a fact: that is left to the solver.
"""

from itertools import repeat
from typing import Protocol, assert_never

from declsat.encoder.circuit import (
    FORWARD,
    TRUE,
    Circuit,
    Count,
    Fixpoint,
    Junction,
    Let,
    Literal,
    NextStep,
    TruthValue,
)
from declsat.encoder.clauses import Clauses, Row, negated


class Leaves(Protocol):
    """The trace that a circuit is grounded over."""

    @property
    def length(self) -> int: ...

    def fact(self, fact: int, span: range) -> Row:
        """The fact's variables at these positions, fixed by unit clauses."""

    def bodies(self, let: Let, span: range) -> Row:
        """For each of these positions, the literal of the body there, with that event bound."""


class Grounding:
    """One circuit over one trace, with one choice of bound events."""

    def __init__(self, circuit: Circuit, leaves: Leaves, clauses: Clauses) -> None:
        self._nodes, self._leaves, self._clauses = circuit.nodes, leaves, clauses
        self._length = leaves.length
        self._rows: dict[tuple[int, range], Row] = {}

    def literal(self, number: int, position: int) -> int:
        """A literal that can be made true just if the node holds there. An empty trace is read at position 0."""
        return self.row(number, range(position, position + 1))[0]

    def row(self, number: int, span: range) -> Row:
        row = self._rows.get((number, span)) or self._inherited(number, span)
        if row is not None:
            return row
        match node := self._nodes[number]:
            case Literal():
                row = self._literal(node, span)
            case Junction():
                row = self._junction(number, node, span)
            case Fixpoint():
                row = self._fixpoint(number, node, span)
            case NextStep():
                row = self._step(node, span)
            case Let():
                row = self._leaves.bodies(node, span) if self._length else self._constant(False, len(span))
            case Count():
                row = self._count(number, node, span)
            case TruthValue():
                row = self._constant(node.value, len(span))
            case _:
                assert_never(node)
        self._rows[number, span] = row
        return row

    def _literal(self, node: Literal, span: range) -> Row:
        if not self._length:
            return self._constant(not node.positive, len(span))
        row = self._leaves.fact(node.fact, span)
        return row if node.positive else negated(row)

    def _junction(self, number: int, node: Junction, span: range) -> Row:
        operands = list(map(self.row, node.operands, repeat(span)))  # A comprehension would cost a frame per level.
        row = self._variables(number, span)
        for one_of in zip(operands) if node.is_conjunction else [operands]:
            self._clauses.require(negated(row), *one_of)
        return row

    def _step(self, node: NextStep, span: range) -> Row:
        """A step needs no variable of its own: it is its operand's row, shifted."""
        inside = range(max(span.start + node.direction, 0), min(span.stop + node.direction, self._length))
        row = self.row(node.operand, inside) if inside else ()
        if len(inside) == len(span):
            return row
        end = self._clauses.constant(node.beyond)
        return [*row, end] if node.direction == FORWARD else [end, *row]

    def _fixpoint(self, number: int, node: Fixpoint, span: range) -> Row:
        if not self._length:
            return self._constant(node.beyond, len(span))
        forward, end = node.direction == FORWARD, self._clauses.constant(node.beyond)
        unrolled = range(span.start, self._length) if forward else range(span.stop)
        left, right = self.row(node.left, unrolled), self.row(node.right, unrolled)
        row = self._variables(number, unrolled)
        again = [*row[1:], end] if forward else [end, *row[:-1]]
        if not node.is_until:
            self._clauses.require(negated(row), right)
            self._clauses.require(negated(row), left, again)
        else:
            self._clauses.require(negated(row), right, again)
            if node.left != TRUE:
                self._clauses.require(negated(row), right, left)
        return row[span.start - unrolled.start : span.stop - unrolled.start]

    def _count(self, number: int, node: Count, span: range) -> Row:
        """A sequential counter. Step k is needed only where k positions remain, and the rest of the count has room."""
        width, end = self._length - node.count - span.start + 1, self._clauses.constant(not node.at_least)
        if width <= 0:
            return [end] * len(span)
        counted = self.row(node.operand, range(span.start, self._length))
        one_less = self._constant(node.at_least, width)
        for count in range(1, node.count + 1):
            skipped = node.count - count
            row = self._variables(number, range(span.start + skipped, span.start + skipped + width), count)
            here, again = counted[skipped : skipped + width], [*row[1:], end]
            self._clauses.require(negated(row), here, again if node.at_least else one_less)
            self._clauses.require(negated(row), one_less if node.at_least else again)
            one_less = row
        return [*one_less[: len(span)], *[end] * (len(span) - width)]

    def _constant(self, value: bool, width: int) -> Row:
        return [self._clauses.constant(value)] * width

    def _inherited(self, number: int, span: range) -> Row | None:
        """The row, if it is another grounding's to make."""
        return None

    def _variables(self, number: int, span: range, count: int = 0) -> range:
        """New variables for a node; for a Count, those of the step at which `count` are left to count."""
        return self._clauses.variables(len(span))
