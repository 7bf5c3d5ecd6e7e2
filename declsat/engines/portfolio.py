"""The portfolio: each case goes to the engine that was asked for, or that suits it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, lru_cache, partial

from declsat.automata.dfa import TooLarge
from declsat.edits.cases import INFEASIBLE, Case, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.problem import RepairProblem
from declsat.engines.anytime import repair_by_maxsat, upper_bound
from declsat.engines.decomposition import Decomposition, SplitRepair
from declsat.engines.search import AutomatonSearch
from declsat.errors import CrossCheckError, check_choice
from declsat.runtime.deadlines import OUT_OF_TIME, GiveUp, deadline_after, seconds_allowed
from declsat.solvers.interface import Solver
from declsat.solvers.registry import get_solver

DEFAULT_TIMEOUT = 60.0

_SHARE_FOR_SOME_REPAIR = 0.2
"""Of the timeout, should the search not end."""


class Engine(StrEnum):
    AUTO = "auto"
    MAXSAT = "maxsat"
    SEARCH = "search"
    BOTH = "both"


@dataclass(frozen=True)
class Tuning:
    """What makes repair fast. No setting changes a cost."""

    share_traces: bool = True
    split_model: bool = True
    auto_states: int = 5_000
    """Past this many states, MaxSAT is the faster engine."""
    search_states: int = 200_000
    search_size: int = 100_000
    """Constraints times activities. Past it, the search could spend the timeout on its alphabet."""
    kinds_of_case: int = 32
    """Each way in which case attributes pass the conditions needs automata of its own."""


@dataclass(frozen=True)
class Method:
    engine: Engine
    solver: Solver
    timeout: float | None
    tuning: Tuning = Tuning()


TUNING = Tuning()


def method_of(engine: str, solver: str | Solver, timeout: float | None) -> Method:
    check_choice("engine", engine, [each.value for each in Engine])
    return Method(Engine(engine), get_solver(solver), seconds_allowed(timeout), TUNING)


class Repairer:
    def __init__(self, problem: RepairProblem, method: Method) -> None:
        self.compiled, self._method = CompiledModel(problem), method
        self._all = range(len(problem.model))
        self._parts = lru_cache(maxsize=method.tuning.kinds_of_case)(self._new_parts)
        self._case_atoms = [atom for atom in self.compiled.all_atoms if self.compiled.reads_only_case(atom)]
        keys = {read.key for atom in self._case_atoms for read in atom.reads}
        varied = math.prod(len(self.compiled.use(key).samples) for key in keys) > method.tuning.kinds_of_case
        self._searches_first = method.engine is not Engine.MAXSAT and not (varied and method.engine is Engine.AUTO)

    def repair(self, case: Case, violated: Sequence[int]) -> tuple[Outcome, Engine]:
        """The outcome and the engine behind it. `violated` lists the constraints that the case breaks as it is."""
        outcome, engine = self._by_engines(case, violated)
        if outcome.obstacle is not None:
            plans = filter(None, [outcome.plan, *self._plain_plans(case, violated)])
            outcome = replace(outcome, plan=min(plans, key=partial(self.compiled.cost_of, case), default=None))
        return outcome, engine

    def _plain_plans(self, case: Case, violated: Sequence[int]) -> Iterator[Plan]:
        """The repairs that take no search, where they are allowed: change nothing, or delete everything."""
        costs = self.compiled.costs
        choices: dict[tuple[int, ...], Sequence[int]] = {(): violated}
        if len(case) and None not in map(costs.delete, case.activities):
            choices[tuple(range(len(case)))] = self.compiled.violated_by_empty_trace
        for deleted, rules in choices.items():
            if None not in (prices := [costs.violations[rule] for rule in rules]):
                yield Plan(deleted, penalty=sum(filter(None, prices)))

    def _by_engines(self, case: Case, violated: Sequence[int]) -> tuple[Outcome, Engine]:
        engine, timeout = self._method.engine, self._method.timeout
        deadline = deadline_after(timeout)
        search = cache(partial(self._search, case, violated, deadline))
        searched = search(thorough=engine is not Engine.AUTO) if self._searches_first else None
        if searched is not None and (engine is not Engine.BOTH or searched.obstacle):
            return searched, Engine.SEARCH
        rescued: list[Outcome] = []

        def way_out() -> Outcome | None:
            found = search(thorough=True) or self._refutation(case, deadline)
            rescued.extend([found] if found and not found.obstacle else [])
            return next(iter(rescued), None)

        solved = repair_by_maxsat(self.compiled, case, self._all, self._method.solver, deadline, way_out, violated)
        if rescued or (searched is not None and solved.obstacle):
            return searched or solved, Engine.SEARCH
        if searched is None:
            return solved, Engine.MAXSAT
        self._compare(solved, searched)
        return searched, Engine.BOTH

    def _compare(self, solved: Outcome, searched: Outcome) -> None:
        if solved.lower_bound != searched.lower_bound:
            bounds = (each.lower_bound for each in (solved, searched))
            found = ("no repair" if bound is None else self.compiled.costs.unscaled(bound) for bound in bounds)
            raise CrossCheckError("the engines disagree on the optimum: MaxSAT finds {}, and search {}".format(*found))

    def _search(self, case: Case, violated: Sequence[int], deadline: float | None, thorough: bool) -> Outcome | None:
        """None if the search cannot take the case. Unless `thorough`, it leaves large parts to MaxSAT."""
        compiled, method = self.compiled, self._method
        if compiled.reads_times or compiled.costs.allows_shifts or (parts := self._parts_for(case, thorough)) is None:
            return None
        if not (thorough or parts.is_worthwhile):
            return None
        early = deadline and deadline - (method.timeout or 0) * _SHARE_FOR_SOME_REPAIR
        otherwise = partial(repair_by_maxsat, compiled, case, solver=method.solver, deadline=early)
        try:
            return SplitRepair(parts, case, violated, early, None if thorough else otherwise).run()
        except TooLarge:
            return None
        except GiveUp:
            return Outcome(upper_bound(compiled, case, self._all, deadline), 0, OUT_OF_TIME)

    def _refutation(self, case: Case, deadline: float | None) -> Outcome | None:
        if len(case) and self.compiled.costs.allows_shifts:
            return None
        with suppress(TooLarge, GiveUp):
            if (parts := self._parts_for(case, thorough=True)) and parts.search.refutes(case, deadline):
                return INFEASIBLE
        return None

    def _parts_for(self, case: Case, thorough: bool) -> Decomposition | None:
        truths = (atom.passes([case.attributes.get(read.key) for read in atom.reads]) for atom in self._case_atoms)
        return self._parts(tuple(truths), thorough)

    def _new_parts(self, truths: tuple[bool, ...], thorough: bool) -> Decomposition | None:
        """For the cases on which the tests of case attributes come out like this."""
        tuning = self._method.tuning
        if len(self._all) * len(self.compiled.problem.activities) > tuning.search_size:
            return None
        of_case = dict(zip(self._case_atoms, truths, strict=True))
        try:
            search = AutomatonSearch(self.compiled, of_case, tuning.search_states if thorough else tuning.auto_states)
        except TooLarge:
            return None
        return Decomposition(self.compiled, search, tuning.split_model)
