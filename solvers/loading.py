"""Carry a growing problem into a SAT oracle, and an assignment back."""

from collections.abc import Iterable, Sequence
from itertools import repeat

from pysat.formula import IDPool

from declsat.solvers.interface import Clause, Problem
from declsat.solvers.oracle import Oracle
from declsat.solvers.weights import check_weight

_CLAUSES_BETWEEN_CLOCK_READINGS = 50_000


class Loader:
    """Variables keep their numbers until the solver makes its own. The problem's later variables are renumbered."""

    def __init__(self, problem: Problem, oracle: Oracle) -> None:
        self.pool = IDPool()
        """The oracle's variables."""
        self.unavoidable_cost = 0
        """The weight of the empty soft clauses."""
        self._problem, self._oracle = problem, oracle
        self._variables = self._hard = self._soft = 0
        self._unchanged = 0
        self._renumbered: dict[int, int] = {}
        self._blocks: list[tuple[int, int, int]] = []
        """Runs of renumbered variables: the first in the oracle, how many, and by how much they were moved."""

    def load(self) -> list[tuple[int, int]]:
        """Add what is new in the problem. Each new soft clause comes back as a literal to assume, with its weight."""
        problem = self._problem
        self._number_variables()
        while clauses := problem.hard[self._hard : self._hard + _CLAUSES_BETWEEN_CLOCK_READINGS]:
            self._oracle.check_deadline()
            self._oracle.add_clauses(self._translated(clauses))
            self._hard += len(clauses)
        selectors = []
        for clause, weight in problem.soft[self._soft :]:
            check_weight(weight)
            if not clause:
                self.unavoidable_cost += weight
            elif weight:
                selectors.append((self._selector(clause), weight))
        self._soft = len(problem.soft)
        return selectors

    def true_variables(self, model: Sequence[int]) -> frozenset[int]:
        """The problem's variables that an assignment of the oracle makes true."""
        true = [literal for literal in model[: self._unchanged] if literal > 0]
        for first, count, shift in self._blocks:
            true += [literal - shift for literal in model[first - 1 : first - 1 + count] if literal > 0]
        return frozenset(true)

    def _number_variables(self) -> None:
        known, wanted = self._variables, self._problem.variables
        self._variables = wanted
        if self.pool.top == self._unchanged:
            self.pool.top = self._unchanged = wanted
        elif wanted > known:
            if not self._renumbered:
                self._renumbered = {literal: literal for literal in range(-known, known + 1)}
            first, self.pool.top = self.pool.top + 1, self.pool.top + wanted - known
            self._blocks.append((first, wanted - known, first - known - 1))
            for inner, variable in enumerate(range(known + 1, wanted + 1), first):
                self._renumbered[variable], self._renumbered[-variable] = inner, -inner

    def renumbered(self, literals: Sequence[int]) -> Sequence[int]:
        return [self._renumbered[literal] for literal in literals] if self._renumbered else literals

    def _translated(self, clauses: Sequence[Clause]) -> Iterable[Iterable[int]]:
        return map(map, repeat(self._renumbered.__getitem__), clauses) if self._renumbered else clauses

    def _selector(self, clause: Clause) -> int:
        literals = self.renumbered(clause)
        if len(literals) == 1:
            return literals[0]
        selector: int = self.pool.id()
        self._oracle.add_clause([*literals, -selector])
        return selector
