"""The activation conditions that discovery tries on a key. As in a decision tree, each splits the events in two."""

import math
from datetime import datetime

import numpy as np

from declsat.errors import warn
from declsat.model.conditions import ACTIVATION, Attribute, Comparison, Constant
from declsat.predicates.sorted_values import meaning_of
from declsat.relational.tables import Tables
from declsat.values import Comparator, Value, ValueOrder, kind_of

MOST_VALUES = 100
MOST_BOUNDS = 32


def splits_of(tables: Tables, key: str) -> list[Comparison]:
    """Bounds on numbers and dates, and equality with single values. None comes after one that is narrower."""
    tables.check_key(key)
    column, order = tables.comparisons.terms.column(key), tables.comparisons.sorted_values(key)
    frequencies = np.bincount(order.ranks[column.codes], minlength=len(order.values)).tolist()
    seen = [
        (value, frequency)
        for value, frequency in zip(order.values, frequencies, strict=True)
        if frequency and value is not None and value not in (math.inf, -math.inf)
    ]
    # Text that spells a few numbers is more likely a code than an amount.
    are_few = len(seen) <= MOST_VALUES
    meant = [(value if are_few else meaning_of(value), count) for value, count in seen]
    tests = []
    for kind in (float, datetime):
        bounds = _bounds([pair for pair in meant if kind_of(pair[0]) is kind])
        tests += [(Comparator.GT, bound) for bound in bounds] + [(Comparator.LE, bound) for bound in reversed(bounds)]
    labels = [pair for pair in meant if isinstance(pair[0], str | bool) or (are_few and isinstance(pair[0], int))]
    tests += [(Comparator.EQ, value) for value in _commonest(key, labels)]
    return [Comparison(Attribute(ACTIVATION, key), comparator, Constant(value)) for comparator, value in tests]


def covers(wider: Comparison, narrower: Comparison) -> bool:
    """Whether `wider` is a bound that holds wherever the other split does."""
    match wider, narrower:
        case Comparison(key, sign, Constant(bound)), Comparison(other_key, other_sign, Constant(value)):
            is_comparable = key == other_key and sign is not Comparator.EQ and other_sign in (sign, Comparator.EQ)
            return is_comparable and ValueOrder().holds(value, sign, bound)
    return False


def _bounds(counted: list[tuple[Value, int]]) -> list[Value]:
    """Every value but the greatest, or else evenly spaced quantiles."""
    totals: dict[Value, int] = {}
    for value, count in counted:
        totals[value] = totals.get(value, 0) + count
    values = sorted(totals)
    if len(values) <= MOST_BOUNDS + 1:
        return values[:-1]
    running = np.cumsum([totals[value] for value in values])
    places = running.searchsorted(np.linspace(0, running[-1], MOST_BOUNDS + 2)[1:-1])
    return [values[place] for place in np.unique(np.minimum(places, len(values) - 2)).tolist()]


def _commonest(key: str, counted: list[tuple[Value, int]]) -> list[Value]:
    if len(counted) > MOST_VALUES:
        warn(f"{key!r} has {len(counted):,} values; conditions are tried on the {MOST_VALUES} most frequent.")
        counted = sorted(counted, key=lambda pair: -pair[1])[:MOST_VALUES]
    return [value for value, _ in counted]
