"""Partial evaluation: the residue of a condition once the activity and some theory atoms are known."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias, assert_never

from declsat.automata.dfa import TooLarge
from declsat.edits.until_form import All, Counting, Form, Freeze, Gap, Is, Passes, Some, StrictUntil
from declsat.theory.atoms import TheoryAtom

Residue: TypeAlias = "bool | Passes | tuple[bool, tuple[Residue, ...]]"
"""A tuple is a conjunction if it starts with True, and else a disjunction."""


def residue_on(condition: Form, activity: str) -> Residue:
    if condition.may_hold is not None and activity not in condition.may_hold:
        return False
    match condition:
        case Is():
            return (activity in condition.activities) == condition.positive
        case Passes():
            return condition
        case All() | Some() | Freeze():
            return _joined(not isinstance(condition, Some), [residue_on(part, activity) for part in condition.parts])
        case Gap() | StrictUntil() | Counting():
            raise TooLarge  # No letter decides these.
    assert_never(condition)


def given(residue: Residue, truths: Mapping[TheoryAtom, bool]) -> Residue:
    if isinstance(residue, tuple):
        return _joined(residue[0], [given(part, truths) for part in residue[1]])
    if isinstance(residue, Passes) and residue.atom in truths:
        return truths[residue.atom] == residue.positive
    return residue


def _joined(conjunction: bool, parts: Sequence[Residue]) -> Residue:
    if any(part is (not conjunction) for part in parts):
        return not conjunction
    still_open = tuple(part for part in parts if part is not conjunction)
    return (conjunction, still_open) if still_open else conjunction


def atoms_in(residue: Residue) -> Iterator[TheoryAtom]:
    if isinstance(residue, Passes):
        yield residue.atom
    elif isinstance(residue, tuple):
        for part in residue[1]:
            yield from atoms_in(part)
