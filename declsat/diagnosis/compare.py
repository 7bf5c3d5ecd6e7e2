"""`compare`: whether one model accepts all the traces that another does, and if not, a trace that tells them apart."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from declsat.diagnosis.diagnose import json_constraints, json_events
from declsat.edits.cases import INFEASIBLE
from declsat.engines.entailment import Entailment
from declsat.engines.portfolio import DEFAULT_TIMEOUT
from declsat.errors import CrossCheckError, collected_warnings
from declsat.inputs.arguments import check_semantics
from declsat.log.events import Trace
from declsat.log.log import Log
from declsat.model.conditions import Comparison, Constant, Test
from declsat.model.constraints import Constraint
from declsat.model.model import Model
from declsat.model.reading import ModelSource, read_model
from declsat.relational.evaluator import evaluate
from declsat.report.json_types import json_values
from declsat.runtime.deadlines import OUT_OF_TIME
from declsat.values import Comparator, Missing, Vacuous

ModelRelation = Literal["equivalent", "stricter", "looser", "incomparable", "unknown"]

_RELATIONS: dict[tuple[bool | None, bool | None], ModelRelation] = {
    (True, True): "equivalent",
    (True, False): "stricter",
    (False, True): "looser",
    (False, False): "incomparable",
}


@dataclass(frozen=True, repr=False)
class ModelComparison:
    first: Model
    second: Model
    relation: ModelRelation
    """What the first is, beside the second. A stricter model accepts fewer traces."""
    only_first: Trace | None = None
    """A trace that the first accepts and the second does not."""
    only_second: Trace | None = None
    violated_in_second: tuple[int, ...] = ()
    """The positions of the second's constraints that `only_first` violates."""
    violated_in_first: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    """What the answer assumes, and what is not proven."""
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        sides = (("first", self.only_first), ("second", self.only_second))
        apart = [
            f"; only the {side} accepts {[event.activity for event in trace]}"
            for side, trace in sides
            if trace is not None
        ]
        return f"<ModelComparison: {self.relation}{''.join(apart)}>"

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {"relation": self.relation}
        for key, trace in (("only_first", self.only_first), ("only_second", self.only_second)):
            document[key] = json_events(trace)
            document[f"{key}_attributes"] = {} if trace is None else json_values(trace.attributes)
        return document | {
            "violated_in_second": list(self.violated_in_second),
            "violated_in_first": list(self.violated_in_first),
            "first": json_constraints(self.first),
            "second": json_constraints(self.second),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


class _Inclusion(NamedTuple):
    """Whether all traces of one model satisfy the other. None if that is not known."""

    holds: bool | None
    counterexample: Trace | None = None
    violated: tuple[int, ...] = ()
    obstacle: str | None = None


def compare(
    first: ModelSource,
    second: ModelSource,
    *,
    timeout: float | None = DEFAULT_TIMEOUT,
    missing: Missing = "false",
    vacuous: Vacuous = "satisfied",
) -> ModelComparison:
    """Compare the sets of traces that two models accept. Names and weights of rules play no part.

    Traces may hold activities that neither model names. `timeout` is in seconds, for all of it.
    """
    check_semantics(vacuous, missing)
    with collected_warnings() as warned:
        one, other = read_model(first), read_model(second)
    both = _joined(one, other)
    # Each direction gets half of the time, so that a hard one does not hide an easy difference in the other.
    entailment = Entailment(both, timeout, missing, vacuous)
    left = entailment.satisfier.time_left
    with entailment.satisfier.within(left and left / 2):
        forth = _inclusion(entailment, one, other, range(len(one)), range(len(one), len(both)))
    back = _inclusion(entailment, other, one, range(len(one), len(both)), range(len(one)))
    notes = [
        f"It is undecided whether the {side} model accepts a trace that the other does not: {found.obstacle}."
        for side, found in (("first", forth), ("second", back))
        if found.holds is None
    ]
    if bounded := [key for key in both.domains if key in both.condition_keys]:
        notes.append(f"Only values within the domains that both models declare count, for {', '.join(bounded)}.")
    relation = _RELATIONS.get((forth.holds, back.holds), "unknown")
    traces = forth.counterexample, back.counterexample
    return ModelComparison(one, other, relation, *traces, forth.violated, back.violated, tuple(notes), tuple(warned))


def _joined(one: Model, other: Model) -> Model:
    """A domain that only one of them declares would hide traces that the other accepts."""
    domains = {key: domain for key, domain in one.domains.items() if other.domains.get(key) == domain}
    return replace(
        one,
        constraints=one.constraints + other.constraints,
        declared_activities=(*one.declared_activities, *other.declared_activities),
        bindings={},
        domains=domains,
        hierarchies=one.hierarchies or other.hierarchies,
    )


def _inclusion(entailment: Entailment, inner: Model, outer: Model, premises: range, conclusions: range) -> _Inclusion:
    satisfier = entailment.satisfier
    problem = satisfier.compiled.problem
    # The solver knows one order of values. Under another, its traces still count if they replay, but not its proofs.
    is_one_order = all(_is_ordered_as(model, problem.model) for model in (inner, outer))
    obstacle = None if is_one_order else "the models declare different hierarchies"
    stated = {_meaning(each) for each in inner} if is_one_order else set()
    asked = [at for at in conclusions if _meaning(problem.model[at]) not in stated]
    proven = 0
    for conclusion, outcome in entailment.answers(asked, lambda _: premises):
        proven += outcome == INFEASIBLE
        if outcome.plan is None:
            obstacle = obstacle or outcome.obstacle
            continue
        trace, _ = satisfier.trace(outcome.plan, entailment.question(premises, conclusion))
        accepted, judged = (
            evaluate(Log.from_traces([trace]), model, missing=problem.missing, vacuous=problem.vacuous).holds[0]
            for model in (inner, outer)
        )
        if accepted.all() and not judged.all():
            return _Inclusion(False, trace, tuple((~judged).nonzero()[0].tolist()))
        if is_one_order:
            raise CrossCheckError(
                f"the trace that should tell the models apart at {problem.model[conclusion]} does not"
            )
    is_proven = proven == len(asked) and is_one_order
    return _Inclusion(True) if is_proven else _Inclusion(None, obstacle=obstacle or OUT_OF_TIME)


def _meaning(constraint: Constraint) -> Constraint:
    return replace(constraint, weight=1, name=None, description=None)


def _is_ordered_as(model: Model, other: Model) -> bool:
    """Whether the model's conditions mean the same under the other's hierarchies."""
    return not any(map(_orders_text, model.tests)) or model.value_order().ancestors == other.value_order().ancestors


def _orders_text(test: Test) -> bool:
    """Whether it may ask which of two texts is the lesser."""
    if not isinstance(test, Comparison) or test.comparator in (Comparator.EQ, Comparator.NE):
        return False
    return not any(isinstance(side, Constant) and not isinstance(side.value, str) for side in (test.left, test.right))
