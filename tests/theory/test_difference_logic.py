"""Difference logic against enumeration."""

import random
from itertools import product

from declsat.theory.difference_logic import ZERO, DifferenceBound, nearest_solution, negative_cycle

COUNT, REACH = 3, 3
BOX = [DifferenceBound(*ends, REACH) for x in range(COUNT) for ends in ((x, ZERO), (ZERO, x))]


def systems():
    rng = random.Random(1)
    for _ in range(200):
        extra = [
            DifferenceBound(*rng.sample(range(ZERO, COUNT), 2), rng.randint(-3, 2)) for _ in range(rng.randint(1, 5))
        ]
        bounds = BOX + extra
        points = product(range(-REACH, REACH + 1), repeat=COUNT)
        solutions = [x for x in points if all((*x, 0)[a] - (*x, 0)[b] <= limit for a, b, limit, _ in bounds)]
        yield bounds, solutions, [rng.randint(-5, 5) for _ in range(COUNT)]


def test_a_negative_cycle_is_found_just_where_there_is_no_solution():
    cycles = 0
    for bounds, solutions, _ in systems():
        cycle = [bounds[place] for place in negative_cycle(COUNT, bounds)]
        assert bool(cycle) != bool(solutions)
        if cycle:
            cycles += 1
            assert sum(bound.limit for bound in cycle) < 0
            assert sorted(bound.left for bound in cycle) == sorted(bound.right for bound in cycle)
    assert 20 < cycles < 180


def test_each_variable_in_turn_is_as_near_its_wish_as_can_be():
    for bounds, solutions, wishes in systems():
        if solutions:
            best = min(solutions, key=lambda x: [abs(value - wish) for value, wish in zip(x, wishes, strict=True)])
            assert tuple(nearest_solution(bounds, wishes)) == best
