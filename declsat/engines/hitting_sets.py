"""MaxSAT by implicit hitting sets, for cases whose edits have to be matched up with many values.

The SAT solver only finds cores. An integer program picks the cheapest edits that hit them all, and it can count:
one edit sets one value. Core-guided search would have to prove that bound by resolution.
"""

from collections.abc import Mapping, Sequence

from declsat.engines.integer_program import cheapest_hitting_set
from declsat.solvers.interface import Problem, Session, Solution, Status
from declsat.solvers.loading import Loader
from declsat.solvers.oracle import DEFAULT_BACKEND, Oracle, OutOfTime


class HittingSetSession(Session):
    """Each soft clause is a negated variable.

    `settings` gives, for some of those variables, others that imply it and of which a true repair needs one at most.
    """

    def __init__(self, problem: Problem, settings: Mapping[int, Sequence[int]]) -> None:
        self._settings = settings
        self._oracle = Oracle(DEFAULT_BACKEND)
        self._loader = Loader(problem, self._oracle)
        self._objectives: list[dict[int, int]] = [{}]
        self._cores: list[list[int]] = []
        self._chosen: set[int] = set()
        self._stale = False
        """Whether cores have been found since `_chosen` was."""

    def solve(self, deadline: float | None = None) -> Solution:
        self._oracle.deadline = deadline
        try:
            self._objectives[-1].update((-selector, weight) for selector, weight in self._loader.load())
            while True:
                if self._stale:
                    if (chosen := cheapest_hitting_set(self._cores, self._weights(), self._settings, deadline)) is None:
                        return Solution(Status.UNSATISFIABLE)
                    self._chosen, self._stale = chosen, False
                if not self._add_disjoint_cores():
                    return Solution(Status.UNSATISFIABLE)
                if not self._stale:
                    return Solution(Status.OPTIMAL, self._bound, self._loader.true_variables(self._oracle.get_model()))
        except OutOfTime:
            return Solution(Status.INTERRUPTED, self._bound)

    def close(self) -> None:
        self._oracle.delete()

    def harden(self) -> None:
        """Later soft clauses only settle ties among the assignments that are optimal now."""
        self._oracle.deadline = None
        self._objectives[-1].update((-selector, weight) for selector, weight in self._loader.load())
        self._objectives.append({})

    @property
    def _bound(self) -> int:
        return sum(self._objectives[0].get(variable, 0) for variable in self._chosen)

    def _weights(self) -> dict[int, int]:
        """The objectives as one. Last of all, edits that set values are avoided, since they tend to break more."""
        weights = dict.fromkeys(self._settings, 1)
        for objective in reversed(self._objectives):
            scale = sum(weights.values()) + 1
            for variable, weight in objective.items():
                weights[variable] = weights.get(variable, 0) + weight * scale
        return weights

    def _add_disjoint_cores(self) -> bool:
        """Cores that the chosen edits miss. False if the hard clauses alone are unsatisfiable."""
        # Values are assumed first, so that a core names the value that is lacking and not just the edit.
        groups = (*self._settings.values(), *self._objectives)
        assumed = {-variable: None for group in groups for variable in group if variable not in self._chosen}
        while not self._oracle.solve(list(assumed)):
            if not (core := self._oracle.get_core()):
                return False
            self._cores.append([-literal for literal in core])
            self._stale = True
            for literal in core:
                del assumed[literal]
        return True
