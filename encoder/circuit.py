"""Formulas in negation normal form over numbered facts, as a graph in which equal parts are one node.

A circuit names no activity and no key, so all constraints of one shape have the same circuit.
"""

from dataclasses import dataclass
from typing import TypeAlias, assert_never

FORWARD, BACKWARD = 1, -1

FALSE, TRUE = 0, 1
"""The numbers of the two constant nodes, which every circuit starts with."""


@dataclass(frozen=True)
class TruthValue:
    value: bool


@dataclass(frozen=True)
class Literal:
    """A fact about the event at this position, or its negation."""

    fact: int
    positive: bool


@dataclass(frozen=True)
class Junction:
    is_conjunction: bool
    operands: tuple[int, ...]


@dataclass(frozen=True)
class NextStep:
    """X, WX and Y: the operand at the neighbouring position. Here and below, `beyond` is the value past the end."""

    direction: int
    beyond: bool
    operand: int


@dataclass(frozen=True)
class Fixpoint:
    """An until (U, W, F, S, O) is `right`, or else `left` and the same again at the neighbouring position.

    Its dual, a release (R, G, H), is `right`, and also `left` or the same again.
    """

    is_until: bool
    direction: int
    beyond: bool
    left: int
    right: int


@dataclass(frozen=True)
class Count:
    """From here on the operand holds at `count` positions or more; or else, as its dual, fails at fewer."""

    at_least: bool
    count: int
    operand: int


@dataclass(frozen=True)
class Let:
    """The body, with this position bound to the variable. `guard` is a fact of the atom that binds it.

    It counts only beside that atom, so it may be taken as false where the atom is.
    """

    variable: int
    guard: int
    body: int


CircuitNode: TypeAlias = TruthValue | Literal | Junction | NextStep | Fixpoint | Count | Let


@dataclass(frozen=True)
class Circuit:
    """Operands are node numbers, and come before the nodes that use them. Roots are read at the first position."""

    nodes: tuple[CircuitNode, ...]
    free: tuple[tuple[int, ...], ...]
    """For each node, the variables that it reads, outermost first."""
    roots: tuple[int, ...]


def operands_of(node: CircuitNode) -> tuple[int, ...]:
    match node:
        case Junction(_, operands):
            return operands
        case Fixpoint(left=left, right=right):
            return left, right
        case NextStep(_, _, operand) | Count(_, _, operand) | Let(_, _, operand):
            return (operand,)
        case TruthValue() | Literal():
            return ()
        case _:
            assert_never(node)
