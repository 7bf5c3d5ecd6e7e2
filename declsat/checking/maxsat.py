"""Verdicts by MaxSAT: project the log for each constraint, ground each distinct view once, and solve them in blocks.

Once the facts are fixed, the soft clauses do not compete, so the optimum satisfies each one that can be satisfied,
whatever the weights. Views can therefore be solved apart, and at weight 1, which also decides constraints of weight 0.
"""

from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.encoder.circuit import Circuit
from declsat.encoder.clauses import ClauseLimitReached, too_many_clauses
from declsat.encoder.normal_form import push_down_negation
from declsat.encoder.projection.families import Family, FamilyProjection, Variants, families
from declsat.encoder.projection.projector import Projection, Projector
from declsat.encoder.projection.regions import Region, split_at_binders
from declsat.encoder.projection.selection import Selection
from declsat.encoder.projection.view_grounding import View, ViewGrounder, Views
from declsat.errors import CrossCheckError, SolverError
from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.model.constraints import Constraint
from declsat.model.model import Model
from declsat.model.translation import activated, translate
from declsat.predicates.comparisons import Comparisons
from declsat.runtime.processes import keep_freed_memory
from declsat.solvers.interface import Problem, Solver, Status
from declsat.values import ValueOrder

# A core-guided solver pays for every soft clause and variable of a block at each core.
_VIEWS_PER_BLOCK = 32
_CLAUSES_PER_BLOCK = 20_000


class Verdicts(NamedTuple):
    """Traces by constraints."""

    holds: Mask
    activated: Mask


def solve_verdicts(log: Log, model: Model, order: ValueOrder, solver: Solver) -> Verdicts:
    """Here a vacuous constraint holds."""
    keep_freed_memory()
    selection, blocks = Selection(Comparisons(log, order)), _Blocks(solver)
    answers = np.empty((len(model), len(log)), dtype=np.uint8)
    singles = set(range(len(model)))
    variants = cache(partial(Variants, log))
    for family in families(model.constraints, len(log)):
        with suppress(ClauseLimitReached):  # Its members are then taken one by one, and the error names one.
            answers[family.positions] = _solve_family(family, variants(), order, blocks)
            singles.difference_update(family.positions)
    for position in sorted(singles):
        answers[position] = _solve_one(model.constraints[position], selection, blocks)
    return Verdicts((answers & 1).view(np.bool_).T, (answers >> 1).view(np.bool_).T)


class _Shape(NamedTuple):
    circuit: Circuit
    region: Region
    views: Views
    answers: dict[View, int]
    """Of the views that are solved. Bit i says whether root i holds."""


class _Blocks:
    """Grounds views, and solves them a block at a time."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._shapes: dict[Circuit, _Shape] = {}

    def shape(self, circuit: Circuit) -> _Shape:
        shape = self._shapes.get(circuit)
        if shape is None:
            shape = self._shapes[circuit] = _Shape(circuit, split_at_binders(circuit), Views(), {})
        return shape

    def answers(self, shape: _Shape, projection: Projection) -> NDArray[np.uint8]:
        """For each view. A ClauseLimitReached names a stretch that has the view at fault."""
        grounder, roots = ViewGrounder(), {}
        for number, view in enumerate(projection.views):
            if view in shape.answers or view in roots:
                continue
            try:
                roots[view] = grounder.roots(shape.circuit, shape.region, view)
            except ClauseLimitReached:
                raise ClauseLimitReached(int(np.argmax(projection.view_of == number))) from None
            grounder.clauses.finish_trace()
            if len(roots) >= _VIEWS_PER_BLOCK or len(grounder.clauses.problem.hard) >= _CLAUSES_PER_BLOCK:
                shape.answers.update(self._solve(grounder.clauses.problem, roots))
                grounder, roots = ViewGrounder(), {}
        if roots:
            shape.answers.update(self._solve(grounder.clauses.problem, roots))
        return np.array([shape.answers[view] for view in projection.views], dtype=np.uint8)

    def _solve(self, problem: Problem, roots: dict[View, list[int]]) -> dict[View, int]:
        problem.soft += [((root,), 1) for of_view in roots.values() for root in of_view]
        solution = self._solver.solve(problem)
        if solution.status is not Status.OPTIMAL:
            raise SolverError(f"the solver answered '{solution.status.value}' to a problem that has an optimum")
        if solution.lower_bound != (cost := sum(not solution.holds(root) for (root,), _ in problem.soft)):
            raise CrossCheckError(f"the solver reports the optimum {solution.lower_bound} for an answer of cost {cost}")
        return {view: sum(solution.holds(root) << bit for bit, root in enumerate(each)) for view, each in roots.items()}


def _solve_family(family: Family, variants: Variants, order: ValueOrder, blocks: _Blocks) -> NDArray[np.uint8]:
    shape, projector = _prepared(family.pattern, Selection(Comparisons(variants.log, order)), blocks)
    together = FamilyProjection(family, variants, projector, shape.region)
    return together.spread(blocks.answers(shape, together.projection)).take(variants.of_traces, axis=1)


def _solve_one(constraint: Constraint, selection: Selection, blocks: _Blocks) -> NDArray[np.uint8]:
    shape, projector = _prepared(constraint, selection, blocks)
    try:
        projection = projector.traces(shape.region)
        return blocks.answers(shape, projection).take(projection.view_of)
    except ClauseLimitReached as reached:
        raise too_many_clauses(selection.log.cases[reached.args[0]], constraint) from None


def _prepared(constraint: Constraint, selection: Selection, blocks: _Blocks) -> tuple[_Shape, Projector]:
    """Root 0 is the constraint, and root 1 its being activated."""
    form = push_down_negation([translate(constraint), activated(constraint)])
    shape = blocks.shape(form.circuit)
    return shape, Projector(form, selection, shape.views)
