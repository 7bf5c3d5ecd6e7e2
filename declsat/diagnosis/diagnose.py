"""`diagnose`: whether any finite trace satisfies a model, and if none does, why."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from declsat.edits.cases import EMPTY_CASE, INFEASIBLE, Outcome
from declsat.edits.costs import Costs
from declsat.edits.problem import RepairProblem
from declsat.engines.portfolio import DEFAULT_TIMEOUT, Engine, Method, method_of
from declsat.engines.satisfiability import Satisfier
from declsat.inputs.arguments import check_semantics
from declsat.log.events import Trace
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.model.reading import ModelSource, read_model
from declsat.model.templates import TEMPLATES
from declsat.report.json_types import json_values
from declsat.solvers.registry import DEFAULT_SOLVER
from declsat.values import Missing, Vacuous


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

    def __repr__(self) -> str:
        if self.witness is not None:
            dead = f"; {list(self.dead_activities)} can never occur" if self.dead_activities else ""
            return f"<Diagnosis: satisfiable by {[event.activity for event in self.witness.events]}{dead}>"
        conflict = [str(self.model[rule]) for rule in self.conflict]
        return f"<Diagnosis: contradictory, because of {conflict}>" if conflict else "<Diagnosis: undecided>"

    def to_dict(self) -> dict[str, Any]:
        witness = self.witness
        events = [] if witness is None else witness.events
        steps = [{"activity": each.activity, "values": json_values(each.payload, each.timestamp)} for each in events]
        return {
            "satisfiable": self.satisfiable,
            "witness": None if witness is None else steps,
            "witness_attributes": {} if witness is None else json_values(witness.attributes),
            "conflict": list(self.conflict),
            "satisfiable_subset": list(self.satisfiable_subset),
            "dead_activities": list(self.dead_activities),
            "constraints": [{"constraint": str(each), "weight": each.weight} for each in self.model],
            "notes": list(self.notes),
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
    parsed = read_model(model)
    method = method_of(Engine.AUTO, DEFAULT_SOLVER, timeout)
    # One Existence per activity follows the model's own constraints, for asking whether the activity can occur.
    probes = tuple(TemplateConstraint(TEMPLATES["Existence"], (name,)) for name in parsed.activities)
    asked = replace(parsed, constraints=parsed.constraints + probes)
    activities = (*parsed.activities, _other_activity(parsed))
    problem = RepairProblem(asked, Costs.of([1] * len(asked)), activities, {}, missing, vacuous, open_case=True)
    satisfier = Satisfier(problem, method)
    outcome = satisfier.ask(range(len(parsed)))
    if outcome == INFEASIBLE:
        return _of_contradictory(parsed, satisfier, method)
    if outcome.plan is None:
        return Diagnosis(parsed, None, notes=(f"Neither a witness nor a conflict was found: {outcome.obstacle}.",))
    return _of_satisfiable(parsed, satisfier, method, outcome)


def _of_satisfiable(model: Model, satisfier: Satisfier, method: Method, outcome: Outcome) -> Diagnosis:
    problem, everything = satisfier.compiled.problem, range(len(model))
    assert outcome.plan is not None
    witness, _ = satisfier.trace(outcome.plan, everything)
    notes = [] if len(witness) == outcome.lower_bound else [f"The witness may not be the shortest: {outcome.obstacle}."]
    if any(event.activity not in model.activities for event in witness.events):
        plain = Satisfier(replace(problem, activities=model.activities), replace(method, timeout=satisfier.time_left))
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
    notes += [f"It is undecided whether {name!r} can occur." for name in undecided if name not in alive]
    return Diagnosis(model, True, witness, (), tuple(everything), tuple(dead), tuple(notes))


def _of_contradictory(model: Model, satisfier: Satisfier, method: Method) -> Diagnosis:
    everything = range(len(model))
    conflict, minimal = satisfier.conflict(everything)
    notes = [] if minimal else ["The conflict may hold more constraints than it needs."]
    costs = Costs.of([constraint.weight for constraint in model], insert=0, violation_cost=1)
    lenient = Satisfier(
        replace(satisfier.compiled.problem, model=model, costs=costs), replace(method, timeout=satisfier.time_left)
    )
    best = lenient.ask(everything)
    subset: Sequence[int] = () if best.plan is None else lenient.trace(best.plan, everything)[1]
    if best.plan is None or lenient.compiled.cost_of(EMPTY_CASE, best.plan) != best.lower_bound:
        notes.append(f"The satisfiable subset may not be the heaviest: {best.obstacle}.")
    return Diagnosis(model, False, None, tuple(conflict), tuple(subset), (), tuple(notes))


def _other_activity(model: Model) -> str:
    """It stands for every activity that the model does not name."""
    names = ("other activity" + "'" * primes for primes in count())
    return next(name for name in names if name not in model.activities)
