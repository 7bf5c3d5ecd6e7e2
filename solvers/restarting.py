"""Solvers that cannot follow a growing problem, and so start again each time."""

from abc import abstractmethod
from dataclasses import replace

from declsat.solvers.interface import Problem, Session, Solution, Solver, Status
from declsat.solvers.weights import check_weight


class RestartingSolver(Solver):
    def open(self, problem: Problem) -> Session:
        return _RestartingSession(problem, self)

    @abstractmethod
    def solve_afresh(self, problem: Problem, deadline: float | None) -> Solution:
        """Solve a problem whose soft clauses all have a literal and a positive weight."""


class _RestartingSession(Session):
    def __init__(self, problem: Problem, solver: RestartingSolver) -> None:
        self._problem, self._solver = problem, solver
        self._lower_bound = 0

    def solve(self, deadline: float | None = None) -> Solution:
        for _, weight in self._problem.soft:
            check_weight(weight)
        soft = [(clause, weight) for clause, weight in self._problem.soft if clause and weight]
        solution = self._solver.solve_afresh(replace(self._problem, soft=soft), deadline)
        if solution.status is Status.UNSATISFIABLE:
            return solution
        bound = solution.lower_bound + sum(weight for clause, weight in self._problem.soft if not clause)
        # More clauses never lower the optimum, so an earlier bound still stands.
        self._lower_bound = bound if solution.status is Status.OPTIMAL else max(bound, self._lower_bound)
        return replace(solution, lower_bound=self._lower_bound)

    def close(self) -> None:
        """Nothing is held between calls."""
