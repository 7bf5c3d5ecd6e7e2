"""LTLf formulas with data, as trees.

A formula is read at the first position. An empty trace has none: there atoms and X, F, U, Y, O, S are false, and
WX, G, R, W, H are true.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias, assert_never

from declsat.model.conditions import ALWAYS, Condition


class Operator(Enum):
    NOT = "!"
    AND = "&"
    OR = "|"
    IMPLIES = "->"
    IFF = "<->"
    NEXT = "X"
    WEAK_NEXT = "WX"
    EVENTUALLY = "F"
    ALWAYS = "G"
    UNTIL = "U"
    RELEASE = "R"
    WEAK_UNTIL = "W"
    YESTERDAY = "Y"
    ONCE = "O"
    HISTORICALLY = "H"
    SINCE = "S"


@dataclass(frozen=True)
class Truth:
    value: bool


@dataclass(frozen=True)
class Atom:
    """An event of one of the activities that passes the condition, which reads SELF and any events bound around it."""

    activities: tuple[str, ...]
    condition: Condition = ALWAYS


@dataclass(frozen=True)
class Bind:
    """`atom as name & body` or `atom as name -> body`, as `operator` is AND or IMPLIES."""

    atom: Atom
    name: str
    operator: Operator
    body: Formula


@dataclass(frozen=True)
class Apply:
    """An operator on its operands. AND and OR take two or more."""

    operator: Operator
    operands: tuple[Formula, ...]


@dataclass(frozen=True)
class AtLeast:
    """`F[count] operand`: the operand holds at `count` or more positions from this one on."""

    count: int
    operand: Formula


Formula: TypeAlias = Truth | Atom | Bind | Apply | AtLeast


def apply(operator: Operator, *operands: Formula) -> Formula:
    return Apply(operator, operands)


def subformulas(formula: Formula) -> Iterator[Formula]:
    """The formula and everything in it, outermost first."""
    yield formula
    match formula:
        case Bind(atom, _, _, body):
            yield atom
            yield from subformulas(body)
        case Apply(_, operands):
            for operand in operands:
                yield from subformulas(operand)
        case AtLeast(_, operand):
            yield from subformulas(operand)
        case Truth() | Atom():
            pass
        case _:
            assert_never(formula)


def map_atoms(formula: Formula, change: Callable[[Atom], Atom]) -> Formula:
    match formula:
        case Truth():
            return formula
        case Atom():
            return change(formula)
        case Bind(atom, name, operator, body):
            return Bind(change(atom), name, operator, map_atoms(body, change))
        case Apply(operator, operands):
            return Apply(operator, tuple(map_atoms(operand, change) for operand in operands))
        case AtLeast(count, operand):
            return AtLeast(count, map_atoms(operand, change))
        case _:
            assert_never(formula)


def atoms_in(formula: Formula) -> Iterator[Atom]:
    return (part for part in subformulas(formula) if isinstance(part, Atom))
