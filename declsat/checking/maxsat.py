"""Verdicts by MaxSAT: project the log for each constraint, ground each distinct view once, and solve them in blocks.

Once the facts are fixed, the soft clauses do not compete, so the optimum satisfies each one that can be satisfied,
whatever the weights. Views can therefore be solved apart, and at weight 1, which also decides constraints of weight 0.
"""

from typing import NamedTuple

import numpy as np

from declsat.encoder.circuit import Circuit
from declsat.encoder.clauses import ClauseLimitReached, too_many_clauses
from declsat.encoder.normal_form import push_down_negation
from declsat.encoder.projection.projector import Projector
from declsat.encoder.projection.regions import Region, split_at_binders
from declsat.encoder.projection.selection import Selection
from declsat.encoder.projection.view_grounding import View, ViewGrounder, Views
from declsat.errors import CrossCheckError, SolverError
from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.model.constraints import Constraint
from declsat.model.model import Model
from declsat.model.translation import activated, translate
from declsat.predicates.comparisons import Comparisons
from declsat.solvers.interface import Solver, Status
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
    selection, blocks = Selection(Comparisons(log, order)), _Blocks(solver)
    tickets = [_submit(constraint, selection, blocks) for constraint in model]
    answers = blocks.answers()
    verdicts = Verdicts(*(np.empty((len(log), len(model)), dtype=np.bool_, order="F") for _ in Verdicts._fields))
    for column, of_traces in enumerate(tickets):
        for root, verdict in enumerate(verdicts):
            verdict[:, column] = answers[root:].take(of_traces)
    return verdicts


class _Shape(NamedTuple):
    circuit: Circuit
    region: Region
    views: Views
    tickets: dict[View, int]


class _Blocks:
    """Grounds views, and solves them a block at a time. A view's ticket is where its roots start in `answers`."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._shapes: dict[Circuit, _Shape] = {}
        self._answers: list[bool] = []
        self._grounder, self._views = ViewGrounder(), 0
        self._roots: list[int] = []

    def shape(self, circuit: Circuit) -> _Shape:
        shape = self._shapes.get(circuit)
        if shape is None:
            shape = self._shapes[circuit] = _Shape(circuit, split_at_binders(circuit), Views(), {})
        return shape

    def ticket(self, shape: _Shape, view: View) -> int:
        ticket = shape.tickets.get(view)
        if ticket is None:
            ticket = shape.tickets[view] = len(self._answers) + len(self._roots)
            self._roots += self._grounder.roots(shape.circuit, shape.region, view)
            self._grounder.clauses.finish_trace()
            self._views += 1
            if self._views >= _VIEWS_PER_BLOCK or len(self._grounder.clauses.problem.hard) >= _CLAUSES_PER_BLOCK:
                self._solve()
        return ticket

    def answers(self) -> Mask:
        if self._roots:
            self._solve()
        return np.array(self._answers, dtype=np.bool_)

    def _solve(self) -> None:
        problem = self._grounder.clauses.problem
        problem.soft += [((root,), 1) for root in self._roots]
        solution = self._solver.solve(problem)
        if solution.status is not Status.OPTIMAL:
            raise SolverError(f"the solver answered '{solution.status.value}' to a problem that has an optimum")
        answers = [solution.holds(root) for root in self._roots]
        if solution.lower_bound != (cost := answers.count(False)):
            raise CrossCheckError(f"the solver reports the optimum {solution.lower_bound} for an answer of cost {cost}")
        self._answers += answers
        self._grounder, self._views, self._roots = ViewGrounder(), 0, []


def _submit(constraint: Constraint, selection: Selection, blocks: _Blocks) -> Rows:
    """The ticket of each trace."""
    form = push_down_negation([translate(constraint), activated(constraint)])
    shape = blocks.shape(form.circuit)
    tickets: list[int] = []
    try:
        views, view_of = Projector(form, selection, shape.views).traces(shape.region)
        for view in views:
            tickets.append(blocks.ticket(shape, view))
    except ClauseLimitReached as reached:
        (trace,) = reached.args or [int(np.argmax(view_of == len(tickets)))]
        raise too_many_clauses(selection.log.cases[trace], constraint) from None
    return np.array(tickets, dtype=np.int64).take(view_of)
