"""LTLf formulas by column operators.

A formula that reads no bound event has one truth value per event of the log, found by sweeps. One that does is read
only where it is asked for: by a join if it looks for a single event, and otherwise by sweeps over one copy of the
trace per binding, a bounded number of copies at a time.
"""

from functools import reduce
from typing import assert_never

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.model.conditions import SELF
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth, apply
from declsat.predicates.comparisons import passes
from declsat.predicates.ranges import first_true
from declsat.relational.ltlf.bindings import Bindings, unroll
from declsat.relational.ltlf.join_patterns import JoinPattern, free_names, patterns_for, split_atom
from declsat.relational.ltlf.operators import PAST, STEPS, WEAK, Layout
from declsat.relational.selections import Selections
from declsat.relational.semi_join import has_match

_CONNECTIVES: dict[Operator, np.ufunc] = {
    Operator.AND: np.logical_and,
    Operator.OR: np.logical_or,
    Operator.IMPLIES: np.less_equal,
    Operator.IFF: np.equal,
}
_CACHED_BYTES = 2**27


def holds_on_empty_trace(formula: Formula) -> bool:
    match formula:
        case Truth(value):
            return value
        case Atom():
            return False
        case Bind(_, _, operator, _):
            return operator is Operator.IMPLIES
        case AtLeast(count, _):
            return count == 0
        case Apply(Operator.NOT, (operand,)):
            return not holds_on_empty_trace(operand)
        case Apply(operator, operands) if operator in _CONNECTIVES:
            return bool(reduce(_CONNECTIVES[operator], map(holds_on_empty_trace, operands)))
        case Apply(operator, _):
            return operator in WEAK
        case _:
            assert_never(formula)


