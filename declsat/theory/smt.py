"""Sums, products and quotients of several unknowns, which are beyond difference logic. z3 decides them.

z3 reasons over the reals, but an attribute holds a decimal. So a solution is sought on decimal grids, and a real
solution that no decimal stands for is excluded. Import this module only on need: z3 takes long to load.
"""

import operator
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple, assert_never

import z3

from declsat.model.conditions import Aggregate, Arithmetic, Attribute, Constant, Term
from declsat.runtime.deadlines import check_deadline
from declsat.theory.atoms import UNEXPANDED, TheoryAtom
from declsat.theory.csp import NoValues, Unknown
from declsat.theory.linearize import MICROSECONDS, Nonlinear, Operands, Variable, decimal_places, magnitude
from declsat.values import Exact, Relation, calculate, kind_of

_EFFORT = 1_000_000
"""z3's resource limit for one check. Unlike a time limit, it gives the same answers on every machine."""
_EFFORT_TO_IMPROVE = 50_000
_MORE_DECIMALS = (0, 2, 6)
_MOST_EXCLUDED = 8

_SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_TESTS = {Relation.LESS: operator.lt, Relation.EQUAL: operator.eq, Relation.GREATER: operator.gt}


class _SmtTerm(NamedTuple):
    sample: Exact | None
    """The term's value if it is constant, and otherwise one of its kind."""
    expression: Any = None
    """None if it is constant."""
    divisors: tuple[Any, ...] = ()
    """It is missing if one of these is zero."""


