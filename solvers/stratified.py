"""Stratified RC2, which takes on the heaviest soft clauses first."""

from dataclasses import dataclass

from pysat.examples import rc2
from pysat.formula import WCNF

from declsat.solvers.interface import Problem, Solution, Status
from declsat.solvers.loading import Loader
from declsat.solvers.oracle import Oracle, OutOfTime
from declsat.solvers.rc2 import RC2, CoreOptions, SafeRC2
from declsat.solvers.restarting import RestartingSolver


@dataclass(frozen=True)
class StratifiedRC2(CoreOptions, RestartingSolver):
    def solve_afresh(self, problem: Problem, deadline: float | None) -> Solution:
        if not problem.soft:
            return RC2(self.backend).solve(problem, deadline)  # RC2Stratified needs a stratum.
        oracle = Oracle(self.backend, deadline)
        loader = Loader(problem, oracle)
        try:
            search = _StratifiedSearch(oracle, loader, self)
        except OutOfTime:
            return Solution(Status.INTERRUPTED)
        with search:
            try:
                satisfiable = search.compute() is not None
            except OutOfTime:
                return Solution(Status.INTERRUPTED, search.cost)
            if not satisfiable:
                return Solution(Status.UNSATISFIABLE)
            return Solution(Status.OPTIMAL, search.cost, loader.true_variables(oracle.get_model()))


class _StratifiedSearch(SafeRC2, rc2.RC2Stratified):  # type: ignore[misc]
    def __init__(self, oracle: Oracle, loader: Loader, options: CoreOptions) -> None:
        self._given = oracle, loader
        super().__init__(WCNF(), **options.keywords())

    def init(self, formula: WCNF, incr: bool = False) -> None:
        """The constructor calls this for an oracle and the selectors, and then sorts those into strata."""
        self.oracle, loader = self._given
        self.pool, self.garbage = loader.pool, set[int]()
        self.assume(loader.load())
        self.owgt = dict(self.wght)