class Formulas:
    """Evaluates formulas on the log of `selections`. A subformula that several share is computed once."""

    def __init__(self, selections: Selections) -> None:
        self._selections, self._log = selections, selections.log
        self._all = Bindings(np.arange(selections.log.event_count), {}, Layout(selections.log.lengths))
        self._columns: dict[Formula, Mask] = {}

    def holds(self, formula: Formula) -> Mask:
        """Whether each trace satisfies the formula."""
        holds = np.full(len(self._log), holds_on_empty_trace(formula))
        has_events = self._log.lengths > 0
        holds[has_events] = self.column(formula)[self._log.offsets[:-1][has_events]]
        return holds

    def column(self, formula: Formula) -> Mask:
        """The truth at every event of a formula that reads no bound event."""
        column = self._columns.get(formula)
        if column is None:
            column = self._compute(formula, self._all)
            if len(self._columns) * len(column) > _CACHED_BYTES:
                del self._columns[next(iter(self._columns))]
            self._columns[formula] = column
        return column

    def _truth(self, formula: Formula, bindings: Bindings) -> Mask:
        if not len(bindings.rows):
            return np.zeros(0, dtype=np.bool_)
        if bindings is self._all:
            return self.column(formula)
        return self._compute(formula, bindings) if free_names(formula) else self.column(formula).take(bindings.rows)

    def _compute(self, formula: Formula, bindings: Bindings) -> Mask:
        match formula:
            case Truth(value):
                return np.full(len(bindings.rows), value)
            case Atom():
                return self._atom(formula, bindings)
            case Bind(atom, name, operator, body):
                binds = self._truth(atom, bindings)
                truth = np.full(len(binds), operator is Operator.IMPLIES)
                truth[binds] = self._truth(body, bindings.take(binds).binding(name))
                return truth
            case Apply(Operator.NOT, (operand,)):
                return ~self._truth(operand, bindings)
            case Apply(operator, operands) if operator in _CONNECTIVES:
                return reduce(_CONNECTIVES[operator], (self._truth(operand, bindings) for operand in operands))
            case Apply() | AtLeast():
                return self._temporal(formula, bindings)
            case _:
                assert_never(formula)

    def _atom(self, atom: Atom, bindings: Bindings) -> Mask:
        if bindings is self._all:
            truth = np.zeros(len(bindings.rows), dtype=np.bool_)
            truth[self._selections.select(atom).events] = True
            return truth
        own, link = split_atom(atom)
        truth = self.column(own).take(bindings.rows)
        candidates = bindings.take(truth)
        truth[truth.nonzero()] = passes(self._selections.comparisons, link, {**candidates.bound, SELF: candidates.rows})
        return truth

    def _temporal(self, formula: Apply | AtLeast, bindings: Bindings) -> Mask:
        if bindings.layout is not None:
            if isinstance(formula, AtLeast):
                return bindings.layout.at_least(formula.count, self._truth(formula.operand, bindings))
            return bindings.layout.sweep(formula.operator, [self._truth(each, bindings) for each in formula.operands])
        if isinstance(formula, Apply):
            if formula.operator in STEPS:
                return self._step(formula, bindings)
            if (truth := self._by_join(formula, bindings)) is not None:
                return truth
        truth = np.empty(len(bindings.rows), dtype=np.bool_)
        for copies, asked, places in unroll(self._selections.comparisons, formula, bindings):
            truth[asked] = self._temporal(formula, copies).take(places)
        return truth

    def _step(self, formula: Apply, bindings: Bindings) -> Mask:
        backwards = formula.operator in PAST
        starts, stops = self._ahead(bindings.rows, backwards)
        inside = stops - starts > 1
        moved = bindings.take(inside)
        truth = np.full(len(inside), formula.operator in WEAK)
        truth[inside] = self._truth(formula.operands[0], Bindings(moved.rows + (-1 if backwards else 1), moved.bound))
        return truth

    def _by_join(self, formula: Apply, bindings: Bindings) -> Mask | None:
        """Each of these operators says that some goal is, or is not, met no later than some limit."""
        operator, left, right = formula.operator, formula.operands[0], formula.operands[-1]
        not_left, not_right = apply(Operator.NOT, left), apply(Operator.NOT, right)
        match operator:
            case Operator.RELEASE:
                goal, limit = not_right, left
            case Operator.WEAK_UNTIL:
                goal, limit = apply(Operator.AND, not_left, not_right), right
            case Operator.UNTIL | Operator.SINCE:
                goal, limit = right, not_left
            case _:
                goal, limit = not_right if operator in WEAK else right, Truth(False)
        goals, limits = patterns_for(goal), patterns_for(limit)
        if goals is None or limits is None:
            return None
        starts, stops = self._ahead(bindings.rows, operator in PAST)
        for pattern in limits:
            starts, stops = self._cut_at_nearest(pattern, bindings, starts, stops, operator in PAST)
        met = np.zeros(len(starts), dtype=np.bool_)
        for pattern in goals:
            met |= self._finds(pattern, bindings, starts, stops)
        return ~met if operator in WEAK else met

    def _ahead(self, rows: Rows, backwards: bool) -> tuple[Rows, Rows]:
        """The range from each row to the edge of its trace, the row included."""
        traces = self._log.trace_of.take(rows)
        return (self._log.offsets.take(traces), rows + 1) if backwards else (rows, self._log.offsets.take(traces + 1))

    def _finds(self, pattern: JoinPattern, bindings: Bindings, starts: Rows, stops: Rows) -> Mask:
        targets = self.column(pattern.where).nonzero()[0]
        return has_match(self._selections.comparisons, pattern.link, bindings.bound, targets, starts, stops)

    def _cut_at_nearest(
        self, pattern: JoinPattern, bindings: Bindings, starts: Rows, stops: Rows, backwards: bool
    ) -> tuple[Rows, Rows]:
        """The ranges, ended just after their nearest match. It is found by halving, one join per round."""

        def nearest(lengths: Rows) -> tuple[Rows, Rows]:
            return (stops - lengths, stops) if backwards else (starts, starts + lengths)

        def holds_match(lengths: Rows) -> Mask:
            return self._finds(pattern, bindings, *nearest(lengths))

        return nearest(first_true(np.ones_like(starts), stops - starts, holds_match))
