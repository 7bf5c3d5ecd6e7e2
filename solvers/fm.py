"""PySAT's FM: the core-guided algorithm of Fu and Malik, with weights."""

from dataclasses import dataclass
from itertools import compress

import pycard
from pysat.card import EncType
from pysat.examples import fm

from declsat.solvers.interface import Problem, Solution, Status
from declsat.solvers.native import NO_SIGINT_HANDLER
from declsat.solvers.oracle import DEFAULT_BACKEND, Backend, Oracle, OutOfTime
from declsat.solvers.restarting import RestartingSolver
from declsat.solvers.wcnf import to_pysat


@dataclass(frozen=True)
class FuMalik(RestartingSolver):
    backend: Backend = DEFAULT_BACKEND

    def solve_afresh(self, problem: Problem, deadline: float | None) -> Solution:
        with _FuMalikSearch(problem, self.backend, deadline) as search:
            try:
                satisfiable = search.compute()
            except OutOfTime:
                return Solution(Status.INTERRUPTED, search.cost)
            if not satisfiable:
                return Solution(Status.UNSATISFIABLE)
            return Solution(Status.OPTIMAL, search.cost, frozenset(literal for literal in search.model if literal > 0))


class _FuMalikSearch(fm.FM):  # type: ignore[misc]
    """FM asks for a new oracle after each core. The problem's hard clauses go round it, to spare a deep copy."""

    topv: int

    def __init__(self, problem: Problem, backend: Backend, deadline: float | None) -> None:
        self._problem, self._backend, self._deadline = problem, backend, deadline
        soft = to_pysat(Problem(problem.variables, soft=problem.soft))
        super().__init__(soft, verbose=0)

    def init(self, with_soft: bool = True) -> None:
        self.oracle = Oracle(self._backend, self._deadline)
        self.oracle.add_clauses(self._problem.hard)
        self.oracle.add_clauses(self.hard)
        if with_soft:
            self.oracle.add_clauses(compress(self.soft, self.scpy))

    def relax_core(self) -> None:
        """Let one clause of the core be broken. FM's own way installs a SIGINT handler that can deadlock in malloc."""
        if len(self.core) < 2:
            super().relax_core()
            return
        breakers = list(range(self.topv + 1, self.topv + len(self.core) + 1))
        for clause, breaker in zip(self.core, breakers, strict=True):
            self.soft[clause].append(breaker)
        at_most_one, self.topv = pycard.encode_atmost(breakers, 1, breakers[-1], EncType.seqcounter, NO_SIGINT_HANDLER)
        self.hard += at_most_one
