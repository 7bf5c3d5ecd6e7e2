"""The theory solver: values that meet the theory literals of a candidate repair, or a minimal conflict among them.

Literals that share an unknown form one CSP, which is solved apart from the others.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

from declsat.theory.atoms import Cell, TheoryLiteral
from declsat.theory.backtracking import NoValues, Solved, solve_csp
from declsat.theory.csp import CspConstraint, Unknown, known
from declsat.theory.domains import ValueDomain
from declsat.values import Value


class TheoryConflict(NamedTuple):
    """Theory literals for which no values were found. If it is proven, none of them can be left out."""

    theory_literals: tuple[TheoryLiteral, ...]
    proven: bool


class TheorySolver:
    """Caches its CSPs, since most of them come up in case after case."""

    def __init__(self) -> None:
        self.solve = lru_cache(maxsize=50_000)(self._solve)
        self.excludes = lru_cache(maxsize=200_000)(self._excludes)
        self._deadline: float | None = None

    @contextmanager
    def until(self, deadline: float | None) -> Iterator[None]:
        """Within the block, a CSP that is still open at the deadline raises GiveUp."""
        self._deadline = deadline
        try:
            yield
        finally:
            self._deadline = None

    def choose(
        self,
        literals: Iterable[TheoryLiteral],
        unknowns: Mapping[Cell, Unknown],
        value_of: Callable[[Cell], Value | None],
    ) -> tuple[dict[Cell, Value | None], list[TheoryConflict]]:
        """A value for each of `unknowns`; in a conflict, just the usual one. `value_of` gives all other cells."""
        values: dict[Cell, Value | None] = {}
        conflicts = []
        for group in _groups(literals, unknowns):
            found = self._solve_group(group, unknowns, value_of)
            if found is NoValues.IMPOSSIBLE:
                conflicts.append(_minimal_conflict(group, lambda some: self._solve_group(some, unknowns, value_of)))
            elif isinstance(found, NoValues):
                conflicts.append(TheoryConflict(tuple(group), False))
            else:
                values |= found
        for cell, unknown in unknowns.items():
            if cell not in values:
                usual = self.solve((), (unknown,))
                values[cell] = None if isinstance(usual, NoValues) else usual[0]
        return values, conflicts

    def refutes(
        self, conflict: TheoryConflict, unknowns: Mapping[Cell, Unknown], value_of: Callable[[Cell], Value | None]
    ) -> bool:
        """Whether the conflict is proven even if all of these cells are unknown."""
        return self._solve_group(conflict.theory_literals, unknowns, value_of) is NoValues.IMPOSSIBLE

    def _solve(self, constraints: tuple[CspConstraint, ...], unknowns: tuple[Unknown, ...]) -> Solved | NoValues:
        return solve_csp((constraints, unknowns), self._deadline)

    def _excludes(self, domain: ValueDomain, optional: bool, first: CspConstraint, second: CspConstraint) -> bool:
        """Whether no one value meets both constraints."""
        unknowns = (Unknown(domain, optional=optional),)
        for one, other in ((first, second), (second, first)):
            example = self.solve((one,), unknowns)
            if not isinstance(example, NoValues) and other.is_met_by({0: example[0]}):
                return False
        return self._solve((first, second), unknowns) is NoValues.IMPOSSIBLE

    def _solve_group(
        self, group: Sequence[TheoryLiteral], unknowns: Mapping[Cell, Unknown], value_of: Callable[[Cell], Value | None]
    ) -> dict[Cell, Value | None] | NoValues:
        numbers: dict[Cell, int] = {}
        constraints = tuple(
            CspConstraint(
                atom,
                passes,
                tuple(numbers.setdefault(c, len(numbers)) if c in unknowns else known(value_of(c)) for c in cells),
            )
            for atom, passes, cells in group
        )
        found = self.solve(constraints, tuple(unknowns[cell] for cell in numbers))
        return found if isinstance(found, NoValues) else dict(zip(numbers, found, strict=True))


def _minimal_conflict(group: list[TheoryLiteral], solve: Callable[[list[TheoryLiteral]], object]) -> TheoryConflict:
    for literal in group[::-1]:
        others = [other for other in group if other is not literal]
        if solve(others) is NoValues.IMPOSSIBLE:
            group = others
    return TheoryConflict(tuple(group), True)


def _groups(literals: Iterable[TheoryLiteral], unknowns: Mapping[Cell, Unknown]) -> list[list[TheoryLiteral]]:
    """The literals, split so that no two groups share an unknown."""
    leaders: dict[Cell, Cell] = {}

    def leader(cell: Cell) -> Cell:
        while leaders.setdefault(cell, cell) != cell:
            cell = leaders[cell]
        return cell

    listed = [(literal, [cell for cell in literal.cells if cell in unknowns]) for literal in dict.fromkeys(literals)]
    for _, cells in listed:
        for cell in cells[1:]:
            leaders[leader(cell)] = leader(cells[0])
    groups: dict[Cell | TheoryLiteral, list[TheoryLiteral]] = {}
    for literal, cells in listed:
        groups.setdefault(leader(cells[0]) if cells else literal, []).append(literal)
    return list(groups.values())
