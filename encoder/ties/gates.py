"""Tseitin's encoding of conjunctions, disjunctions and counts. Constants fold, so most of a case needs no clause."""

from collections.abc import Iterable, Sequence

from declsat import limits
from declsat.runtime.deadlines import GiveUp
from declsat.solvers.interface import Problem

TRUE, FALSE = 1, -1


class Gates:
    """Each literal is equivalent to what it stands for, so that either of its values can be asked for."""

    def __init__(self) -> None:
        self.problem = Problem(TRUE, [(TRUE,)])
        self._conjunctions: dict[frozenset[int], int] = {}

    def all_of(self, literals: Iterable[int]) -> int:
        """It stops drawing from `literals` at the first that is false."""
        parts = set()
        for literal in literals:
            if literal == FALSE or -literal in parts:
                return FALSE
            if literal != TRUE:
                parts.add(literal)
        if len(parts) < 2:
            return parts.pop() if parts else TRUE
        if (gate := self._conjunctions.get(key := frozenset(parts))) is None:
            gate = self._conjunctions[key] = self.problem.new_variable()
            self.add([(gate, *(-part for part in parts)), *((-gate, part) for part in parts)])
        return gate

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def at_least(self, count: int, literals: Sequence[int]) -> int:
        """By a sequential counter."""
        count, open_literals = count - literals.count(TRUE), [each for each in literals if abs(each) != TRUE]
        if not 0 < count <= len(open_literals):
            return TRUE if count <= 0 else FALSE
        reached = [TRUE] + [FALSE] * count
        for literal in open_literals:
            for size in range(count, 0, -1):
                reached[size] = self.any_of((reached[size], self.all_of((reached[size - 1], literal))))
        return reached[count]

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        self.problem.hard += clauses
        if len(self.problem.hard) > limits.MAX_CLAUSES_PER_TRACE:
            raise GiveUp(f"the limit of {limits.MAX_CLAUSES_PER_TRACE:,} clauses per trace was reached")
