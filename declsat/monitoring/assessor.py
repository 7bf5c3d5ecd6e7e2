"""The state of each constraint in a running case, and the least cost at which the case can still end."""

import threading
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import starmap
from typing import NamedTuple, cast

from declsat.automata.progression import FAILED, MET, accepts
from declsat.edits.cases import Case, Outcome
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.problem import RepairProblem
from declsat.engines.anytime import upper_bound
from declsat.engines.scripts import script_of
from declsat.monitoring.continuations import Continuations, negated
from declsat.monitoring.control_flow import ControlFlow, ProductState
from declsat.monitoring.memo import Memo
from declsat.monitoring.outlook import Outlook, least_weight
from declsat.monitoring.residuals import Residual
from declsat.monitoring.states import State
from declsat.monitoring.trackers import Tracker
from declsat.report.wording import rules_text
from declsat.runtime.deadlines import OUT_OF_TIME, deadline_after, share_of
from declsat.solvers.interface import Solver
from declsat.values import to_microseconds

DEFAULT_TIMEOUT = 10.0

_SHARE_FOR_THE_PROOF = 0.7
"""The rest of the timeout goes to finding some completion."""

_LEAST_SHARE = 0.02
"""A constraint's time halves, down to this share, whenever it runs out: the next case is seldom easier."""

LAST_MOMENT = to_microseconds(datetime.max)

_HORIZON = 200 * 365 * 86_400 * 10**6
"""What is still open in two centuries has no deadline."""


class Ruling(NamedTuple):
    state: State
    doubt: str | None = None
    """Why it is not known whether the state is final."""


class Assessment(NamedTuple):
    states: tuple[State, ...]
    outlook: Outlook = Outlook()
    unproven: tuple[str, ...] = ()
    """The doubts of the rulings."""

    @property
    def doubts(self) -> list[str]:
        doubts = list(self.unproven)
        if self.outlook.obstacle:
            doubts.append(f"the least cost is not proven: {self.outlook.obstacle}")
        if not self.outlook.conflict_is_minimal:
            doubts.append("it is not proven that the conflict needs each of its constraints")
        return doubts


@dataclass(slots=True)
class ModelResidual:
    """Where the events of a case have led."""

    node: ProductState
    by_rule: dict[int, Residual | None]
    """For the constraints that have a tracker."""


