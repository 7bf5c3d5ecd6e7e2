"""RC2, PySAT's core-guided MaxSAT solver, kept at work on a problem that grows."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from pysat.examples import rc2
from pysat.formula import WCNF

from declsat.solvers.interface import Problem, Session, Solution, Solver, Status
from declsat.solvers.loading import Loader
from declsat.solvers.native import NO_DESTRUCTOR
from declsat.solvers.oracle import DEFAULT_BACKEND, Backend, Oracle, OutOfTime
from declsat.solvers.totalizer import Totalizer

_TRIMMING_ROUNDS = 5
_CONFLICTS_FOR_A_WISH = 100


@dataclass(frozen=True)
class CoreOptions:
    """How RC2 treats the cores that it finds."""

    backend: Backend = DEFAULT_BACKEND
    minimise: bool = True
    exhaust: bool = False
    adapt: bool = False
    trim: bool = False

    def keywords(self) -> dict[str, int]:
        """The same in RC2's words."""
        trim = _TRIMMING_ROUNDS if self.trim else 0
        return {"minz": self.minimise, "exhaust": self.exhaust, "adapt": self.adapt, "trim": trim}


@dataclass(frozen=True)
class RC2(CoreOptions, Solver):
    """Cores and learnt clauses last from one `solve` to the next, also past a deadline."""

    def open(self, problem: Problem) -> Session:
        return RC2Session(problem, self)


class RC2Session(Session):
    def __init__(self, problem: Problem, options: CoreOptions) -> None:
        self._problem, self._options = problem, options
        self._search: _RC2Search | None = None

    def solve(self, deadline: float | None = None) -> Solution:
        if self._search is None:
            self._search = _RC2Search(self._problem, self._options)
        try:
            return self._search.solve(deadline)
        except BaseException:
            self.close()  # It may have stopped halfway through relaxing a core.
            raise

    def avoiding(self, variables: Iterable[int]) -> frozenset[int] | None:
        """After an optimum, another in which few of these variables are true. None if that is not found at once."""
        return None if self._search is None else self._search.avoiding(variables)

    def harden(self) -> None:
        """After an optimum, allow only optimal assignments, so that later soft clauses are a second objective."""
        if (search := self._search) is not None:
            search.oracle.add_clauses([literal] for literal in search.sels + search.sums)
            for literal in search.sels + search.sums:
                del search.wght[literal]
            search.sels, search.sums, search.sels_set = [], [], set()

    def close(self) -> None:
        search, self._search = self._search, None
        if search is not None:
            search.delete()


class SafeRC2(rc2.RC2):  # type: ignore[misc]
    """RC2 on an Oracle and Totalizers, which Ctrl-C may hit at any moment."""

    __del__ = NO_DESTRUCTOR

    sels: list[int]
    sums: list[int]

    def assume(self, selectors: Iterable[tuple[int, int]]) -> None:
        """Take on soft clauses, as a Loader gives them."""
        for selector, weight in selectors:
            if selector not in self.wght:
                self.sels.append(selector)
            self.wght[selector] = self.wght.get(selector, 0) + weight
        self.sels_set = set(self.sels)

    def create_sum(self, bound: int = 1) -> Totalizer:
        return Totalizer(self.rels, bound, self.oracle, self.pool)

    def update_sum(self, assump: int) -> tuple[Totalizer, int]:
        totalizer, bound = self.tobj[assump], self.bnds[assump] + 1
        totalizer.increase(bound)
        return totalizer, bound


class _RC2Search(SafeRC2):
    """RC2's own search, on an Oracle that a Loader fills. RC2 never sees the caller's clauses, which it would edit."""

    def __init__(self, problem: Problem, options: CoreOptions) -> None:
        self.__dict__.update({name: copy.copy(value) for name, value in _blank_state().items()}, **options.keywords())
        self.oracle = Oracle(options.backend)
        self._loader = Loader(problem, self.oracle)
        self.pool = self._loader.pool
        self._exhausting = False

    def solve(self, deadline: float | None) -> Solution:
        self.oracle.deadline = deadline
        self.oracle.conf_budget(-1)  # A deadline during minimisation leaves its budget behind.
        try:
            self.assume(self._loader.load())
            satisfiable = self.compute_()
        except OutOfTime:
            return Solution(Status.INTERRUPTED, self.cost + self._loader.unavoidable_cost)
        if not satisfiable:
            return Solution(Status.UNSATISFIABLE)
        true_variables = self._loader.true_variables(self.oracle.get_model())
        return Solution(Status.OPTIMAL, self.cost + self._loader.unavoidable_cost, true_variables)

    def avoiding(self, variables: Iterable[int]) -> frozenset[int] | None:
        optimal, wishes = self.sels + self.sums, self._loader.renumbered([-variable for variable in variables])
        self.oracle.conf_budget(_CONFLICTS_FOR_A_WISH)
        try:
            while (found := self.oracle.solve_limited([*optimal, *wishes])) is False:
                core = set(self.oracle.get_core())
                wishes = [wish for wish in wishes if wish not in core]
        except OutOfTime:
            return None
        return self._loader.true_variables(self.oracle.get_model()) if found else None

    def exhaust_core(self, tobj: Any) -> Any:
        self._exhausting = True
        bound = super().exhaust_core(tobj)
        self._exhausting = False
        return bound

    def _call_oracle(self, assumptions: list[int], expect_interrupt: bool = False) -> bool | None:
        try:
            return self.oracle.solve_limited(assumptions)
        except OutOfTime:
            # "Satisfiable" ends exhaustion at the bound that is proven, and leaves RC2 fit to go on later.
            if self._exhausting:
                return True
            raise


@cache
def _blank_state() -> dict[str, Any]:
    """A new RC2's attributes. Its constructor defines a class each time, which takes longer than a small problem."""
    with rc2.RC2(WCNF()) as blank:
        return {name: value for name, value in vars(blank).items() if name not in ("oracle", "pool", "vmap")}