class ArithmeticSolver:
    def __init__(self, unknowns: Mapping[Variable, Unknown], deadline: float | None) -> None:
        self._unknowns, self._deadline = unknowns, deadline
        self._context = z3.Context()  # Contexts cannot be shared between threads.

    def solve(self, literals: Sequence[tuple[TheoryAtom, bool, Operands]]) -> dict[int, Fraction] | NoValues:
        """The size of each unknown: with few decimals, and each in turn as near its wish as can be found."""
        exact = {
            x: MICROSECONDS if x.kind is datetime else 1 if each.domain.integer else None
            for x, each in self._unknowns.items()
        }
        terms, clauses = self._encode(literals, exact)
        if (model := self._check(clauses, _EFFORT)) is NoValues.IMPOSSIBLE:
            return model
        for grid in self._grids():
            on_grid, grid_clauses = self._encode(literals, grid)
            if not isinstance(found := self._check(grid_clauses, _EFFORT), NoValues):
                return self._sizes(self._nearest(found, on_grid, grid_clauses, grid), on_grid)
        for _ in range(_MOST_EXCLUDED):
            if isinstance(model, NoValues):
                return model
            inexact = [term != model.eval(term, True) for term in terms.values() if not _is_decimal(model, term)]
            if not inexact:
                return self._sizes(model, terms)
            clauses += inexact
            model = self._check(clauses, _EFFORT)
        return NoValues.OUT_OF_REACH

    def _grids(self) -> Iterator[dict[Variable, int]]:
        """For each unknown, parts per unit. The first grid is that of the values in the log."""
        for more in _MORE_DECIMALS:
            yield {
                x: 1 if each.domain.integer else 10 ** (more if x.kind is datetime else more + each.decimals)
                for x, each in self._unknowns.items()
            }

    def _nearest(
        self, model: Any, terms: Mapping[Variable, Any], clauses: list[Any], grid: Mapping[Variable, int]
    ) -> Any:
        """Bisect each unknown's distance from its wish, trying no distance first."""
        for x, term in terms.items():
            step, wish = Fraction(1, grid[x]), Fraction(round(self._unknowns[x].wish * grid[x]), grid[x])
            too_near, steps = -1, 0
            while too_near < steps < abs(_size(model, term) - wish) / step:
                within = term >= self._number(wish - steps * step), term <= self._number(wish + steps * step)
                if isinstance(found := self._check([*clauses, *within], _EFFORT_TO_IMPROVE), NoValues):
                    too_near = steps
                    if found is NoValues.OUT_OF_REACH:
                        break
                else:
                    model = found
                steps = (too_near + abs(_size(model, term) - wish) / step) // 2
            clauses.append(term == model.eval(term, True))
        return model

    def _sizes(self, model: Any, terms: Mapping[Variable, Any]) -> dict[int, Fraction]:
        return {x.variable: _size(model, term) for x, term in terms.items()}

    def _check(self, clauses: Sequence[Any], effort: int) -> Any:
        """A z3 model, or NoValues."""
        solver = (z3.Solver if effort == _EFFORT else z3.SimpleSolver)(ctx=self._context)  # The latter starts sooner.
        solver.set(rlimit=effort, ctrl_c=False)
        if self._deadline is not None:
            solver.set(timeout=int(min(max(self._deadline - time.monotonic(), 0), 86_400) * 1000) + 1)
        solver.add(*clauses)
        answer = solver.check()
        check_deadline(self._deadline)
        return (
            solver.model() if answer == z3.sat else NoValues.IMPOSSIBLE if answer == z3.unsat else NoValues.OUT_OF_REACH
        )

    def _encode(
        self, literals: Sequence[tuple[TheoryAtom, bool, Operands]], grid: Mapping[Variable, int | None]
    ) -> tuple[dict[Variable, Any], list[Any]]:
        """A term for each unknown, which is any real where the grid has None; and the formulas to satisfy."""
        terms, clauses = {}, []
        for x, parts in grid.items():
            name = f"x{x.variable}"
            terms[x] = term = z3.ToReal(z3.Int(name, self._context)) / parts if parts else z3.Real(name, self._context)
            for test, end in zip((operator.ge, operator.le), self._unknowns[x].domain.ends(x.kind), strict=True):
                clauses += [] if end is None else [test(term, self._number(end))]
        for atom, passes, operands in literals:
            reads = [_SmtTerm(x.sample, terms[x]) if isinstance(x, Variable) else _SmtTerm(x) for x in operands]
            with suppress(Nonlinear):  # Arithmetic on an infinity. The caller tries the solution on every atom.
                left, *others = (self._term(side, dict(zip(atom.reads, reads, strict=True))) for side in atom.sides)
                wanted, needs_all = atom.relations(passes)
                each = [self._relate(atom, left, wanted, right) for right in others]
                clauses.append((z3.And if needs_all else z3.Or)(*each, self._context))
        return terms, clauses

    def _relate(self, atom: TheoryAtom, left: _SmtTerm, wanted: frozenset[Relation], right: _SmtTerm) -> Any:
        ways = []
        for (one, if_one), (other, if_other) in product(self._outcomes(left), self._outcomes(right)):
            relation = atom.order.relate(one.sample, other.sample)
            varies = one.expression is not None or other.expression is not None
            if varies and relation in _TESTS and None not in (magnitude(one.sample), magnitude(other.sample)):
                tests = (test for each, test in _TESTS.items() if each in wanted)
                holds = z3.Or(*(test(self._expression(one), self._expression(other)) for test in tests), self._context)
                ways.append(z3.And(if_one, if_other, holds))
            elif relation in wanted:
                ways.append(z3.And(if_one, if_other))
        return z3.Or(*ways, self._context)

    def _outcomes(self, term: _SmtTerm) -> list[tuple[_SmtTerm, Any]]:
        """The term as present, and as missing if it can be, each with the condition for that."""
        defined = z3.And(*(divisor != 0 for divisor in term.divisors), self._context)
        return [(term, defined), *([(_SmtTerm(None), z3.Not(defined))] if term.divisors else [])]

    def _term(self, term: Term, reads: Mapping[Attribute, _SmtTerm]) -> _SmtTerm:
        match term:
            case Constant(value):
                return _SmtTerm(value)
            case Attribute():
                return reads[term]
            case Arithmetic(first, sign, second):
                left, right = self._term(first, reads), self._term(second, reads)
                sample = calculate(left.sample, sign, right.sample)
                if sample is None or (left.expression is None and right.expression is None):
                    return _SmtTerm(sample)
                divisors = (right.expression,) if sign == "/" and right.expression is not None else ()
                expression = _SIGNS[sign](self._expression(left), self._expression(right))
                return _SmtTerm(
                    Variable(0, kind_of(sample)).sample, expression, left.divisors + right.divisors + divisors
                )
            case Aggregate():
                raise TypeError(UNEXPANDED)
        assert_never(term)

    def _expression(self, term: _SmtTerm) -> Any:
        if term.expression is not None:
            return term.expression
        if (size := magnitude(term.sample)) is None:
            raise Nonlinear
        return self._number(size)

    def _number(self, size: Fraction) -> Any:
        return z3.RealVal(str(size), self._context)


def _size(model: Any, term: Any) -> Fraction:
    return Fraction(model.eval(term, True).as_fraction())


def _is_decimal(model: Any, term: Any) -> bool:
    return bool(z3.is_rational_value(model.eval(term, True))) and decimal_places(_size(model, term)) is not None
