from datetime import UTC, datetime
from itertools import product

import numpy as np
import pytest

from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.model.conditions import Arithmetic, Attribute, Comparison, Constant, Membership
from declsat.predicates.comparisons import Comparisons
from declsat.values import Comparator, ValueOrder
from tests import naive

DAY = datetime(2024, 1, 1, tzinfo=UTC)
NUMBERS = [-3, 0, 0.1, 1, 1.0, 7, "007", "7", " 7", "7.0", "10", "9"]
MIXED = [
    *NUMBERS,
    *[2**53, 2**53 + 1, float(2**53), 10**400, float("inf"), True, False, "true", "TRUE"],
    *[DAY, datetime(2184, 1, 1, tzinfo=UTC), "2024-01-01", "u", "v", "w", "V", "nurse", "doctor", "staff"],
]
IS_A = [("nurse", "staff"), ("doctor", "staff"), ("9", "10")]
X, Y = Attribute("A", "x"), Attribute("T", "x")


def check(values, missing, tests, pairs=True):
    trace = Trace("1", (Event("a"), *(Event("a", None, {"x": value}) for value in values)))
    order = ValueOrder(IS_A, missing)
    comparisons, reading = Comparisons(Log.from_traces([trace]), order), naive.Reading(trace, order)
    rows = list(product(reading.positions, reading.positions if pairs else [0]))
    left, right = np.array(rows).T
    for test in tests:
        expected = [reading.passes(test, {"A": i, "T": j}) for i, j in rows]
        assert comparisons.holds(test, {"A": left, "T": right}).tolist() == expected, test
        twice = {"A": np.tile(left, 2), "T": np.tile(right, 2)}
        assert comparisons.holds(test, twice).tolist() == expected * 2, test


@pytest.mark.parametrize("missing", ["false", "bottom"])
class TestAgainstTheValueOrder:
    def test_constants(self, missing):
        constants = [Constant(value) for value in (*MIXED, 5, "uu")]
        tests = [Comparison(X, sign, constant) for sign in Comparator for constant in constants]
        tests += [Comparison(constant, Comparator.LT, X) for constant in constants]
        tests += [Membership(X, tuple(constants[i::7]), negated) for i in range(7) for negated in (False, True)]
        check(MIXED, missing, tests, pairs=False)

    def test_two_events(self, missing):
        check(MIXED, missing, [Comparison(X, sign, Y) for sign in Comparator])

    @pytest.mark.parametrize(
        "values", [NUMBERS, [*NUMBERS, "n/a", True, "u"], [*NUMBERS, 2**53 - 1, 2**53 - 2], MIXED], ids=len
    )
    def test_arithmetic(self, missing, values):
        terms = [Arithmetic(X, sign, Y) for sign in "+-*/"]
        tests = [Comparison(term, sign, Y) for term in terms for sign in (Comparator.LE, Comparator.NE)]
        tests += [Comparison(Arithmetic(terms[0], "-", Y), Comparator.EQ, X)]
        tests += [Membership(terms[1], (Constant(0), Constant("6")), negated) for negated in (False, True)]
        check(values, missing, tests)
