"""How near each trace comes to satisfying a constraint."""

import numpy as np

from declsat.checking.weighted_sets import WeightedSet, Weights
from declsat.model.constraints import FormulaConstraint, TemplateConstraint
from declsat.model.templates import Kind
from declsat.relational.evaluator import Evaluation
from declsat.relational.selections import Selections
from declsat.relational.tables import relative_time


def scores(evaluation: Evaluation, number: int, c: float) -> WeightedSet:
    """The traces that satisfy the constraint at this position, with weight 1, and those that come near."""
    holds = evaluation.holds[:, number]
    return WeightedSet.of(holds).disjoint_union(_near_misses(evaluation, number, c))


def _near_misses(evaluation: Evaluation, number: int, c: float) -> WeightedSet:
    constraint, violated = evaluation.model.constraints[number], ~evaluation.holds[:, number]
    if isinstance(constraint, FormulaConstraint) or len(constraint.subjects) == 2:
        return WeightedSet.of(violated, c)
    activations, lengths = evaluation.activations[:, number], evaluation.log.lengths
    if constraint.obligations:
        share = evaluation.fulfilments[:, number] / np.maximum(activations, 1)
        return WeightedSet.of(violated, c + (1 - c) * share)
    if constraint.template.counts:
        nearest_count = constraint.count - (constraint.template.kind is Kind.ABSENCE)
        off_by = np.abs(activations - nearest_count)
        return WeightedSet.of(violated & (lengths > 0), 1 - off_by / np.maximum(lengths, 1))
    return WeightedSet.of(violated & (activations > 0), _nearness_to_edge(evaluation.selections, constraint))


def _nearness_to_edge(selections: Selections, constraint: TemplateConstraint) -> Weights:
    events = selections.select(constraint.subjects[0]).events
    time, nearest = relative_time(selections.log, events), np.zeros(len(selections.log))
    np.maximum.at(nearest, selections.log.trace_of[events], 1 - time if constraint.template.kind is Kind.INIT else time)
    return nearest