class Assessor:
    """It remembers its answers by residual, which never changes one."""

    def __init__(self, problem: RepairProblem, solver: Solver, timeout: float | None) -> None:
        self.compiled = compiled = CompiledModel(problem)
        self.flow = ControlFlow(compiled, problem.activities[-1])
        self._keeping, self._solver, self._timeout = Continuations(problem, solver, self.flow), solver, timeout
        others = sorted({*range(len(problem.model))} - {*self.flow.rules})
        self.trackers = {rule: Tracker(compiled, rule) for rule in others}
        self._timeouts: Counter[int] = Counter()
        self._rulings: Memo[Ruling] = Memo()
        self._outlooks: Memo[Outlook] = Memo()
        self._can_be_kept: Memo[bool | None] = Memo()

    def assess(self, case: Case, holds: Sequence[bool]) -> Assessment:
        residuals = self.residuals(case)
        rulings = {rule: self.ruling(rule, each, case, holds[rule]) for rule, each in residuals.by_rule.items()}
        doubts = tuple([ruling.doubt for ruling in rulings.values() if ruling.doubt])
        return Assessment(
            tuple(self.states(residuals, rulings).values()), self.outlook(residuals, case, rulings), doubts
        )

    def residuals(self, case: Case) -> ModelResidual:
        node = self.flow.after(case.activities)
        return ModelResidual(node, {rule: tracker.through(case) for rule, tracker in self.trackers.items()})

    def future_key(self, residuals: ModelResidual, case: Case) -> Hashable:
        """Equal for cases that get the same answers."""
        keys = [self.trackers[rule].future_key(residual, case) for rule, residual in residuals.by_rule.items()]
        return residuals.node.numbers, *keys

    def ruling(self, rule: int, residual: Residual | None, case: Case, holds: bool) -> Ruling:
        """`holds` is the verdict on the case as it is. It is read only where there is no residual."""
        if residual is not None and residual.future in (MET, FAILED):
            return Ruling(State.of(residual.future == MET, final=True))
        key = self.trackers[rule].state_key(residual, case)
        if (ruling := self._rulings.get(key)) is None:
            holds = holds if residual is None else accepts(residual.future)
            deadline = share_of(self._deadline(), max(_LEAST_SHARE, 0.5 ** self._timeouts[rule]))
            turn = (self._breaking if holds else self._keeping).keeping(case, [rule], deadline).outcome
            self._timeouts[rule] += turn.plan is None and turn.obstacle == OUT_OF_TIME
            cited = rules_text(self.compiled.model, [rule])
            doubt = f"it is not proven that {cited} can still {'fail' if holds else 'hold'}"
            state = State.of(holds, final=turn.lower_bound is None)
            ruling = Ruling(state, None if turn.plan or state.final else f"{doubt}: {turn.obstacle}")
            self._rulings.keep(key, ruling)
        return ruling

    def open_until(self, rule: int, residual: Residual | None, case: Case, holds: bool) -> int | None:
        """The last moment at which the constraint's state is not final, if no event comes. None if it stays so."""
        tracker = self.trackers[rule]

        def is_final(now: int) -> bool:
            return self.ruling(rule, tracker.at(residual, now), replace(case, now=now), holds).state.final

        return last_moment_before(is_final, case.now or 0, tracker.likely_deadlines(case))

    def outlook(self, residuals: ModelResidual, case: Case, rulings: Mapping[int, Ruling]) -> Outlook:
        """A pending constraint for which even alone no continuation was found is given up, without a proof."""
        weights, states = self.compiled.costs.violations, self.states(residuals, rulings)
        doubted = [rule for rule, each in rulings.items() if each.doubt and each.state is State.PENDING]
        found = self._outlook(residuals, case, {rule: states[rule] for rule in states if rule not in doubted})
        if not (given_up := sum(weights[rule] or 0 for rule in doubted)):
            return found
        return found._replace(weight=found.weight + given_up, obstacle=found.obstacle or "a state is not proven")

    def states(self, residuals: ModelResidual, rulings: Mapping[int, Ruling]) -> dict[int, State]:
        """In the order of the model."""
        flow = self.flow.states(residuals.node)
        return dict(sorted((flow | {rule: each.state for rule, each in rulings.items()}).items())) if rulings else flow

    def _outlook(self, residuals: ModelResidual, case: Case, states: Mapping[int, State]) -> Outlook:
        weights = self.compiled.costs.violations
        rules = [rule for rule, state in states.items() if weights[rule] and not state.final]
        pending = sum(weights[rule] or 0 for rule in rules if states[rule] is State.PENDING)
        if not pending:
            return Outlook()
        numbers = dict(zip(self.flow.rules, residuals.node.numbers, strict=True))
        keys: dict[int, Hashable] = {}
        for rule in rules:
            tracker = self.trackers.get(rule)
            keys[rule] = tracker.future_key(residuals.by_rule[rule], case) if tracker else (rule, numbers[rule])
        key = tuple(keys.values())
        return self._outlooks.get(key) or self._outlooks.keep(key, self._solve(case, keys, pending))

    def forget(self, rules: Iterable[int]) -> None:
        """The answers on these constraints no longer hold, since the other cases that they read have changed."""
        for rule in rules:
            self.trackers[rule].revision += 1

    def _solve(self, case: Case, keys: Mapping[int, Hashable], pending: int) -> Outlook:
        compiled, deadline = self.compiled, self._deadline()
        early = share_of(deadline, _SHARE_FOR_THE_PROOF)
        latest = compiled

        def keeping(rules: Sequence[int]) -> Outcome:
            nonlocal latest
            outcome, latest = self._keeping.keeping(case, rules, early)
            return outcome

        def can_keep(rules: Sequence[int]) -> bool | None:
            key = tuple([keys[rule] for rule in rules])
            if (answer := self._can_be_kept.get(key)) is None:
                kept = keeping(rules)
                answer = self._can_be_kept.keep(key, True if kept.plan else False if kept.lower_bound is None else None)
            return answer

        weights = {rule: compiled.costs.violations[rule] or 0 for rule in keys}
        outlook, plan = least_weight(weights, pending, keeping, can_keep, self._solver, early)
        if plan is not None:
            return outlook._replace(completion=script_of(latest, case, plan).inserted)
        if outlook.obstacle and (plan := upper_bound(compiled, case, list(keys), deadline)) and plan.penalty < pending:
            return outlook._replace(weight=plan.penalty, completion=script_of(compiled, case, plan).inserted)
        return outlook

    def _deadline(self) -> float | None:
        return deadline_after(self._timeout)

    @cached_property
    def _breaking(self) -> Continuations:
        return Continuations(negated(self.compiled.problem), self._solver)


class AssessorPerThread:
    """The work of one process. Each thread that calls it keeps an Assessor of its own, with all that it has learnt."""

    def __init__(self, problem: RepairProblem, solver: Solver, timeout: float | None) -> None:
        self._arguments, self._local = (problem, solver, timeout), threading.local()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return AssessorPerThread, self._arguments

    def __call__(self, cases: Sequence[tuple[Case, Sequence[bool]]]) -> list[Assessment]:
        return list(starmap(self.get().assess, cases))

    def get(self) -> Assessor:
        if not hasattr(self._local, "assessor"):
            self._local.assessor = Assessor(*self._arguments)
        return cast(Assessor, self._local.assessor)


def last_moment_before(
    is_over: Callable[[int], bool], now: int, guesses: Sequence[int], end: int | None = None
) -> int | None:
    """By bisection, first among the guesses. `is_over` is false now, and once it is true it stays so."""
    if not is_over(end := min(now + _HORIZON, LAST_MOMENT) if end is None else end):
        return None
    near = sorted({now, end, *(guess + step for guess in guesses if now < guess + 1 < end for step in (-1, 0, 1))})
    near = near[near.index(now) :]
    place = bisect_left(near, True, 1, len(near) - 1, key=is_over)
    between = range(near[place - 1] + 1, near[place])
    return near[place - 1] + bisect_left(between, True, key=is_over)
