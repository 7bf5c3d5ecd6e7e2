"""`diagnose`: whether any finite trace satisfies a model, and if none does, why."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from declsat.edits.cases import EMPTY_CASE, INFEASIBLE, Outcome
from declsat.edits.costs import Costs
from declsat.engines.portfolio import DEFAULT_TIMEOUT
from declsat.engines.satisfiability import Satisfier
from declsat.errors import collected_warnings
from declsat.inputs.arguments import check_semantics
from declsat.log.events import Trace
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.model.reading import ModelSource, read_model
from declsat.model.templates import TEMPLATES
from declsat.report.json_types import json_values
from declsat.values import Missing, Vacuous

_MOST_NAMED = 10


@dataclass(frozen=True, repr=False)
class Diagnosis:
    """Constraints are given by their positions in the model."""

    model: Model
    satisfiable: bool | None
    """None if neither was proven."""
    witness: Trace | None = None
    """A shortest trace that satisfies the model."""
    conflict: tuple[int, ...] = ()
    """A minimal unsatisfiable subset: no trace satisfies these together, and none of them can be spared."""
    satisfiable_subset: tuple[int, ...] = ()
    """A heaviest set of constraints that some trace satisfies."""
    dead_activities: tuple[str, ...] = ()
    """Activities of a satisfiable model that no satisfying trace holds."""
    notes: tuple[str, ...] = ()
    """A sentence on each of the above that is not proven."""
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        if self.witness is not None:
            dead = f"; {list(self.dead_activities)} can never occur" if self.dead_activities else ""
            return f"<Diagnosis: satisfiable by {[event.activity for event in self.witness.events]}{dead}>"
        conflict = [self.model[rule].name or str(self.model[rule]) for rule in self.conflict]
        return f"<Diagnosis: contradictory, because of {conflict}>" if conflict else "<Diagnosis: undecided>"

    def to_dict(self) -> dict[str, Any]:
        witness = self.witness
        return {
            "satisfiable": self.satisfiable,
            "witness": json_events(witness),
            "witness_attributes": {} if witness is None else json_values(witness.attributes),
            "conflict": list(self.conflict),
            "satisfiable_subset": list(self.satisfiable_subset),
            "dead_activities": list(self.dead_activities),
            "constraints": json_constraints(self.model),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def diagnose(
    model: ModelSource,
    *,
    timeout: float | None = DEFAULT_TIMEOUT,
    missing: Missing = "false",
    vacuous: Vacuous = "satisfied",
) -> Diagnosis:
    """Find a shortest trace that satisfies the model, or else a conflict. `timeout` is in seconds, for all of it."""
    check_semantics(vacuous, missing)
    with collected_warnings() as warned:
        return replace(_diagnosis(read_model(model), timeout, missing, vacuous), warnings=tuple(warned))


def _diagnosis(model: Model, timeout: float | None, missing: Missing, vacuous: Vacuous) -> Diagnosis:
    # One Existence per activity follows the model's own constraints, for asking whether the activity can occur.
    probes = tuple(TemplateConstraint(TEMPLATES["Existence"], (name,)) for name in model.activities)
    satisfier = Satisfier.of(replace(model, constraints=model.constraints + probes), timeout, missing, vacuous)
    outcome = satisfier.ask(range(len(model)))
    if outcome == INFEASIBLE:
        return _of_contradictory(model, satisfier)
    if outcome.plan is None:
        return Diagnosis(model, None, notes=(f"Neither a witness nor a conflict was found: {outcome.obstacle}.",))
    return _of_satisfiable(model, satisfier, outcome)


def _of_satisfiable(model: Model, satisfier: Satisfier, outcome: Outcome) -> Diagnosis:
    problem, everything = satisfier.compiled.problem, range(len(model))
    assert outcome.plan is not None
    witness, _ = satisfier.trace(outcome.plan, everything)
    notes = [] if len(witness) == outcome.lower_bound else [f"The witness may not be the shortest: {outcome.obstacle}."]
    if any(event.activity not in model.activities for event in witness.events):
        plain = satisfier.for_problem(replace(problem, activities=model.activities))
        if (plan := plain.ask(everything).plan) is not None and len(plan.inserted) <= len(witness):
            witness, _ = plain.trace(plan, everything)
    alive = {event.activity for event in witness.events}
    dead: list[str] = []
    undecided: list[str] = []
    for probe, name in enumerate(model.activities, len(model)):
        if name not in alive:
            found = satisfier.ask([*everything, probe])
            if found.plan is not None:
                alive.update(event.activity for event in satisfier.trace(found.plan, [*everything, probe])[0].events)
            else:
                (dead if found == INFEASIBLE else undecided).append(name)
    if undecided := [name for name in undecided if name not in alive]:
        more = f" and {len(undecided) - _MOST_NAMED:,} more" * (len(undecided) > _MOST_NAMED)
        notes.append(f"It is undecided whether {', '.join(map(repr, undecided[:_MOST_NAMED]))}{more} can occur.")
    return Diagnosis(model, True, witness, (), tuple(everything), tuple(dead), tuple(notes))


def _of_contradictory(model: Model, satisfier: Satisfier) -> Diagnosis:
    everything = range(len(model))
    conflict, minimal = satisfier.conflict(everything)
    notes = [] if minimal else ["The conflict may hold more constraints than it needs."]
    costs = Costs.of([constraint.weight for constraint in model], insert=0, violation_cost=1)
    lenient = satisfier.for_problem(replace(satisfier.compiled.problem, model=model, costs=costs))
    best = lenient.ask(everything)
    subset: Sequence[int] = () if best.plan is None else lenient.trace(best.plan, everything)[1]
    if best.plan is None or lenient.compiled.cost_of(EMPTY_CASE, best.plan) != best.lower_bound:
        notes.append(f"The satisfiable subset may not be the heaviest: {best.obstacle}.")
    return Diagnosis(model, False, None, tuple(conflict), tuple(subset), (), tuple(notes))


def json_events(trace: Trace | None) -> list[dict[str, Any]] | None:
    if trace is None:
        return None
    return [{"activity": each.activity, "values": json_values(each.payload, each.timestamp)} for each in trace]


def json_constraints(model: Model) -> list[dict[str, Any]]:
    return [
        {"constraint": str(each), "weight": each.weight, "name": each.name, "description": each.description}
        for each in model
    ]
