"""`generate`: a log of random cases that satisfy a model, or that violate just one of its rules."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from declsat.edits.cases import INFEASIBLE
from declsat.edits.costs import Costs
from declsat.engines.portfolio import DEFAULT_TIMEOUT
from declsat.engines.satisfiability import Satisfier, other_activity
from declsat.errors import CrossCheckError, ModelError, SolverError, check_whole, warn
from declsat.generation.options import Length, lengths_of, violation_counts
from declsat.generation.request import Goal, Request
from declsat.generation.sampler import Sampler
from declsat.inputs.arguments import check_semantics
from declsat.log.columns import Column, Rows
from declsat.log.log import Log
from declsat.model.reading import ModelSource, read_model
from declsat.relational.evaluator import Evaluation, evaluate
from declsat.report.wording import constraint_text, counted
from declsat.runtime.deadlines import seconds_allowed
from declsat.runtime.progress import Progress, reporter
from declsat.values import Missing, Vacuous

VIOLATES_KEY = "violates"

_DEFAULT_SPREAD = 20
_CASES_AT_ONCE = 5000
_LEAST_ACTIVATED_SHARE = 0.1
_DRAFTS_TO_REPAIR = 6
_PASSES_OVER_LOG = 10
_MOST_NAMED = 8


class _Unsatisfiable(Exception):
    """No case of the permitted activities meets the goal, which is the argument."""


def generate(
    model: ModelSource,
    cases: int = 100,
    *,
    length: Length | None = None,
    violate: Mapping[str, float] | Mapping[int, float] | None = None,
    seed: int = 0,
    timeout: float | None = DEFAULT_TIMEOUT,
    missing: Missing = "false",
    vacuous: Vacuous = "satisfied",
    progress: Progress | None = None,
) -> Log:
    """A log whose cases satisfy the model. The same arguments give the same log.

    `violate` maps a rule, by name or position, to the share of the cases that violate it and no other. Those name it
    in their attribute `violates`. By default, lengths go from the shortest possible to 20 events more. `timeout` is in
    seconds, for each case that needs the solver. An impossible request raises ModelError, which names the conflict.
    """
    check_semantics(vacuous, missing)
    rules, count, report = read_model(model), check_whole("cases", cases, 1), reporter(progress)
    violations, seconds = violation_counts(rules, violate or {}, count), seconds_allowed(timeout)
    lengths = _default_lengths(Satisfier.of(rules, seconds, missing, vacuous)) if length is None else lengths_of(length)
    request = Request(rules, count, lengths, violations, check_whole("seed", seed, 0), seconds, missing, vacuous)
    if rules.activities:
        try:
            return _Generation(request, rules.activities, report).run()
        except _Unsatisfiable as failure:
            _refuse_if_impossible(request, failure.args[0])
    other = other_activity(rules)
    try:
        log = _Generation(request, (*rules.activities, other), report).run()
    except _Unsatisfiable as failure:
        _refuse_if_impossible(request, failure.args[0])
        raise SolverError("no case was found in time that meets the request; raise the timeout") from None
    warn(f"the model's own activities cannot meet this request, so cases also hold {other!r}")
    return log


class _Generation:
    def __init__(self, request: Request, activities: tuple[str, ...], report: Progress) -> None:
        self._request, self._report, self._done = request, report, 0
        anything = Satisfier.of(request.extended, None, request.missing, request.vacuous)
        # A repaired draft should keep its events, and rather get other values.
        shift = 1 if anything.compiled.reads_times else math.inf
        costs = Costs.of([1] * len(request.extended), insert=3, delete=3, shift=shift)
        self._satisfier = anything.for_problem(replace(anything.compiled.problem, activities=activities, costs=costs))
        self._sampler = Sampler(request, self._satisfier)
        planned = np.full(request.cases, -1)
        planned[: sum(request.violations.values())] = np.repeat(
            list(request.violations), list(request.violations.values())
        )
        self._violated: Rows = np.random.default_rng([request.seed, 1]).permutation(planned)
        """By case, the rule that it is to violate, or -1."""

    def run(self) -> Log:
        model = self._request.model
        self._make(np.arange(self._request.cases))
        self._activate_rare_rules()
        for _ in range(_PASSES_OVER_LOG):
            judged = self._judged()
            wrong = np.flatnonzero((judged.holds == (self._violated[:, None] == np.arange(len(model)))).any(axis=1))
            if not len(wrong):
                return self._labelled(judged)
            if not model.reads_other_cases:
                raise CrossCheckError(f"the generated case {wrong[0] + 1} does not do as it was asked")
            self._make(wrong)  # A later case has changed a total over the log.
        raise SolverError(f"{counted(len(wrong), 'case')} could not be made to agree with the rules on other cases")

    def _make(self, numbers: Rows) -> None:
        self._done = self._request.cases - len(numbers)
        for rule in np.unique(self._violated[numbers]).tolist():
            goal, own = self._request.goal(None if rule < 0 else rule), numbers[self._violated[numbers] == rule]
            for batch in np.split(own, range(_CASES_AT_ONCE, len(own), _CASES_AT_ONCE)):
                self._make_alike(goal, batch)

    def _make_alike(self, goal: Goal, numbers: Rows) -> None:
        """Some drafts are hard to repair, so a case gets a few before the solver may take its time."""
        is_in_doubt = True
        for attempt in range(1, _DRAFTS_TO_REPAIR + 1):
            failed, is_last = self._sampler.draw(goal, numbers), attempt == _DRAFTS_TO_REPAIR
            is_in_doubt &= len(failed) == len(numbers)
            self._advance(len(numbers) - len(failed))
            for number, draft in list(failed.items()):
                is_hopeless = is_in_doubt and self._sampler.is_hopeless(goal)
                if not is_hopeless and self._sampler.repair(goal, number, draft, thorough=is_last):
                    del failed[number]
                    self._advance(1)
                elif is_in_doubt and _is_impossible(self._satisfier, goal, self._request.timeout):
                    raise _Unsatisfiable(goal)
                elif is_last:
                    raise SolverError(
                        f"case {number + 1} was not found in time; raise the timeout, or try other lengths"
                    )
                is_in_doubt = False
            if not len(numbers := np.array(list(failed), dtype=np.int64)):
                return

    def _advance(self, cases: int) -> None:
        self._done += cases
        self._report(self._done, self._request.cases)

    def _activate_rare_rules(self) -> None:
        """Make some conforming cases anew, those that activate least, each to activate a rule that few cases do."""
        request, activated = self._request, self._judged().activated
        wanted, counts = math.ceil(_LEAST_ACTIVATED_SHARE * request.cases), activated.sum(axis=0)
        rare = sorted((at for at in request.activatable if counts[at] < wanted), key=counts.__getitem__)
        conforming = np.flatnonzero(self._violated < 0)
        spare = conforming[np.argsort(activated[conforming].sum(axis=1), kind="stable")][: (len(conforming) + 1) // 2]
        for rule, numbers in zip(rare, np.array_split(spare, len(rare) or 1), strict=False):
            goal, numbers = request.goal(activating=rule), numbers[: wanted - counts[rule]]
            if not len(numbers) or self._sampler.is_hopeless(goal):
                continue
            for number, draft in self._sampler.draw(goal, numbers).items():
                if not self._sampler.repair(goal, number, draft):
                    break

    def _judged(self) -> Evaluation:
        request = self._request
        return evaluate(self._sampler.log()[1], request.model, missing=request.missing, vacuous=request.vacuous)

    def _labelled(self, judged: Evaluation) -> Log:
        model, log = self._request.model, judged.log
        if idle := np.flatnonzero(~judged.activated.any(axis=0)).tolist():
            warn(f"no generated case activates {_listed(self._request, idle)}")
        labels = {at: model[at].name or constraint_text(model[at]) for at in self._request.violations}
        column = {VIOLATES_KEY: Column.of(map(labels.get, self._violated.tolist()))} if labels else {}
        return replace(log, case_columns={**column, **log.case_columns})


def _is_impossible(satisfier: Satisfier, goal: Goal, timeout: float | None) -> bool:
    with satisfier.within(timeout):
        return any(satisfier.ask(rules) == INFEASIBLE for rules in (goal.without_length, goal.rules))


def _refuse_if_impossible(request: Request, goal: Goal) -> None:
    satisfier = Satisfier.of(request.extended, request.timeout, request.missing, request.vacuous)
    for rules in (goal.without_length, goal.rules):
        if satisfier.ask(rules) == INFEASIBLE:
            conflict, _ = satisfier.conflict(rules)
            together = "all of " * (len(conflict) > 1) + _listed(request, sorted(conflict))
            raise ModelError(f"the request is impossible: no case can have {together}", request.model.source)


def _listed(request: Request, positions: list[int]) -> str:
    more = f"; and {len(positions) - _MOST_NAMED:,} more" * (len(positions) > _MOST_NAMED)
    return "; ".join(map(request.words_for, positions[:_MOST_NAMED])) + more


def _default_lengths(satisfier: Satisfier) -> range:
    plan = satisfier.ask(range(len(satisfier.compiled.model))).plan
    least = max(1, len(plan.inserted) if plan else 0)
    return range(least, least + _DEFAULT_SPREAD + 1)
