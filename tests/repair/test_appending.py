"""A running case is extended only at its end, and from now on."""

import math

import pytest

from declsat import parse_model
from declsat.edits.cases import Case
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.costs import Costs
from declsat.edits.problem import RepairProblem
from declsat.engines.anytime import repair_by_maxsat
from declsat.solvers.registry import get_solver

HOUR = 3600 * 10**6


@pytest.mark.parametrize(
    ("text", "now", "inserted"),
    [
        ("Responded Existence[b, c]", 1, [(2, "c")]),
        ("Precedence[c, b]", 1, None),
        ("Chain Response[a, c]", 1, None),
        ("Response[a, c] | | |0,5,h", 5, [(2, "c")]),
        ("Response[a, c] | | |0,5,h", 6, None),
    ],
)
def test_only_the_future_can_be_edited(text, now, inserted):
    costs = Costs.of([1], delete=math.inf, modify=math.inf)
    compiled = CompiledModel(RepairProblem(parse_model(text), costs, ("a", "b", "c"), append_only=True))
    outcome = repair_by_maxsat(compiled, Case("ab", [0, HOUR], {}, {}, now * HOUR), [0], get_solver(), None)
    assert (outcome.plan and [new[:2] for new in outcome.plan.inserted], outcome.involved) == (inserted, (0,))
    assert (outcome.lower_bound is None) == (inserted is None)
