"""Both engines share the comparisons, so the cross-check cannot vouch for them. Here `fractions` does."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from declsat import align, parse_model
from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.model.conditions import SELF, Arithmetic, Attribute, Comparison, Constant
from declsat.predicates.comparisons import Comparisons
from declsat.values import Comparator, ValueOrder, aggregate, calculate
from tests import naive
from tests.strategies import START

COLUMNS = {
    "cents": [0, 0.1, 0.2, 0.3, -0.3, 1.1, 3, 4.35, 100, 435, "0.30", None],
    "long": [0.1, 0.3, 0.1 + 0.2, 1 / 3, 2 / 3, 1010.6700000000001, 1010.67, 3, 0, 1e-7, None],
    "extreme": [2**53, 2**53 + 1, 1e23, 10**23, 10**400, 1e308, 5e-324, 1e-200, -1e200, 1, 0],
    "wide": [99999999.99, 123456789012.34, 123456789012.35, 0.01, 94906267, 94906266, -1],
    "dates": [START, START.replace(microsecond=1), START.replace(day=2), START.replace(year=9999), "2024-01-02", None],
}


def signs(keys):
    return "+--" if "dates" in keys else "+-*/"


def random_term(rng, keys, depth):
    if depth == 0 or rng.random() < 0.2:
        constants = [each for each in COLUMNS[rng.choice(keys)] if each is not None]
        return (
            Constant(rng.choice(constants))
            if rng.random() < 0.2
            else Attribute(SELF, rng.choice(keys) + rng.choice("12"))
        )
    return Arithmetic(random_term(rng, keys, depth - 1), rng.choice(signs(keys)), random_term(rng, keys, depth - 1))


def relation(left, right, missing):
    """-1, 0 or 1, "apart" for a number and a date, and None if a value is missing."""
    left, right = naive.quantity(left), naive.quantity(right)
    if left is None or right is None:
        return None if missing == "false" else (right is None) - (left is None)
    return (left > right) - (left < right) if type(left) is type(right) else "apart"


@pytest.mark.parametrize("missing", ["false", "bottom"])
@pytest.mark.parametrize(
    "keys", ["cents", "long", "extreme", "wide", "cents long wide", "cents dates", "dates long extreme"]
)
def test_calculations_compare_as_fractions_do(keys, missing):
    rng, keys = random.Random(keys), keys.split()
    payloads = [{key + digit: rng.choice(COLUMNS[key]) for key in keys for digit in "12"} for _ in range(25)]
    trace = Trace("1", tuple(Event("a", None, {k: v for k, v in each.items() if v is not None}) for each in payloads))
    order = ValueOrder(missing=missing)
    comparisons, reading = Comparisons(Log.from_traces([trace]), order), naive.Reading(trace, order)
    ties = 0
    for _ in range(40):
        left, right = (
            Arithmetic(random_term(rng, keys, 1), rng.choice(signs(keys)), random_term(rng, keys, 1)) for _ in "lr"
        )
        # Undoing an operation gives the ties that floats get wrong.
        undone = (
            Arithmetic(Arithmetic(left, "/", right), "*", right),
            Arithmetic(Arithmetic(left, "+", right), "-", right),
        )
        right = rng.choice([right, *undone, *undone, left.left if not isinstance(left.left, Constant) else right])
        found = [relation(reading.term(left, {SELF: i}), reading.term(right, {SELF: i}), missing) for i in range(25)]
        ties += found.count(0)
        for sign, accepted in (("<", [-1]), ("=", [0]), (">", [1]), ("!=", [-1, 1, "apart"])):
            holds = comparisons.holds(Comparison(left, Comparator(sign), right), {SELF: np.arange(25)})
            assert holds.tolist() == [each in accepted for each in found], (left, sign, right)
    assert ties > 10


def test_one_pair_at_a_time_is_exact_too():
    numbers = [each for name in ("cents", "long", "extreme") for each in COLUMNS[name] if each is not None]
    order = ValueOrder()
    for x in numbers:
        for y in numbers:
            assert order.holds(x, Comparator.LT, y) == (relation(x, y, "false") == -1) or type(x) is type(y) is str
            for sign in "+-*/":
                assert naive.quantity(calculate(x, sign, y)) == naive.calculate(x, sign, y)


def test_results_are_plain_numbers_where_they_can_be():
    results = [
        calculate(0.1, "+", 0.2),
        calculate(0.3, "/", 0.1),
        calculate(1, "/", 3),
        aggregate("avg", [0.1, "0.2", "u"]),
    ]
    assert list(map(repr, results)) == ["0.3", "3", repr(Fraction(1, 3)), "0.15"]


def test_infinities_keep_their_order():
    trace = [{"concept:name": "a", "x": math.inf, "y": 10**400}]
    rules = ["A.x + 1 > A.y * 2", "A.y / A.x = 0", "not A.x - A.x = 0", "sum(x of all a) > A.y", "0 - A.x < 0 - A.y"]
    assert align([trace], parse_model("\n".join(f"Existence[a] |{rule}" for rule in rules))).cost == 0


def test_a_cent_counts_and_nothing_less_is_invented():
    rng = random.Random(0)
    cents = [(rng.randrange(10**7), rng.randrange(10**6), number % 10 == 0) for number in range(2000)]
    log = [
        [{"concept:name": "Invoice", "net": net / 100, "tax": tax / 100, "gross": (net + tax + is_off) / 100}]
        for net, tax, is_off in cents
    ]
    result = align(log, parse_model("Existence[Invoice] |A.gross = A.net + A.tax"))
    assert result.traces["cost"].tolist() == [int(is_off) for *_, is_off in cents]
