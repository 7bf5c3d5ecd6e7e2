"""Whether some trace satisfies some of a model's constraints, which is the repair of the empty trace."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import compress, count
from typing import Self

from declsat.edits.cases import EMPTY_CASE, INFEASIBLE, Case, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.costs import Costs
from declsat.edits.problem import RepairProblem
from declsat.encoder.repair.refinement import RepairEncoding
from declsat.engines.anytime import repair_by_maxsat
from declsat.engines.cegar import refine_until_valid
from declsat.engines.portfolio import Engine, Method, Repairer, method_of
from declsat.engines.relaxation import RelaxedModel
from declsat.engines.rewriting import rewrite
from declsat.engines.scripts import script_of
from declsat.errors import CrossCheckError
from declsat.log.events import CASE_PREFIX, Trace
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.relational.evaluator import evaluate
from declsat.runtime.deadlines import OUT_OF_TIME, GiveUp, check_deadline, deadline_after
from declsat.solvers.greedy import GreedySearch
from declsat.solvers.registry import DEFAULT_SOLVER
from declsat.theory.atoms import CASE
from declsat.values import Missing, Vacuous, to_microseconds

_SECONDS_PER_TRY, _GREEDY_ROUNDS = 2.0, 60
_MOST_RULES_AT_ONCE, _RULES_PER_ROUND = 1000, 50
_MOST_RULES_TIMES_ACTIVITIES = 100_000
"""Past this, the alphabet of the automata takes too long to prepare."""

_NOT_SOUGHT = "the model is too large to seek that"
_ONE_CASE_ONLY = "no log of one case shows it, but rules on other cases may allow it in a longer log"
_NO_EVENTS = Trace("witness", ())


class Satisfier:
    """Constraints are chosen by their positions in the model. All questions share one timeout."""

    def __init__(self, problem: RepairProblem, method: Method) -> None:
        self._deadline = deadline_after(method.timeout)
        self.compiled, self._method = CompiledModel(problem), method

    @classmethod
    def of(
        cls, model: Model, timeout: float | None, missing: Missing = "false", vacuous: Vacuous = "satisfied"
    ) -> Self:
        """For traces of any activities, named by the model or not, and with any case attributes."""
        method, activities = method_of(Engine.AUTO, DEFAULT_SOLVER, timeout), (*model.activities, other_activity(model))
        costs = Costs.of([1] * len(model))
        return cls(RepairProblem(model, costs, activities, {}, missing, vacuous, open_case=True), method)

    def for_problem(self, problem: RepairProblem) -> Self:
        """Another one, under the same deadline."""
        return type(self)(problem, replace(self._method, timeout=self.time_left))

    @property
    def time_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    @contextmanager
    def within(self, seconds: float | None) -> Iterator[None]:
        """The questions in the block end after these seconds, if not earlier."""
        deadline = self._deadline
        if seconds is not None:
            self._deadline = min(time.monotonic() + seconds, deadline or float("inf"))
        try:
            yield
        finally:
            self._deadline = deadline

    def ask(self, chosen: Sequence[int]) -> Outcome:
        """INFEASIBLE, or a plan for a trace that satisfies the chosen constraints, or the obstacle to both.

        The trace is a shortest one if the outcome's lower bound says so.
        """
        own = [rule for rule in chosen if not self._reads_other_cases(rule)]
        outcome = self._solve(chosen)
        if outcome == INFEASIBLE and len(own) < len(chosen) and (outcome := self._solve(own)) != INFEASIBLE:
            return Outcome(None, 0, _ONE_CASE_ONLY)
        return outcome

    def edited(self, draft: Trace, chosen: Sequence[int], thorough: bool) -> Trace | None:
        """A trace near the draft that satisfies the chosen constraints, if one is found."""
        case = self._case_of(draft)
        if thorough:
            plan = repair_by_maxsat(self.compiled, case, chosen, self._method.solver, self._deadline).plan
        else:
            plan = self._quick_plan(case, chosen)
        return None if plan is None else self.trace(plan, chosen, draft)[0]

    def conflict(self, chosen: Sequence[int]) -> tuple[list[int], bool]:
        """Of constraints that contradict each other, some that still do; and whether none of those can be spared."""
        core = set(chosen)

        def can_keep(rules: Sequence[int]) -> bool | None:
            nonlocal core
            if core.issubset(rules):
                return False
            if (outcome := self.ask(rules)) == INFEASIBLE:
                core = set(outcome.involved or rules)
                return False
            check_deadline(self._deadline)
            return True if outcome.plan else None

        try:
            if (first := self.ask(chosen)) == INFEASIBLE:
                core = set(first.involved or chosen)
            return minimal_conflict([rule for rule in chosen if rule in core], can_keep)
        except GiveUp:
            return [rule for rule in chosen if rule in core], False

    def trace(self, plan: Plan, chosen: Sequence[int], draft: Trace = _NO_EVENTS) -> tuple[Trace, list[int]]:
        """The plan as a trace, and which of the chosen constraints the relational evaluator finds it to satisfy."""
        case, problem = self._case_of(draft), self._restricted(chosen)
        script = script_of(self.compiled, case, plan)
        of_events = replace(script, modified=tuple(each for each in script.modified if each[0].event != CASE))
        events = rewrite(Log.from_traces([draft]), [of_events])[0][0].events
        attributes = dict(draft.attributes)
        attributes |= {key.removeprefix(CASE_PREFIX): value for (event, key), value in script.modified if event == CASE}
        trace = Trace(str(attributes.pop("concept:name", draft.case)), events, attributes)
        judged = evaluate(Log.from_traces([trace]), problem.model, missing=problem.missing, vacuous=problem.vacuous)
        for rule, holds, price in zip(problem.model, judged.holds[0], problem.costs.violations, strict=True):
            if not holds and price is None:
                raise CrossCheckError(f"the witness violates {rule}")
        return trace, [rule for rule, holds in zip(chosen, judged.holds[0], strict=True) if holds]

    def _quick_plan(self, case: Case, chosen: Sequence[int]) -> Plan | None:
        """Greedy refinement that gives up after a number of rounds, so that the machine's speed plays no part."""
        with suppress(GiveUp):
            encoding = RepairEncoding(self.compiled, case, chosen, self._deadline)
            search = GreedySearch(encoding.problem, self._deadline)
            assignments = (search.assignment(polished=False) for _ in range(_GREEDY_ROUNDS))
            return refine_until_valid(encoding, lambda: next(assignments, None))
        return None

    def _solve(self, chosen: Sequence[int]) -> Outcome:
        if self.time_left == 0:
            return Outcome(None, 0, OUT_OF_TIME)
        if len(chosen) > _MOST_RULES_AT_ONCE:
            return self._solve_in_part(chosen)
        return self._solve_whole(chosen)

    def _solve_in_part(self, chosen: Sequence[int]) -> Outcome:
        """Of thousands of constraints, the solver gets only some that the evaluator finds its traces to violate."""
        problem, part = self._restricted(chosen), list[int]()
        while self.time_left != 0:
            plan = self._quick_plan(EMPTY_CASE, part)
            if (outcome := Outcome(plan, 0, _NOT_SOUGHT) if plan else self._solve_whole(part)).plan is None:
                return replace(outcome, involved=outcome.involved or tuple(part))
            log = Log.from_traces([self.trace(outcome.plan, part)[0]])
            holds = evaluate(log, problem.model, missing=problem.missing, vacuous=problem.vacuous).holds[0]
            if not (violated := sorted(set(compress(chosen, ~holds)) - set(part))):
                return outcome
            part += violated[:: len(violated) // _RULES_PER_ROUND + 1]
        return Outcome(None, 0, OUT_OF_TIME)

    def _solve_whole(self, chosen: Sequence[int]) -> Outcome:
        """The automata, which last from question to question; then MaxSAT; then all that repair has."""
        if self._relaxed and (decided := self._relaxed.decide(chosen, self._soon())):
            return decided
        quick = repair_by_maxsat(self.compiled, EMPTY_CASE, chosen, self._method.solver, self._soon())
        if quick.obstacle is None or self.time_left == 0:
            return quick
        repairer = Repairer(self._restricted(chosen), replace(self._method, timeout=self.time_left))
        thorough, _ = repairer.repair(EMPTY_CASE, range(len(chosen)))
        if thorough.plan is None and thorough.obstacle:
            return quick
        return replace(thorough, involved=tuple(chosen[at] for at in thorough.involved))

    @cached_property
    def _relaxed(self) -> RelaxedModel | None:
        problem, size = self.compiled.problem, len(self.compiled.model)
        all_are_hard = all(price is None for price in problem.costs.violations)
        is_small = size * len(problem.activities) <= _MOST_RULES_TIMES_ACTIVITIES
        return RelaxedModel(self.compiled, range(size)) if all_are_hard and is_small else None

    def _reads_other_cases(self, rule: int) -> bool:
        model = self.compiled.model
        return model.reads_other_cases and model[rule : rule + 1].reads_other_cases

    def _soon(self) -> float:
        """A deadline that leaves at least half of the time."""
        left = self.time_left
        return time.monotonic() + (_SECONDS_PER_TRY if left is None else min(_SECONDS_PER_TRY, left / 2))

    def _restricted(self, chosen: Sequence[int]) -> RepairProblem:
        problem = self.compiled.problem
        model = replace(problem.model, constraints=tuple(problem.model[rule] for rule in chosen))
        costs = replace(problem.costs, violations=tuple(problem.costs.violations[rule] for rule in chosen))
        return replace(problem, model=model, costs=costs)

    def _case_of(self, trace: Trace) -> Case:
        if trace is _NO_EVENTS:
            return EMPTY_CASE
        keys = {key for event in trace for key in event.payload}
        return Case(
            [event.activity for event in trace],
            [None if event.timestamp is None else to_microseconds(event.timestamp) for event in trace],
            {key: [event.payload.get(key) for event in trace] for key in keys},
            {CASE_PREFIX + key: value for key, value in {**trace.attributes, "concept:name": trace.case}.items()},
        )


def minimal_conflict(chosen: Sequence[int], can_keep: Callable[[Sequence[int]], bool | None]) -> tuple[list[int], bool]:
    """Of constraints that cannot all be kept, some that still cannot; and whether none of those can be spared.

    Ever smaller blocks are left out for as long as the rest conflicts. `can_keep` gives None if it does not know.
    """
    needed, minimal = list(chosen), True
    size = max(1, len(needed) // 2)
    while size:
        for end in range(len(needed), 0, -size):
            rest = needed[: max(0, end - size)] + needed[end:]
            answer = can_keep(rest)
            needed = rest if answer is False else needed
            minimal &= size > 1 or answer is not None
        size //= 2
    return needed, minimal


def other_activity(model: Model) -> str:
    """It stands for every activity that the model does not name."""
    names = ("other activity" + "'" * primes for primes in count())
    return next(name for name in names if name not in model.activities)
