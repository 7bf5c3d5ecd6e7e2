"""Backtracking with forward checking: a solution of a small CSP, or a proof that it has none.

Text, booleans and listed values are tried one by one. Numbers and dates go to difference logic, or else to z3.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from enum import Enum
from fractions import Fraction
from typing import TypeAlias

from declsat.model.model import Range
from declsat.runtime.deadlines import check_deadline
from declsat.theory.atoms import TheoryAtom
from declsat.theory.branching import solve_numbers
from declsat.theory.candidates import candidates_of, listed_values, numerals_of
from declsat.theory.csp import CspConstraint, Unknown
from declsat.theory.csp import NoValues as NoValues
from declsat.theory.difference_logic import ZERO
from declsat.theory.domains import meant_kind
from declsat.theory.linearize import (
    MICROSECONDS,
    Alternatives,
    Limit,
    Nonlinear,
    Operands,
    Variable,
    choices,
    magnitude,
)
from declsat.values import Value, from_microseconds

# What solving for numbers counts as, against trying one value.
_STEPS_PER_SYSTEM, _STEPS_PER_Z3_CALL = 10, 40

Csp: TypeAlias = tuple[Sequence[CspConstraint], Sequence[Unknown]]
Solved: TypeAlias = tuple[Value | None, ...]
_Option: TypeAlias = Value | Variable | None
_Options: TypeAlias = dict[int, list[_Option]]


class _Approach(Enum):
    """In the order tried, each with the steps that it may take."""

    NATURAL = 100  # The nearest number, or a value from the log.
    LEAN = 20_000  # No option that another makes redundant.


class _OutOfSteps(Exception):
    pass


def solve_csp(csp: Csp, deadline: float | None) -> Solved | NoValues:
    """At the deadline it raises GiveUp."""
    for approach in _Approach:
        attempt = _Attempt(csp, approach, deadline)
        with suppress(_OutOfSteps):
            if (values := attempt.solve()) is not None:
                return _keep_text(csp, values)
            if attempt.complete:
                return NoValues.IMPOSSIBLE
    return NoValues.OUT_OF_REACH


def _keep_text(csp: Csp, solved: Solved) -> Solved:
    """Where the log has a key as text, spell its new value too, unless that changes a comparison."""
    (constraints, unknowns), values = csp, dict(enumerate(solved))
    for x, (value, unknown) in enumerate(zip(solved, unknowns, strict=True)):
        is_text = unknown.old.kind is str or unknown.domain.logged_types == {str}
        if is_text and value is not None and not isinstance(value, str):
            spelt = values | {x: value.isoformat() if isinstance(value, datetime) else str(value).lower()}
            values = spelt if all(constraint.is_met_by(spelt) for constraint in constraints) else values
    return tuple(values.values())


class _Attempt:
    def __init__(self, csp: Csp, approach: _Approach, deadline: float | None) -> None:
        constraints, unknowns = csp
        self._constraints = [(each, {x for x in each.operands if isinstance(x, int)}) for each in constraints]
        self._unknowns, self._approach, self._deadline = unknowns, approach, deadline
        self._candidates = list(candidates_of(constraints, unknowns))
        self._numerals = numerals_of(constraints, unknowns)
        self._steps_left: int = approach.value
        self._links_order = any(each.atom.orders and len(involved) > 1 for each, involved in self._constraints)
        self.complete = True
        """Whether finding nothing proves that there is nothing."""

    def solve(self) -> Solved | None:
        if not all(constraint.is_met_by({}) for constraint, involved in self._constraints if not involved):
            return None
        return self._search({}, {x: self._narrowed(x, self._options(x), {}) for x in range(len(self._unknowns))})

    def _options(self, x: int) -> list[_Option]:
        unknown = self._unknowns[x]
        domain = unknown.domain
        constraints = [constraint for constraint, involved in self._constraints if x in involved]
        # Unless missing is ⊥, leaving a value out fails every atom.
        decisive = domain.order.missing == "false"
        needed = not unknown.optional or (decisive and any(each.passes for each in constraints))
        left_out: list[_Option] = [] if needed else [None]
        listed = listed_values(unknown, self._candidates)
        symbols: list[_Option] = [Variable(x, kind) for kind in domain.continua]
        numerals = [text for text in self._numerals if domain.takes_numerals and domain.admits(text)]
        if self._approach is _Approach.LEAN:
            others = [value for value in listed if meant_kind(value) not in domain.continua]
            return left_out if left_out and decisive else [*symbols, *others, *numerals, *left_out]
        wants_nearest = any(each.atom.orders for each in constraints) and magnitude(unknown.old.value) is not None
        if wants_nearest and self._approach is _Approach.NATURAL:
            return [*symbols, *listed, *numerals, *left_out]
        return [*listed, *symbols, *numerals, *left_out]

    def _search(self, chosen: dict[int, _Option], options: _Options) -> Solved | None:
        if not options:
            return self._finish(chosen)
        x = min(options, key=lambda unknown: len(options[unknown]))
        tried: set[object] = set()
        for option in options[x]:
            if (likeness := self._likeness(option, chosen, options)) in tried:
                continue
            tried.add(likeness)
            self._spend()
            extended = {**chosen, x: option}
            rest = {y: self._narrowed(y, left, extended, x) for y, left in options.items() if y != x}
            if all(rest.values()) and (values := self._search(extended, rest)) is not None:
                return values
        return None

    def _likeness(self, option: _Option, chosen: dict[int, _Option], options: _Options) -> object:
        """Under equalities alone, two unused texts that the same unknowns can take are as good as each other."""
        is_text = isinstance(option, str) and meant_kind(option) is str
        if self._links_order or not is_text or option in chosen.values():
            return type(option), option
        return tuple(option in left for left in options.values())

    def _narrowed(
        self, x: int, options: list[_Option], chosen: dict[int, _Option], latest: int | None = None
    ) -> list[_Option]:
        """The options of x that meet the constraints whose only open unknown is x, now that `latest` is chosen."""
        concrete = {y: option for y, option in chosen.items() if not isinstance(option, Variable)}
        for constraint, involved in self._constraints:
            if x in involved and (latest is None or latest in involved) and involved - concrete.keys() == {x}:
                options = [y for y in options if isinstance(y, Variable) or constraint.is_met_by({**concrete, x: y})]
        return options

    def _finish(self, chosen: dict[int, _Option]) -> Solved | None:
        """Solve for the numbers and dates. Difference logic leaves out what it cannot take, which z3 then can."""
        symbols = {option: self._unknowns[x] for x, option in chosen.items() if isinstance(option, Variable)}
        if not symbols:
            return self._solution(chosen, {})
        literals = [
            (atom, passes, [chosen[x] if isinstance(x, int) else x.value for x in operands])
            for (atom, passes, operands), involved in self._constraints
            if any(isinstance(chosen[x], Variable) for x in involved)
        ]
        if (sizes := self._by_difference_logic(literals, symbols)) is None:
            return None
        if (solution := self._solution(chosen, dict(enumerate(sizes)))) is not None:
            return solution
        from declsat.theory.smt import ArithmeticSolver

        self._spend(_STEPS_PER_Z3_CALL)
        found = ArithmeticSolver(symbols, self._deadline).solve(literals)
        solution = None if isinstance(found, NoValues) else self._solution(chosen, found)
        self.complete &= found is NoValues.IMPOSSIBLE
        return solution

    def _solution(self, chosen: dict[int, _Option], sizes: Mapping[int, Fraction]) -> Solved | None:
        """None unless the values, as an attribute holds them, meet every constraint."""
        with suppress(OverflowError):
            values = {
                x: _value(self._unknowns[x], option, sizes[x]) if isinstance(option, Variable) else option
                for x, option in sorted(chosen.items())
            }
            if not sizes or all(constraint.is_met_by(values) for constraint, _ in self._constraints):
                return tuple(values.values())
        return None

    def _by_difference_logic(
        self, literals: Sequence[tuple[TheoryAtom, bool, Operands]], symbols: Mapping[Variable, Unknown]
    ) -> list[Fraction] | None:
        clauses = [choice for symbol, unknown in symbols.items() for choice in _range_limits(symbol, unknown)]
        for literal in literals:
            with suppress(Nonlinear):
                clauses += choices(*literal)
        self._spend(_STEPS_PER_SYSTEM)
        count = len(self._unknowns)
        wishes, whole, best_whole = [Fraction(0)] * count, [True] * count, [True] * count
        for (x, _), unknown in symbols.items():
            wishes[x], whole[x] = unknown.wish, unknown.domain.integer
            best_whole[x] = whole[x] or bool(unknown.domain.usual_range and unknown.domain.usual_range.integer)
        sizes = solve_numbers(clauses, wishes, best_whole, self._spend)
        return sizes if sizes or whole == best_whole else solve_numbers(clauses, wishes, whole, self._spend)

    def _spend(self, steps: int = 1) -> None:
        check_deadline(self._deadline)
        self._steps_left -= steps
        if self._steps_left < 0:
            raise _OutOfSteps


def _range_limits(symbol: Variable, unknown: Unknown) -> list[Alternatives]:
    low, high = unknown.domain.ends(symbol.kind)
    ends = ((ZERO, symbol.variable, low and -low), (symbol.variable, ZERO, high))
    return [[[Limit(left, right, bound, False)]] for left, right, bound in ends if bound is not None]


def _value(unknown: Unknown, symbol: Variable, size: Fraction) -> Value:
    """The size as a value of the type that the key has."""
    if symbol.kind is datetime:
        return from_microseconds(round(size * MICROSECONDS))
    if isinstance(domain := unknown.domain.declared, Range):
        return int(size) if domain.integer else float(size)
    like = next(unknown.domain.familiar(unknown.activity), None) if unknown.old.value is None else unknown.old.value
    return int(size) if size.denominator == 1 and not isinstance(like, float) else float(size)
