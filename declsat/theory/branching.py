"""Branch and bound over disjunctions of difference constraints, for round numbers near the preferred ones."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from declsat.theory.difference_logic import ZERO, DifferenceBound, nearest_solution, negative_cycle
from declsat.theory.linearize import Alternatives, Limit, decimal_places

_MOST_NATURAL_DECIMALS = 6

_Choice = list[list[DifferenceBound]]


def solve_numbers(
    clauses: Sequence[Alternatives], wishes: Sequence[Fraction], whole: Sequence[bool], spend: Callable[[], None]
) -> list[Fraction] | None:
    """Values that meet every disjunction, or None if there are none. `spend` is called once per branch."""
    if not all(clauses):
        return None
    for parts in _grids(clauses, wishes, whole):
        on_grid = [[[_on_grid(limit, parts, whole) for limit in entry] for entry in choice] for choice in clauses]
        search = _BranchAndBound(
            [round(wish * parts) for wish in wishes], [parts if flag else 1 for flag in whole], spend
        )
        forced = [bound for choice in on_grid if len(choice) == 1 for bound in choice[0]]
        solution = search.run(forced, [choice for choice in on_grid if len(choice) > 1])
        if solution is not None:
            return [Fraction(value, parts) for value in solution]
    return None


def _grids(clauses: Sequence[Alternatives], wishes: Sequence[Fraction], whole: Sequence[bool]) -> Iterator[int]:
    """Parts per unit, coarse first. The last grid has room for every unknown between any two bounds."""
    if all(whole):
        yield 1
        return
    bounds = [limit.bound for choice in clauses for entry in choice for limit in entry]
    of_bounds = max((decimal_places(bound) or 0 for bound in bounds), default=0)
    of_wishes = max(decimal_places(wish) or 0 for wish in wishes)
    natural = 10 ** max(of_bounds, of_wishes if of_wishes < _MOST_NATURAL_DECIMALS else 0)
    finer = natural * 10 ** len(str(len(wishes)))
    yield from (natural, finer)
    if (exact := math.lcm(natural, *(bound.denominator for bound in bounds))) > natural:
        yield exact * finer  # Some bound is no decimal.


def _on_grid(limit: Limit, parts: int, whole: Sequence[bool]) -> DifferenceBound:
    step = parts if all(x == ZERO or whole[x] for x in (limit.left, limit.right)) else 1
    steps = limit.bound * parts / step
    most = math.ceil(steps) - 1 if limit.strict else math.floor(steps)
    return DifferenceBound(limit.left, limit.right, most * step)


class _BranchAndBound:
    """Branches only on a choice, or a whole number, that the nearest solution so far misses."""

    def __init__(self, wishes: Sequence[int], steps: Sequence[int], spend: Callable[[], None]) -> None:
        self.wishes, self.steps, self.spend = wishes, steps, spend

    def run(self, bounds: list[DifferenceBound], open_choices: Sequence[_Choice]) -> list[int] | None:
        pending = [bounds]
        while pending:
            self.spend()
            current = pending.pop()
            if negative_cycle(len(self.wishes), current):
                continue
            solution = nearest_solution(current, self.wishes)
            missed = self._missed([*solution, 0], open_choices)
            if missed is None:
                return solution
            pending += [current + entry for entry in reversed(missed)]
        return None

    def _missed(self, values: Sequence[int], open_choices: Sequence[_Choice]) -> _Choice | None:
        def excess(entry: list[DifferenceBound]) -> int:
            return sum(max(0, values[left] - values[right] - limit) for left, right, limit, _ in entry)

        for choice in open_choices:
            if all(map(excess, choice)):
                return sorted(choice, key=excess)
        for variable, step in enumerate(self.steps):
            if values[variable] % step:
                below = values[variable] // step * step
                down, up = DifferenceBound(variable, ZERO, below), DifferenceBound(ZERO, variable, -below - step)
                return sorted(([down], [up]), key=excess)
        return None
