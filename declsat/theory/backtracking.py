"""Backtracking with forward checking: a solution of a small CSP, or a proof that it has none.

Text, booleans and listed values are tried one by one. Numbers and dates go to difference logic.
"""

from collections.abc import Callable, Sequence
from datetime import datetime
from enum import Enum, auto
from fractions import Fraction
from typing import TypeAlias

from declsat.model.model import Range
from declsat.theory.branching import solve_numbers
from declsat.theory.candidates import candidates_of, listed_values
from declsat.theory.csp import CspConstraint, Unknown
from declsat.theory.difference_logic import ZERO
from declsat.theory.domains import meant_kind
from declsat.theory.linearize import MICROSECONDS, Alternatives, Limit, Nonlinear, Variable, choices, magnitude
from declsat.values import Value, from_microseconds

_MOST_LISTED_INTEGERS = 2_000
_ROUND_NUMBERS = (1, 0, -1, 2, 10, 100, 1000)
_STEPS_PER_SYSTEM = 10
"""What solving for numbers counts as, against trying one value."""

Csp: TypeAlias = tuple[Sequence[CspConstraint], Sequence[Unknown]]
Solved: TypeAlias = tuple[Value | None, ...]
_Option: TypeAlias = Value | Variable | None
_Options: TypeAlias = dict[int, list[_Option]]


class NoValues(Enum):
    IMPOSSIBLE = auto()
    OUT_OF_REACH = auto()


class _Approach(Enum):
    """In the order tried, each with the steps that it may take."""

    NATURAL = 100  # The nearest number, or a value from the log.
    LEAN = 20_000  # No option that another makes redundant. It settles all that is linear.
    LISTING = 20_001  # For products and quotients: every whole number of a short range, and some round ones.


class _OutOfSteps(Exception):
    pass


def solve_csp(csp: Csp, tick: Callable[[], None]) -> Solved | NoValues:
    """`tick` is called at every step, and may raise to end the work."""
    for approach in _Approach:
        attempt = _Attempt(csp, approach, tick)
        try:
            if (values := attempt.solve()) is not None:
                return values
        except _OutOfSteps:
            continue
        if attempt.complete:
            return NoValues.IMPOSSIBLE
    return NoValues.OUT_OF_REACH


class _Attempt:
    def __init__(self, csp: Csp, approach: _Approach, tick: Callable[[], None]) -> None:
        constraints, unknowns = csp
        self._constraints = [(each, {x for x in each.operands if isinstance(x, int)}) for each in constraints]
        self._unknowns, self._approach, self._tick = unknowns, approach, tick
        self._candidates = list(candidates_of(constraints, unknowns))
        self._candidates += _ROUND_NUMBERS if approach is _Approach.LISTING else ()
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
        if self._approach is _Approach.LISTING and domain.continua and (whole := domain.members(_MOST_LISTED_INTEGERS)):
            wish = unknown.wish
            return [*sorted(whole, key=lambda number: abs((magnitude(number) or 0) - wish))]
        constraints = [constraint for constraint, involved in self._constraints if x in involved]
        # Unless missing is ⊥, leaving a value out fails every atom.
        decisive = domain.order.missing == "false"
        needed = not unknown.optional or (decisive and any(each.passes for each in constraints))
        left_out: list[_Option] = [] if needed else [None]
        listed = listed_values(unknown, self._candidates)
        symbols: list[_Option] = [Variable(x, kind) for kind in domain.continua]
        if self._approach is _Approach.LEAN:
            others = [value for value in listed if meant_kind(value) not in domain.continua]
            return left_out if left_out and decisive else [*symbols, *others, *left_out]
        wants_nearest = any(each.atom.orders for each in constraints) and magnitude(unknown.old.value) is not None
        if wants_nearest and self._approach is _Approach.NATURAL:
            return [*symbols, *listed, *left_out]
        return [*listed, *symbols, *left_out]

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
        symbols = {x: option for x, option in chosen.items() if isinstance(option, Variable)}
        values = {x: option for x, option in chosen.items() if not isinstance(option, Variable)}
        if symbols:
            if (sizes := self._sizes(chosen, symbols)) is None:
                return None
            try:
                values |= {x: _value(self._unknowns[x], symbol, sizes[x]) for x, symbol in symbols.items()}
                fits = all(constraint.is_met_by(values) for constraint, _ in self._constraints)
            except OverflowError:
                fits = False
            if not fits:  # A constraint was not linear, or floats have rounded where fractions do not.
                self.complete = False
                return None
        return tuple(values[x] for x in range(len(self._unknowns)))

    def _sizes(self, chosen: dict[int, _Option], symbols: dict[int, Variable]) -> list[Fraction] | None:
        clauses = [choice for x in symbols for choice in _range_limits(x, self._unknowns[x])]
        for constraint, involved in self._constraints:
            if involved & symbols.keys():
                operands = [chosen[x] if isinstance(x, int) else x.value for x in constraint.operands]
                try:
                    clauses += choices(constraint.atom, constraint.passes, operands)
                except Nonlinear:
                    continue  # The rest may yet prove a conflict, and a solution is tried on all constraints.
        domains = (unknown.domain.declared for unknown in self._unknowns)
        whole = [x not in symbols or (isinstance(each, Range) and each.integer) for x, each in enumerate(domains)]
        wishes = [unknown.wish if x in symbols else Fraction(0) for x, unknown in enumerate(self._unknowns)]
        self._spend(_STEPS_PER_SYSTEM)
        return solve_numbers(clauses, wishes, whole, self._spend)

    def _spend(self, steps: int = 1) -> None:
        self._tick()
        self._steps_left -= steps
        if self._steps_left < 0:
            raise _OutOfSteps


def _range_limits(x: int, unknown: Unknown) -> list[Alternatives]:
    domain = unknown.domain.declared
    if not isinstance(domain, Range):
        return []
    ends = ((ZERO, x, magnitude(-domain.low)), (x, ZERO, magnitude(domain.high)))
    return [[[Limit(left, right, bound, False)]] for left, right, bound in ends if bound is not None]


def _value(unknown: Unknown, symbol: Variable, size: Fraction) -> Value:
    """The size as a value of the type that the key has."""
    if symbol.kind is datetime:
        return from_microseconds(round(size * MICROSECONDS))
    if isinstance(domain := unknown.domain.declared, Range):
        return int(size) if domain.integer else float(size)
    like = next(unknown.domain.familiar(unknown.activity), None) if unknown.old.value is None else unknown.old.value
    return int(size) if size.denominator == 1 and not isinstance(like, float) else float(size)
