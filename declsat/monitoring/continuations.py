"""Whether a case has a continuation that keeps some constraints: a repair that may only append events, for free."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

from declsat.automata.dfa import TooLarge
from declsat.automata.progression import is_regular
from declsat.edits.cases import Case, Outcome
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.costs import Costs
from declsat.edits.problem import RepairProblem
from declsat.edits.until_form import Passes, forms_in
from declsat.engines.anytime import repair_by_maxsat
from declsat.engines.entailment import negation
from declsat.engines.satisfiability import other_activity
from declsat.model.model import Model
from declsat.monitoring.control_flow import ControlFlow
from declsat.monitoring.regular import RegularContinuations
from declsat.runtime.deadlines import GiveUp, share_of
from declsat.solvers.interface import Solver
from declsat.theory.atoms import TheoryAtom

_KINDS_OF_CASE = 64
_SHARE_FOR_OTHER_KINDS = 0.05


class Found(NamedTuple):
    outcome: Outcome
    compiled: CompiledModel
    """The model that gives the plan its values."""


def appending_costs(model: Model) -> Costs:
    """A violated constraint costs its weight."""
    return Costs.of([constraint.weight for constraint in model], 0, math.inf, math.inf, violation_cost=1)


def appending(problem: RepairProblem) -> RepairProblem:
    """The problem with the model's activities and, last, one that stands for all others."""
    model = problem.model
    return replace(problem, activities=(*model.constrained_activities, other_activity(model)), append_only=True)


def negated(problem: RepairProblem) -> RepairProblem:
    """To keep one of its constraints is to break the same one of the problem given."""
    negations = tuple(negation(constraint, problem.vacuous) for constraint in problem.model)
    return replace(problem, model=replace(problem.model, constraints=negations))


class Continuations:
    """`flow` lends the DFAs that it has for this model."""

    def __init__(self, problem: RepairProblem, solver: Solver, flow: ControlFlow | None = None) -> None:
        hard = replace(problem.costs, violations=(None,) * len(problem.model))
        self.compiled, self._solver, self._flow = CompiledModel(replace(problem, costs=hard)), solver, flow
        self._automata = lru_cache(maxsize=_KINDS_OF_CASE)(self._new_automata)

    def keeping(self, case: Case, rules: Sequence[int], deadline: float | None) -> Found:
        """Values of the kinds that the log and the model use come first: they read best, and are soonest decided."""
        found = self._keeping(case, rules, deadline)
        if found.outcome.lower_bound is not None or self.compiled.model.domains.keys() >= set(self._keys):
            return found
        involved = sorted(found.outcome.involved or rules)
        if self._wider._keeping(case, involved, share_of(deadline, _SHARE_FOR_OTHER_KINDS)).outcome.plan is None:
            return found
        return self._wider._keeping(case, rules, deadline)

    def _keeping(self, case: Case, rules: Sequence[int], deadline: float | None) -> Found:
        """The regular constraints go first: automata decide them even where each new event calls for another."""
        if regular := [rule for rule in rules if rule in self._regular]:
            attributes = case.attributes
            truths = [atom.passes([attributes.get(read.key) for read in atom.reads]) for atom in self._case_atoms]
            with suppress(TooLarge, GiveUp):
                if automata := self._automata(tuple(truths)):
                    outcome = automata.keeping(case, regular, deadline)
                    if outcome.plan is None or len(regular) == len(rules):
                        return Found(outcome, self.compiled)
        return Found(repair_by_maxsat(self.compiled, case, rules, self._solver, deadline), self.compiled)

    @cached_property
    def _keys(self) -> list[str]:
        return [key for key in self.compiled.model.condition_keys if self.compiled.is_settable(key)]

    @cached_property
    def _wider(self) -> "Continuations":
        """Without a declared domain, a later value may be of a kind that the log has not had yet."""
        problem, kinds = self.compiled.problem, frozenset({bool, float, str, datetime})
        uses = {key: replace(self.compiled.use(key), kinds=kinds) for key in self._keys}
        return Continuations(replace(problem, uses={**problem.uses, **uses}), self._solver, self._flow)

    @cached_property
    def _regular(self) -> set[int]:
        return {rule for rule, form in enumerate(self.compiled.forms) if is_regular(self.compiled, form)}

    @cached_property
    def _case_atoms(self) -> list[TheoryAtom]:
        parts = (part for rule in sorted(self._regular) for part in forms_in(self.compiled.form(rule)))
        atoms = dict.fromkeys(part.atom for part in parts if isinstance(part, Passes))
        return list(filter(self.compiled.reads_only_case, atoms))

    def _new_automata(self, truths: tuple[bool, ...]) -> RegularContinuations | None:
        with suppress(TooLarge):
            of_case = dict(zip(self._case_atoms, truths, strict=True))
            return RegularContinuations(self.compiled, sorted(self._regular), of_case, self._flow)
        return None
