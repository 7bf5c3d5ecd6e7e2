"""PySAT's LSU, which asks for ever better assignments until there is none."""

import math
from dataclasses import dataclass

from pysat.examples import lsu
from pysat.formula import WCNF, IDPool

from declsat.solvers.interface import NotApplicableError, Problem, Solution, Status
from declsat.solvers.native import NO_DESTRUCTOR
from declsat.solvers.oracle import DEFAULT_BACKEND, Backend, Oracle, OutOfTime
from declsat.solvers.restarting import RestartingSolver
from declsat.solvers.totalizer import Totalizer
from declsat.solvers.wcnf import to_pysat

MAX_SOFT_CLAUSES = 3000
"""LSU builds a counter of quadratic size over them, in one step that no deadline can stop."""


@dataclass(frozen=True)
class LinearSearch(RestartingSolver):
    """LSU counts clauses and would give wrong optima with weights, so a clause of weight n is given n times."""

    backend: Backend = DEFAULT_BACKEND

    def solve_afresh(self, problem: Problem, deadline: float | None) -> Solution:
        unit = math.gcd(*(weight for _, weight in problem.soft))
        needed = sum(weight // unit for _, weight in problem.soft)
        if needed > MAX_SOFT_CLAUSES:
            raise NotApplicableError(
                f"lsu takes up to {MAX_SOFT_CLAUSES:,} soft clauses of equal weight, and this problem needs "
                f"{needed:,}. Use rc2."
            )
        copies = [(clause, 1) for clause, weight in problem.soft for _ in range(weight // unit)]
        oracle = Oracle(self.backend, deadline)
        oracle.add_clauses(problem.hard)
        with _LsuSearch(to_pysat(Problem(problem.variables, soft=copies)), oracle) as search:
            try:
                satisfiable = search.solve()
            except OutOfTime:
                return Solution(Status.INTERRUPTED)
            if not satisfiable:
                return Solution(Status.UNSATISFIABLE)
            true_variables = frozenset(literal for literal in search.model if literal > 0)
            return Solution(Status.OPTIMAL, search.cost * unit, true_variables)


class _LsuSearch(lsu.LSU):  # type: ignore[misc]
    __del__ = NO_DESTRUCTOR

    tot: Totalizer | None

    def __init__(self, soft: WCNF, oracle: Oracle) -> None:
        self.oracle = oracle
        self._pool = IDPool(start_from=soft.nv + 1)
        super().__init__(soft)

    def _init(self, formula: WCNF) -> None:
        self.sels = [self._pool.id() for _ in formula.soft]
        self.oracle.add_clauses([*clause, broken] for clause, broken in zip(formula.soft, self.sels, strict=True))

    def _assert_lt(self, cost: int) -> None:
        if self.tot is None:
            self.tot = Totalizer(self.sels, cost - 1, self.oracle, self._pool)
        self.oracle.add_clause([-self.tot.rhs[cost - 1]])
